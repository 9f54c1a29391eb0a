// Most calls pass and return a few words. These are cut from a shared block, as Buffers are, but a
// plain view is quicker to make than a Buffer.

/** Up to here, a loop copies bytes faster than making a view of them does. */
export const SHORT_LENGTH = 256;
const BLOCK_SIZE = 8_192;

let block = new ArrayBuffer(BLOCK_SIZE);
let blockView = new DataView(block);
let used = 0;

/** Where `length` new bytes, all zero, start in the block. */
function claim(length: number): number {
  if (used + length > BLOCK_SIZE) {
    block = new ArrayBuffer(BLOCK_SIZE);
    blockView = new DataView(block);
    used = 0;
  }
  return (used += length) - length;
}

export function shortCopy(source: DataView, start: number, length: number): Uint8Array {
  const offset = claim(length);
  const target = blockView;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    target.setInt32(offset + at, source.getInt32(start + at, true), true);
  }
  for (; at < length; at++) target.setUint8(offset + at, source.getUint8(start + at));
  return new Uint8Array(block, offset, length);
}

/** A number below 2^64 as 32 big-endian bytes. */
export function shortWord(value: bigint): Uint8Array {
  const offset = claim(32);
  blockView.setBigUint64(offset + 24, value);
  return new Uint8Array(block, offset, 32);
}

/** Text of one byte for each character, at the end of 32 bytes. */
export function latin1Word(text: string): Uint8Array {
  const offset = claim(32);
  const word = new Uint8Array(block, offset, 32);
  const start = 32 - text.length;
  for (let at = 0; at < text.length; at++) word[start + at] = text.charCodeAt(at);
  return word;
}
