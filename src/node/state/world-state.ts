import type { Address } from "../../protocol/bytes.ts";
import {
  type Account,
  type AccountChange,
  EMPTY_STATE,
  type SlotChange,
  type StateChanges,
  type StateReader,
} from "./reader.ts";

/** A write, linked to the one that it replaced. `position` is its place among all writes. */
type Write<Change> = Change & {
  readonly position: number;
  readonly previous: Write<Change> | undefined;
};

function before<Change>(
  newest: Write<Change> | undefined,
  version: number,
): Write<Change> | undefined {
  let write = newest;
  while (write !== undefined && write.position >= version) write = write.previous;
  return write;
}

function restore<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined): void {
  if (value === undefined) map.delete(key);
  else map.set(key, value);
}

/**
 * Committed state, over a base that it never changes. It keeps every write, so a version number is
 * both a snapshot and the way to read old state.
 */
export class WorldState implements StateReader {
  readonly #base: StateReader;
  readonly #accounts = new Map<Address, Write<AccountChange>>();
  readonly #slots = new Map<Address, Map<bigint, Write<SlotChange>>>();
  readonly #writes: (Write<AccountChange> | Write<SlotChange>)[] = [];

  constructor(base: StateReader = EMPTY_STATE) {
    this.#base = base;
  }

  /** Names the present state. Version 0 is the base. */
  get version(): number {
    return this.#writes.length;
  }

  account(address: Address): Account {
    return this.#accounts.get(address)?.account ?? this.#base.account(address);
  }

  storage(address: Address, slot: bigint): bigint {
    return this.#slots.get(address)?.get(slot)?.value ?? this.#base.storage(address, slot);
  }

  /** The state as it was. The reader is good until a revert goes back past `version`. */
  at(version: number): StateReader {
    return {
      account: (address) =>
        before(this.#accounts.get(address), version)?.account ?? this.#base.account(address),
      storage: (address, slot) =>
        before(this.#slots.get(address)?.get(slot), version)?.value ??
        this.#base.storage(address, slot),
    };
  }

  commit({ accounts, slots }: StateChanges): void {
    for (const { address, account } of accounts) {
      const previous = this.#accounts.get(address);
      const write = { address, account, position: this.version, previous };
      this.#accounts.set(address, write);
      this.#writes.push(write);
    }
    for (const { address, slot, value } of slots) {
      const storage = this.#storageOf(address);
      const write = { address, slot, value, position: this.version, previous: storage.get(slot) };
      storage.set(slot, write);
      this.#writes.push(write);
    }
  }

  revertTo(version: number): void {
    for (const write of this.#writes.splice(version).reverse()) {
      if ("account" in write) {
        restore(this.#accounts, write.address, write.previous);
      } else {
        const storage = this.#storageOf(write.address);
        restore(storage, write.slot, write.previous);
        if (storage.size === 0) this.#slots.delete(write.address);
      }
    }
  }

  /** The writes that lead from one version to another, oldest first. */
  changesBetween(from: number, to: number = this.version): StateChanges {
    const writes = this.#writes.slice(from, to);
    return {
      accounts: writes.filter((write) => "account" in write),
      slots: writes.filter((write) => "slot" in write),
    };
  }

  #storageOf(address: Address): Map<bigint, Write<SlotChange>> {
    let storage = this.#slots.get(address);
    if (storage === undefined) this.#slots.set(address, (storage = new Map()));
    return storage;
  }
}
