const ENTRIES = 1024;

/**
 * Remembers what recent stack words were converted to. The same slots and addresses come up again
 * and again, and finding one is several times faster than building and hashing it.
 */
export class WordCache<T> {
  readonly #convert: (word: bigint) => T;
  readonly #words = new Int32Array(8 * ENTRIES);
  readonly #values: (T | undefined)[] = Array.from({ length: ENTRIES });

  constructor(convert: (word: bigint) => T) {
    this.#convert = convert;
  }

  /** The conversion of the word at an address of the linear memory. */
  read(memory: DataView, at: number): T {
    const entry = (memory.getInt32(at, true) ^ memory.getInt32(at + 16, true)) & (ENTRIES - 1);
    let difference = 0;
    for (let part = 0; part < 8; part++) {
      const bits = memory.getInt32(at + 4 * part, true);
      difference |= bits ^ (this.#words[8 * entry + part] ?? 0);
      this.#words[8 * entry + part] = bits;
    }
    const known = difference === 0 ? this.#values[entry] : undefined;
    if (known !== undefined) return known;

    let word = 0n;
    for (let limb = 24; limb >= 0; limb -= 8) {
      const bits = memory.getBigUint64(at + limb, true);
      word = word === 0n ? bits : (word << 64n) | bits;
    }
    return (this.#values[entry] = this.#convert(word));
  }
}
