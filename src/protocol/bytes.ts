// These stand on Node's Buffer rather than on a library's utilities, which every start would have
// to load.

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

export function bytesToHex(bytes: Uint8Array, start = 0, end: number = bytes.length): Hex {
  return `0x${asBuffer(bytes).toString("hex", start, end)}`;
}

/** The input must be valid hex. The result is a Buffer, whose `slice` does not copy. */
export function hexToBytes(hex: Hex): Uint8Array {
  return Buffer.from(hex.slice(2), "hex");
}

export function bytesToBigInt(bytes: Uint8Array, start = 0, end: number = bytes.length): bigint {
  return end > start ? BigInt(bytesToHex(bytes, start, end)) : 0n;
}

/** Big-endian hex of exactly `size` bytes. */
export function wordToHex(value: bigint, size = 32): Hex {
  return `0x${value.toString(16).padStart(2 * size, "0")}`;
}

/** Big-endian, exactly `size` bytes. */
export function wordToBytes(value: bigint, size = 32): Uint8Array {
  return hexToBytes(wordToHex(value, size));
}

/** The address in the low 20 bytes of a word. */
export function wordToAddress(word: bigint): Address {
  return wordToHex(BigInt.asUintN(160, word), 20);
}

/** An address as a topic or an ABI value. */
export function padAddress(address: Address): Hex {
  return `0x${address.slice(2).padStart(64, "0")}`;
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
