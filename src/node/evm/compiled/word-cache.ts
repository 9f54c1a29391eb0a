import { readWord } from "./memory-words.ts";

const ENTRIES = 2_048;

/**
 * Remembers what recent stack words were converted to. The same slots and addresses come up again
 * and again, and finding one is several times faster than building and hashing it.
 */
export class WordCache<T> {
  readonly #convert: (word: bigint) => T;
  readonly #words = new Int32Array(8 * ENTRIES);
  readonly #values: T[];

  constructor(convert: (word: bigint) => T) {
    this.#convert = convert;
    this.#values = Array<T>(ENTRIES).fill(convert(0n));
  }

  /** The conversion of the word at an address of the linear memory. */
  read(memory: DataView, at: number): T {
    const words = this.#words;
    const entry = (memory.getInt32(at, true) ^ memory.getInt32(at + 16, true)) & (ENTRIES - 1);
    let difference = 0;
    for (let part = 0; part < 8; part += 2) {
      const low = memory.getInt32(at + 4 * part, true);
      const high = memory.getInt32(at + 4 * part + 4, true);
      const place = 8 * entry + part;
      difference |= (low ^ (words[place] as number)) | (high ^ (words[place + 1] as number));
      words[place] = low;
      words[place + 1] = high;
    }
    if (difference === 0) return this.#values[entry] as T;
    return (this.#values[entry] = this.#convert(readWord(memory, at)));
  }
}
