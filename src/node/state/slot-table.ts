/** A storage slot within a transaction. */
export interface Slot {
  readonly key: bigint;
  /** Its value when the transaction began. */
  readonly original: bigint;
  readonly value: bigint;
  warm: boolean;
}

/** A class, since V8 moves the objects of a literal to its old generation once many have lasted. */
export class SlotEntry implements Slot {
  declare readonly key: bigint;
  declare readonly hash: number;
  declare readonly original: bigint;
  declare value: bigint;
  declare warm: boolean;

  constructor(key: bigint, hash: number, value: bigint) {
    this.key = key;
    this.hash = hash;
    this.original = value;
    this.value = value;
    this.warm = false;
  }
}

/** Up to this many entries are simply searched in turn. */
const FEW = 16;
/** A key that finds no free place within this many goes to a Map, so that no search grows long. */
const MAX_PROBES = 24;
const GROWTH = 8;

const NO_INDEX = new Int32Array(0);

/**
 * The slots of one account that a transaction has touched. A Map hashes a bigint outside
 * JavaScript, which takes longer than the rest of an SLOAD, so these are filed by their low bits.
 */
export class SlotTable {
  /** In the order of their first use. */
  readonly entries: SlotEntry[] = [];
  /** Open addressing. Each place is a pair: a hash, and the position of its entry plus one. */
  #index = NO_INDEX;
  #crowded: Map<bigint, SlotEntry> | undefined;

  find(key: bigint, hash: number): SlotEntry | undefined {
    const { entries } = this;
    const index = this.#index;
    if (index === NO_INDEX) {
      for (let position = 0; position < entries.length; position++) {
        const entry = entries[position];
        if (entry?.hash === hash && entry.key === key) return entry;
      }
      return undefined;
    }
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const place = (2 * (hash + probe)) & (index.length - 1);
      const position = index[place + 1] ?? 0;
      if (position === 0) break;
      const entry = index[place] === hash ? entries[position - 1] : undefined;
      if (entry?.key === key) return entry;
    }
    return this.#crowded?.get(key);
  }

  add(key: bigint, hash: number, value: bigint): SlotEntry {
    const entry = new SlotEntry(key, hash, value);
    const count = this.entries.push(entry);
    if (count <= FEW) return entry;
    if (4 * count > this.#index.length) this.#grow();
    else this.#file(hash, count);
    return entry;
  }

  #file(hash: number, position: number): void {
    const index = this.#index;
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const place = (2 * (hash + probe)) & (index.length - 1);
      if (index[place + 1] !== 0) continue;
      index[place] = hash;
      index[place + 1] = position;
      return;
    }
    const entry = this.entries[position - 1] as SlotEntry;
    (this.#crowded ??= new Map()).set(entry.key, entry);
  }

  #grow(): void {
    this.#index = new Int32Array(GROWTH * Math.max(this.#index.length, 4 * FEW));
    this.entries.forEach(({ hash }, position) => this.#file(hash, position + 1));
  }
}

const word = new BigInt64Array(1);
const halves = new Int32Array(word.buffer);

/** Through a typed array, which is the one way to the low bits that allocates nothing. */
export function hashOf(key: bigint): number {
  word[0] = key;
  return Math.imul((halves[0] ?? 0) ^ (halves[1] ?? 0), 0x9e37_79b1) >>> 8;
}
