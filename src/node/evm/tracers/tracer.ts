import type { Address, Hex } from "../../../protocol/bytes.ts";
import type { StateChanges, StateReader } from "../../state/reader.ts";
import type { HaltReason, Observer, Result } from "../types.ts";

/** What a tracer needs to know of the whole transaction, once it has run. */
export interface TraceSummary {
  readonly from: Address;
  /** How many calls it has, whether or not all of them ran. */
  readonly callCount: number;
  readonly gasLimit: number;
  readonly gasUsed: number;
  readonly failed: boolean;
  readonly output: Uint8Array;
  readonly changes: StateChanges;
  readonly place?: TracePlace;
}

/** Where a traced run lies in the chain. A call has only the number of its block. */
export interface TracePlace {
  readonly blockNumber: number;
  readonly blockHash?: Hex;
  readonly transactionHash?: Hex;
  readonly transactionPosition?: number;
}

/** Follows one run of one transaction. */
export interface Tracer<Answer = unknown> {
  readonly observer?: Observer;
  /** If present, the transaction must run on the reader that this returns. */
  watch?(state: StateReader): StateReader;
  /** The JSON answer. */
  result(summary: TraceSummary): Answer;
}

/** The tracer's options are wrong, or ask for more than can be held. */
export class TraceError extends Error {}

/** Roughly in bytes of JSON. A trace's objects take up to three times that in the heap. */
const MAX_TRACE_SIZE = 128 * 2 ** 20;

/** How large the traces of one request have grown. */
export interface TraceSize {
  bytes: number;
}

/** Stops a trace before it exhausts the heap. */
export class SizeLimit {
  readonly #total: TraceSize;
  readonly #advice: string;

  constructor(total: TraceSize, advice: string) {
    this.#total = total;
    this.#advice = advice;
  }

  add(bytes: number): void {
    this.#total.bytes += bytes;
    if (this.#total.bytes <= MAX_TRACE_SIZE) return;
    throw new TraceError(
      `The trace is larger than ${MAX_TRACE_SIZE / 2 ** 20} MB. ${this.#advice}`,
    );
  }
}

/** In geth's words, which tools match on. */
export const HALT_TEXTS: Record<HaltReason, string> = {
  outOfGas: "out of gas",
  invalidOpcode: "invalid opcode: INVALID",
  invalidJump: "invalid jump destination",
  stackUnderflow: "stack underflow",
  stackOverflow: "stack limit reached 1024",
  staticStateChange: "write protection",
  returnDataOutOfBounds: "return data out of bounds",
  initCodeTooLarge: "max initcode size exceeded",
  codeTooLarge: "max code size exceeded",
  codeStartsWithEf: "invalid code: must not begin with 0xef",
  addressCollision: "contract address collision",
  precompileFailed: "precompiled failed",
  callTooDeep: "max call depth exceeded",
  outOfFunds: "insufficient balance for transfer",
  nonceOverflow: "nonce uint64 overflow",
};

export const REVERTED = "execution reverted";

export function errorText({ status, halt }: Result): string | undefined {
  if (halt !== undefined) return HALT_TEXTS[halt];
  return status === "revert" ? REVERTED : undefined;
}
