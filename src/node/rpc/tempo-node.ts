import type { Hex } from "../../protocol/bytes.ts";

/** One JSON-RPC request, as EIP-1193 passes it. */
export interface RequestArguments {
  readonly method: string;
  readonly params?: unknown;
}

/** What a subscription delivers through the `message` event. */
export interface SubscriptionMessage {
  readonly type: "eth_subscription" | "consensus_event";
  readonly data: { readonly subscription: Hex; readonly result: unknown };
}

/**
 * A local Tempo chain behind an EIP-1193 provider.
 *
 * @example
 * const node = createTempoNode();
 * const client = createClient({ chain: tempoLocalnet, transport: custom(node) });
 */
export interface TempoNode {
  /** Answers requests one at a time, in order. Rejects with an error that has `code` and `data`. */
  request(this: void, request: RequestArguments): Promise<unknown>;
  on(event: "message", listener: (message: SubscriptionMessage) => void): this;
  removeListener(event: "message", listener: (message: SubscriptionMessage) => void): this;
  /** Lets earlier requests finish, then stops every timer. Later requests are refused. */
  close(): Promise<void>;
}
