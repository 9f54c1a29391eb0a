// These stand on Node's Buffer rather than on a library's utilities, which every start would have
// to load.

import { shortWord } from "../../util/short-bytes.ts";

export type Hex = `0x${string}`;

/** Inside the node an address is always lower-case, so that `===` compares two. */
export type Address = Hex;

export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const ZERO_HASH: Hex = `0x${"00".repeat(32)}`;

export const MAX_UINT64: bigint = (1n << 64n) - 1n;
export const MAX_UINT128: bigint = (1n << 128n) - 1n;
export const MAX_UINT256: bigint = (1n << 256n) - 1n;

/** Whether `value` is 0x and whole bytes of hex, `size` of them if that is given. */
export function isHex(value: unknown, size?: number): value is Hex {
  if (typeof value !== "string" || value.length % 2 !== 0) return false;
  return (size === undefined || value.length === 2 + 2 * size) && /^0x[0-9a-fA-F]*$/.test(value);
}

export function lowerCase(hex: Hex): Hex {
  return hex.toLowerCase() as Hex;
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function toHex(bytes: Uint8Array, start: number, end: number): Hex {
  return `0x${asBuffer(bytes).toString("hex", start, end)}`;
}

// The same addresses and selectors come up again and again. A string that is handed out again has
// been hashed already, which makes each look-up by it cheaper too.
const SHORT_SIZE = 20;
const RECENT_COUNT = 512;
const recentBytes = new Uint8Array(RECENT_COUNT * SHORT_SIZE);
const recentHex = Array.from({ length: RECENT_COUNT }, (): Hex => "0x");

export function bytesToHex(bytes: Uint8Array, start = 0, end: number = bytes.length): Hex {
  const size = Math.min(end, bytes.length) - start;
  if (size <= 0 || size > SHORT_SIZE) return toHex(bytes, start, end);
  const last = start + size - 1;
  const entry = ((bytes[start] ?? 0) * 97 + (bytes[last] ?? 0) + size) % RECENT_COUNT;
  let difference = 0;
  for (let from = start, to = entry * SHORT_SIZE; from <= last; from++, to++) {
    const byte = bytes[from] ?? 0;
    difference |= byte ^ (recentBytes[to] ?? 0);
    recentBytes[to] = byte;
  }
  const known = recentHex[entry];
  if (difference === 0 && known?.length === 2 + 2 * size) return known;
  return (recentHex[entry] = toHex(bytes, start, end));
}

/** The input must be valid hex. The result is a Buffer, whose `slice` does not copy. */
export function hexToBytes(hex: Hex): Uint8Array {
  return Buffer.from(hex.slice(2), "hex");
}

/** How many bytes a double holds exactly. Most words are that small, and need not become text. */
const EXACT_BYTES = 6;

export function bytesToBigInt(bytes: Uint8Array, start = 0, end: number = bytes.length): bigint {
  const last = Math.min(end, bytes.length);
  let first = start;
  while (first < last && bytes[first] === 0) first++;
  if (last - first > EXACT_BYTES) return BigInt(toHex(bytes, first, last));
  let value = 0;
  for (let at = first; at < last; at++) value = value * 256 + (bytes[at] ?? 0);
  return BigInt(value);
}

const ZEROS = Array.from({ length: 65 }, (_, count) => "0".repeat(count));

/** Hex digits with zeros before them. `padStart` would build its zeros from many pieces each time. */
export function padDigits(digits: string, length = 64): string {
  const zeros = ZEROS[length - digits.length];
  return zeros === undefined ? digits.padStart(length, "0") : zeros + digits;
}

/** Big-endian hex of exactly `size` bytes. */
export function wordToHex(value: bigint, size = 32): Hex {
  return `0x${padDigits(value.toString(16), 2 * size)}`;
}

/** Big-endian, exactly `size` bytes. */
export function wordToBytes(value: bigint, size = 32): Uint8Array {
  const isShort = size === 32 && BigInt.asUintN(64, value) === value;
  return isShort ? shortWord(value) : hexToBytes(wordToHex(value, size));
}

/** The address in the low 20 bytes of a word. */
export function wordToAddress(word: bigint): Address {
  return wordToHex(BigInt.asUintN(160, word), 20);
}

/** An address as a topic or an ABI value. */
export function padAddress(address: Address): Hex {
  return `0x${padDigits(address.slice(2))}`;
}

/** The address in the last 20 bytes of a hash. */
export function hashToAddress(hash: Hex): Address {
  return `0x${hash.slice(-40)}`;
}

/** A JSON-RPC quantity: hex without leading zeros. */
export function toQuantity(value: bigint | number): Hex {
  return `0x${value.toString(16)}`;
}

export function concatBytes(...parts: Uint8Array[]): Uint8Array {
  return Buffer.concat(parts);
}

export function concatHex(...parts: Hex[]): Hex {
  return `0x${parts.map((part) => part.slice(2)).join("")}`;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

export function utf8ToBytes(text: string): Uint8Array {
  return Buffer.from(text, "utf8");
}

/** Invalid sequences become U+FFFD. */
export function bytesToUtf8(bytes: Uint8Array): string {
  return asBuffer(bytes).toString("utf8");
}

/** How many 32-byte words hold `size` bytes. */
export function wordCount(size: number): number {
  return Math.ceil(size / 32);
}
