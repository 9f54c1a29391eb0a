import { EventEmitter } from "node:events";

import { closedError } from "../chain/session.ts";
import type { RequestArguments, SubscriptionMessage, TempoNode } from "./tempo-node.ts";

/** A node that is still being opened. If that fails, every request gets the reason. */
export class StartingNode
  extends EventEmitter<{ message: [SubscriptionMessage] }>
  implements TempoNode
{
  readonly #opening: Promise<TempoNode>;
  readonly #release: (node: TempoNode) => Promise<void>;
  readonly #forward = (message: SubscriptionMessage): boolean => this.emit("message", message);
  #closing: Promise<void> | undefined;

  /** `release` takes the place of closing a node that others use too. */
  constructor(
    opening: Promise<TempoNode>,
    release = (node: TempoNode): Promise<void> => node.close(),
  ) {
    super();
    this.setMaxListeners(0);
    this.#opening = opening;
    this.#release = release;
    opening.then(
      (node) => node.on("message", this.#forward),
      () => {},
    );
  }

  readonly request = async (request: RequestArguments): Promise<unknown> => {
    if (this.#closing !== undefined) throw closedError();
    return (await this.#opening).request(request);
  };

  close(): Promise<void> {
    return (this.#closing ??= this.#opening.then(
      (node) => this.#release(node.removeListener("message", this.#forward)),
      () => {},
    ));
  }
}
