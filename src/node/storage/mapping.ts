import { wordToBytes } from "../../protocol/bytes.ts";
import { keccakHex } from "../../protocol/keccak.ts";
import { memoizePair } from "../../protocol/memoize.ts";
import type { Scalar } from "./scalars.ts";
import type { StorageType } from "./types.ts";

export interface Mapping<Key, Handle> {
  readonly slot: bigint;
  /** Costs no gas. */
  at(key: Key): Handle;
}

/** Tests use the same few keys over and over, and hashing is most of a slot's cost. */
const CACHED_SLOTS = 20_000;

/** Where the data of an array or a long string begins. */
export function dataSlot(slot: bigint): bigint {
  return BigInt(keccakHex(wordToBytes(slot)));
}

export function mapping<Key, Handle>(
  keyType: Scalar<Key>,
  valueType: StorageType<Handle>,
): StorageType<Mapping<Key, Handle>> {
  const slotOf = memoizePair(
    (base: bigint, key: Key) =>
      BigInt(keccakHex(wordToBytes((keyType.toWord(key) << 256n) | base, 64))),
    CACHED_SLOTS,
  );

  return {
    size: 32,
    handle: (space, slot) => ({ slot, at: (key) => valueType.handle(space, slotOf(slot, key)) }),
  };
}
