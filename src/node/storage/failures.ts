import { errorsOf, type Revert } from "../../protocol/abi/revert.ts";
import { commonErrorsAbi } from "../../protocol/abis/common.ts";

/** Halts the frame, which keeps none of its gas. */
export class Halt extends Error {}

export class OutOfGas extends Halt {
  /** The charge that could not be paid, and what was left for it. */
  readonly needed: number;
  readonly available: number;

  constructor(needed: number, available: number) {
    super("out of gas");
    this.needed = needed;
    this.available = available;
  }
}

export const commonErrors = errorsOf(commonErrorsAbi);

const PANICS = {
  UnderOverflow: [0x11n, "a number left the range of its type"],
  ArrayOutOfBounds: [0x32n, "an index is past the end of its array"],
} as const;

/** Solidity's `Panic(uint256)`, as a precompile raises it. */
export function panic(kind: keyof typeof PANICS): Revert {
  const [code, explanation] = PANICS[kind];
  return Object.assign(commonErrors.Panic(code).because(explanation), {
    message: `Panic(${kind})`,
    detail: `Panic(${kind})`,
  });
}

/** The result of some arithmetic, if an unsigned integer of that many bits holds it; else a panic. */
export function checked(value: bigint, bits = 256): bigint {
  if (BigInt.asUintN(bits, value) !== value) throw panic("UnderOverflow");
  return value;
}
