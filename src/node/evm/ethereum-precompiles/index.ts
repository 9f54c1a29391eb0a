import { once } from "../../../protocol/memoize.ts";
import { type Address, wordToAddress } from "../../../protocol/bytes.ts";
import { andThen, type Eventually } from "../eventually.ts";
import { FrameHalt } from "../halts.ts";
import type { FrameInfo, Result } from "../types.ts";
import {
  ecrecover,
  identity,
  p256Verify,
  type PricedFunction,
  ripemd160,
  sha256,
} from "./common.ts";

const loadPointEvaluation = once(() => import("./point-evaluation.ts"));
const loadStock = once(() => import("./stock.ts"));

export interface EthereumPrecompile {
  readonly name: string;
  /** Without it, `@ethereumjs/evm` is loaded and runs the call. */
  readonly own?: PricedFunction | undefined;
}

const pointEvaluation: PricedFunction = {
  price: () => 50_000,
  run: async (input) => (await loadPointEvaluation()).evaluatePoint(input),
};

const OSAKA: readonly (readonly [bigint, string, PricedFunction?])[] = [
  [0x01n, "ecrecover", ecrecover],
  [0x02n, "sha256", sha256],
  [0x03n, "ripemd160", ripemd160],
  [0x04n, "identity", identity],
  [0x05n, "modexp"],
  [0x06n, "bn254Add"],
  [0x07n, "bn254Mul"],
  [0x08n, "bn254Pairing"],
  [0x09n, "blake2f"],
  [0x0an, "pointEvaluation", pointEvaluation],
  [0x0bn, "bls12G1Add"],
  [0x0cn, "bls12G1Msm"],
  [0x0dn, "bls12G2Add"],
  [0x0en, "bls12G2Msm"],
  [0x0fn, "bls12Pairing"],
  [0x10n, "bls12MapFpToG1"],
  [0x11n, "bls12MapFp2ToG2"],
  [0x100n, "p256Verify", p256Verify],
];

const BY_ADDRESS = new Map(
  OSAKA.map(([address, name, own]) => [wordToAddress(address), { name, own }]),
);

export function ethereumPrecompileAt(address: Address): EthereumPrecompile | undefined {
  return BY_ADDRESS.get(address);
}

/** Throws `FrameHalt` if it fails. */
export function runEthereumPrecompile(
  { own }: EthereumPrecompile,
  frame: FrameInfo,
): Eventually<Result> {
  if (own === undefined) return loadStock().then((stock) => stock.runStockPrecompile(frame));
  const gasLeft = frame.gas - own.price(frame.input.length);
  if (gasLeft < 0) throw new FrameHalt("outOfGas");
  return andThen(own.run(frame.input), (output): Result => ({
    status: "success",
    output,
    gasLeft,
    refund: 0,
  }));
}
