import { wordToBytes } from "../../protocol/bytes.ts";
import { keccakHex } from "../../protocol/keccak.ts";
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
  const cache = new Map<bigint, Map<Key, bigint>>();
  let cached = 0;

  function slotOf(base: bigint, key: Key): bigint {
    const known = cache.get(base)?.get(key);
    if (known !== undefined) return known;
    if (++cached % CACHED_SLOTS === 0) cache.clear();
    const slot = BigInt(keccakHex(wordToBytes((keyType.toWord(key) << 256n) | base, 64)));
    cache.set(base, (cache.get(base) ?? new Map<Key, bigint>()).set(key, slot));
    return slot;
  }

  return {
    size: 32,
    handle: (space, slot) => ({ slot, at: (key) => valueType.handle(space, slotOf(slot, key)) }),
  };
}
