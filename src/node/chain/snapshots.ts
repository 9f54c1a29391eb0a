import type { Chain, Checkpoint } from "./chain.ts";
import { wallMillis } from "./blocks/clock.ts";

interface Snapshot {
  readonly id: number;
  readonly checkpoint: Checkpoint;
  readonly takenAt: bigint;
}

/** As in Hardhat, a revert uses up its snapshot and all later ones. */
export class Snapshots {
  readonly #chain: Chain;
  readonly #stack: Snapshot[] = [];
  #lastId = 0;

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  take(): number {
    const id = ++this.#lastId;
    this.#stack.push({ id, checkpoint: this.#chain.checkpoint(), takenAt: wallMillis() });
    return id;
  }

  /** Returns whether the snapshot existed. The clock resumes from the moment it was taken. */
  revert(id: number): boolean {
    const position = this.#stack.findLastIndex((snapshot) => snapshot.id <= id);
    const snapshot = this.#stack[position];
    if (snapshot?.id !== id) return false;
    this.#stack.length = position;

    const { checkpoint, takenAt } = snapshot;
    const { clock } = checkpoint.upcoming;
    const offsetMillis = clock.offsetMillis - (wallMillis() - takenAt);
    const upcoming = { ...checkpoint.upcoming, clock: { ...clock, offsetMillis } };
    this.#chain.restore({ ...checkpoint, upcoming });
    return true;
  }
}
