// Most calls pass and return a few words. These are cut from a shared block, as Buffers are, but a
// plain view takes half as long to make as a Buffer.

/** Up to here, a loop copies bytes faster than making a view of them does. */
export const SHORT_COPY = 256;
const BLOCK_SIZE = 8_192;

let block = new ArrayBuffer(BLOCK_SIZE);
let target = new DataView(block);
let used = 0;

export function shortCopy(source: DataView, start: number, length: number): Uint8Array {
  if (used + length > BLOCK_SIZE) {
    block = new ArrayBuffer(BLOCK_SIZE);
    target = new DataView(block);
    used = 0;
  }
  const view = target;
  const offset = used;
  used += length;
  let at = 0;
  for (; at + 4 <= length; at += 4)
    view.setInt32(offset + at, source.getInt32(start + at, true), true);
  for (; at < length; at++) view.setUint8(offset + at, source.getUint8(start + at));
  return new Uint8Array(block, offset, length);
}
