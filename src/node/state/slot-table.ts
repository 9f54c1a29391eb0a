import type { Address } from "../../protocol/encoding/bytes.ts";
import type { StateReader } from "./reader.ts";

/** A storage slot within a transaction. */
export interface Slot {
  /** Its value when the transaction began. */
  readonly original: bigint;
  readonly value: bigint;
  readonly warm: boolean;
}

export interface SlotEntry extends Slot {
  readonly key: bigint;
  readonly hash: number;
  value: bigint;
  warm: boolean;
  /** The next entry of the same bucket. */
  next: SlotEntry | undefined;
}

/** The keys of a bucket beyond this many go to a Map, so that no list grows long. */
const MAX_CHAIN = 8;
const GROWTH = 8;

/**
 * The slots of one account that a transaction has touched. A Map hashes a bigint outside
 * JavaScript, which takes longer than the rest of an SLOAD, so these are filed by their low bits.
 */
export class SlotTable {
  /** In the order of their first use. */
  readonly entries: SlotEntry[] = [];
  #buckets: (SlotEntry | undefined)[] = [undefined, undefined, undefined, undefined];
  #crowded: Map<bigint, SlotEntry> | undefined;

  /** The slot's entry, which starts with its value in `base` if it is new. */
  entry(address: Address, key: bigint, base: StateReader): SlotEntry {
    const hash = hashOf(key);
    let length = 0;
    let entry = this.#buckets[hash & (this.#buckets.length - 1)];
    for (; entry !== undefined; entry = entry.next, length++) {
      if (entry.hash === hash && entry.key === key) return entry;
    }
    return this.#crowded?.get(key) ?? this.#add(key, hash, base.storage(address, key), length);
  }

  #add(key: bigint, hash: number, value: bigint, chainLength: number): SlotEntry {
    const entry: SlotEntry = { key, hash, original: value, value, warm: false, next: undefined };
    if (chainLength < MAX_CHAIN) this.#file(entry);
    else (this.#crowded ??= new Map()).set(key, entry);
    if (this.entries.push(entry) > 2 * this.#buckets.length) this.#grow();
    return entry;
  }

  #file(entry: SlotEntry): void {
    const bucket = entry.hash & (this.#buckets.length - 1);
    entry.next = this.#buckets[bucket];
    this.#buckets[bucket] = entry;
  }

  #grow(): void {
    this.#buckets = Array<undefined>(GROWTH * this.#buckets.length).fill(undefined);
    for (const entry of this.entries) if (!this.#crowded?.has(entry.key)) this.#file(entry);
  }
}

const word = new BigInt64Array(1);
const halves = new Int32Array(word.buffer);

/** Through a typed array, which is the one way to the low bits that allocates nothing. */
function hashOf(key: bigint): number {
  word[0] = key;
  return Math.imul((halves[0] ?? 0) ^ (halves[1] ?? 0), 0x9e37_79b1) >>> 8;
}
