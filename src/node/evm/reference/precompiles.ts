import { EVMError } from "@ethereumjs/evm";

import { FrameHalt } from "../halts.ts";
import type { FrameInfo, Result } from "../types.ts";
import { createStockEvm } from "./stock.ts";

const evm = await createStockEvm();

/** Runs one of Ethereum's precompiles on `@ethereumjs/evm`. */
export async function runStockPrecompile(
  frame: FrameInfo,
): Promise<Pick<Result, "output" | "gasLeft">> {
  const precompile = evm.getPrecompile(frame.codeAddress);
  if (precompile === undefined || frame.precompile === "pointEvaluation") {
    throw new Error(`hardhat-tempo does not support the ${frame.precompile} precompile`);
  }
  const { exceptionError, executionGasUsed, returnValue } = await precompile({
    data: new Uint8Array(frame.input),
    gasLimit: BigInt(frame.gas),
    common: evm.common,
    _EVM: evm,
  });
  if (exceptionError?.error === EVMError.errorMessages.OUT_OF_GAS) throw new FrameHalt("outOfGas");
  if (exceptionError !== undefined) throw new FrameHalt("precompileFailed");
  return { output: returnValue, gasLeft: frame.gas - Number(executionGasUsed) };
}
