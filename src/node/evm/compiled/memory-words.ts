// How JavaScript reads and writes the words of the linear memory.

import { type Address, MAX_UINT64 } from "../../../protocol/encoding/bytes.ts";
import { memoize } from "../../../util/memoize.ts";
import { WORD_SIZE } from "./layout.ts";

const TWO_TO_32 = 2 ** 32;

/** An address as five 32-bit parts, the lowest first. */
const partsOf = memoize((address: Address) =>
  [34, 26, 18, 10, 2].map((at) => parseInt(address.slice(at, at + 8), 16) | 0),
);

/** One limb, exact up to 2^53. */
export function readNumber(memory: DataView, at: number): number {
  const low = memory.getUint32(at, true);
  const high = memory.getUint32(at + 4, true);
  return high === 0 ? low : low + high * TWO_TO_32;
}

export function writeNumber(memory: DataView, at: number, value: number): void {
  memory.setUint32(at, value >>> 0, true);
  memory.setUint32(at + 4, value / TWO_TO_32, true);
}

function isZeroLimb(memory: DataView, at: number): boolean {
  return (memory.getInt32(at, true) | memory.getInt32(at + 4, true)) === 0;
}

/** Whether the word fits 128 bits, as amounts do and hashes and addresses do not. */
export function isNarrow(memory: DataView, at: number): boolean {
  return isZeroLimb(memory, at + 16) && isZeroLimb(memory, at + 24);
}

export function isOneLimb(memory: DataView, at: number): boolean {
  return isNarrow(memory, at) && isZeroLimb(memory, at + 8);
}

/** Each limb allocates three times, so the zeros at the top are left out. */
export function readWord(memory: DataView, at: number): bigint {
  let limb = at + WORD_SIZE - 8;
  while (limb > at && isZeroLimb(memory, limb)) limb -= 8;
  let word = memory.getBigUint64(limb, true);
  while (limb > at) word = (word << 64n) | memory.getBigUint64((limb -= 8), true);
  return word;
}

export function clearWord(memory: DataView, at: number): void {
  memory.setFloat64(at, 0, true);
  memory.setFloat64(at + 8, 0, true);
  memory.setFloat64(at + 16, 0, true);
  memory.setFloat64(at + 24, 0, true);
}

export function writeWord(memory: DataView, at: number, word: bigint): void {
  clearWord(memory, at);
  if (word === 0n) return;
  memory.setBigUint64(at, word, true);
  // Each shift allocates, so it stops at the highest limb, which is mostly the first.
  for (let limb = 8, rest = word; rest > MAX_UINT64; limb += 8) {
    rest >>= 64n;
    memory.setBigUint64(at + limb, rest, true);
  }
}

export function writeNumberWord(memory: DataView, at: number, value: number): void {
  clearWord(memory, at);
  writeNumber(memory, at, value);
}

export function writeAddressWord(memory: DataView, at: number, address: Address): void {
  const parts = partsOf(address);
  clearWord(memory, at);
  for (let part = 0; part < 5; part++) memory.setInt32(at + 4 * part, parts[part] ?? 0, true);
}
