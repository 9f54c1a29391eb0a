import type { Revert } from "../../protocol/abi/revert.ts";
import { formatCount } from "../../protocol/format.ts";
import type { HaltReason, Result } from "../evm/index.ts";
import { RejectionCode } from "./rejection.ts";
import { revertText } from "./revert-text.ts";
import type { Transaction } from "./types.ts";

const EXECUTION_ERROR = 3;

/** Why a transaction's calls failed. Unlike a rejection, it is mined and paid for. */
export interface Failure {
  readonly kind: "revert" | "halt";
  readonly halt: HaltReason | undefined;
  /** The JSON-RPC code and message of a call that fails this way: the node's text, then ours. */
  readonly code: number;
  readonly message: string;
  /** The two parts of `message`. */
  readonly text: string;
  readonly explanation: string | undefined;
  /** Which call failed; none if the key's scopes stopped them all. */
  readonly callIndex: number | undefined;
  /** The precompile's error that the output holds, if one does. */
  readonly revert: Revert | undefined;
}

const HALT_NAMES: Record<Exclude<HaltReason, "outOfGas">, string> = {
  invalidOpcode: "InvalidFEOpcode",
  invalidJump: "InvalidJump",
  stackUnderflow: "StackUnderflow",
  stackOverflow: "StackOverflow",
  staticStateChange: "StateChangeDuringStaticCall",
  returnDataOutOfBounds: "OutOfOffset",
  initCodeTooLarge: "CreateInitCodeSizeLimit",
  codeTooLarge: "CreateContractSizeLimit",
  codeStartsWithEf: "CreateContractStartingWithEF",
  addressCollision: "CreateCollision",
  precompileFailed: "PrecompileError",
  callTooDeep: "CallTooDeep",
  outOfFunds: "OutOfFunds",
  nonceOverflow: "NonceOverflow",
};

export function describeFailure(
  tx: Transaction,
  result: Result,
  callIndex: number | undefined,
): Failure {
  const { halt } = result;
  const text = textOf(tx, result);
  const explanation = explain(tx, result, callIndex);
  return {
    kind: halt === undefined ? "revert" : "halt",
    halt,
    code: halt === undefined ? EXECUTION_ERROR : RejectionCode.transactionRejected,
    message: explanation === undefined ? text : `${text}\n${explanation}`,
    text,
    explanation,
    callIndex,
    revert: result.failure,
  };
}

function textOf({ gas }: Transaction, { halt, output }: Result): string {
  if (halt === undefined) return revertText(output);
  return halt === "outOfGas"
    ? `out of gas: gas required exceeds: ${gas}`
    : `EVM error: ${HALT_NAMES[halt]}`;
}

function explain(
  { calls, gas }: Transaction,
  result: Result,
  callIndex: number | undefined,
): string | undefined {
  const clauses = [
    callIndex !== undefined &&
      calls.length > 1 &&
      `call ${callIndex + 1} of ${calls.length} failed, so none took effect`,
    result.explanation ?? result.failure?.explanation,
    result.halt === "outOfGas" && `the transaction's gas limit is ${formatCount(gas)}`,
  ];
  return clauses.filter(Boolean).join("; ") || undefined;
}
