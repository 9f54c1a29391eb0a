import type { Hex } from "../../protocol/bytes.ts";

/** The JSON-RPC codes that the node gives to a refused transaction. */
export const RejectionCode = {
  invalidInput: -32000,
  transactionRejected: -32003,
  invalidParams: -32602,
  internal: -32603,
} as const;

/** A code and the node's own words. */
export interface Wording {
  code: number;
  text: string;
}

export interface RejectionData {
  /** A stable name: the precompile error's where one is the cause, else the node's. */
  reason: string;
  /** The ABI encoding of that precompile error. */
  data?: Hex;
  /** What the node adds about an unusable fee token. */
  name?: string;
  token?: string;
  currency?: string;
}

export interface RejectionDetails extends Partial<Wording>, RejectionData {
  text: string;
  explanation: string;
  /** The wording in a call or estimate, where it is not the text behind "Revm error: ". */
  simulated?: Wording;
}

/**
 * A transaction that is never mined and changes nothing. The message is the node's own text and,
 * on the next line, our explanation.
 */
export class Rejection extends Error {
  override readonly name = "Rejection";
  readonly reason: string;
  readonly code: number;
  readonly data: RejectionData;
  readonly #details: RejectionDetails;

  constructor(details: RejectionDetails) {
    const { text, explanation, code, simulated: _, ...data } = details;
    super(explanation === "" ? text : `${text}\n${explanation}`);
    this.reason = data.reason;
    this.code = code ?? RejectionCode.invalidInput;
    this.data = data;
    this.#details = details;
  }

  /** The same refusal as a call or estimate reports it, where it does not pass through the pool. */
  inSimulation(): Rejection {
    const { text, simulated } = this.#details;
    const wording = simulated ?? { code: RejectionCode.internal, text: `Revm error: ${text}` };
    return new Rejection({ ...this.#details, ...wording, simulated: wording });
  }
}
