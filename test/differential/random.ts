import { createHash } from "node:crypto";

/** Choices that depend on the seed alone, so that a failing run can be repeated. */
export class Random {
  readonly #seed: string;
  #draws = 0;

  constructor(seed: string) {
    this.#seed = seed;
  }

  bytes32(): `0x${string}` {
    return `0x${createHash("sha256")
      .update(`${this.#seed}/${this.#draws++}`)
      .digest("hex")}`;
  }

  /** From `low` to `high`, both included. */
  between(low: bigint, high: bigint): bigint {
    return low + (BigInt(this.bytes32()) % (high - low + 1n));
  }

  int(low: number, high: number): number {
    return Number(this.between(BigInt(low), BigInt(high)));
  }

  percent(chance: number): boolean {
    return this.int(0, 99) < chance;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)];
  }

  some<T>(items: readonly T[], chance: number): T[] {
    return items.filter(() => this.percent(chance));
  }

  weighted<T extends { weight: number }>(items: readonly T[]): T {
    let ticket = this.int(
      1,
      items.reduce((sum, { weight }) => sum + weight, 0),
    );
    return items.find(({ weight }) => (ticket -= weight) <= 0)!;
  }
}
