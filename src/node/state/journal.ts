import type { Address } from "../../protocol/encoding/bytes.ts";
import { formatCount } from "../../protocol/encoding/format.ts";
import type { Log } from "../../protocol/encoding/log.ts";
import { LimitExceeded } from "./limit-exceeded.ts";
import {
  type Account,
  type AccountChange,
  EMPTY_ACCOUNT,
  type SlotChange,
  type StateChanges,
  type StateReader,
  withCode,
} from "./reader.ts";
import { hashOf, type Slot, type SlotEntry, SlotTable } from "./slot-table.ts";

export type { Slot };

/** Twice what the gas of a call can pay for, so only a raised gas cap reaches it. */
const MAX_CHANGES = 1_000_000;

/** Hex digits of a log's data that take about as much memory as one change. */
const DIGITS_PER_CHANGE = 128;

/** What takes a change back. Warming is the commonest change, so a warmed item stands for itself. */
type Undo = (() => void) | Overwrite | { warm: boolean };

/** Writes are the next commonest, and this is a third of the size of a closure. */
class Overwrite {
  declare readonly slot: SlotEntry;
  declare readonly previous: bigint;

  constructor(slot: SlotEntry) {
    this.slot = slot;
    this.previous = slot.value;
  }
}

/** All that a transaction has done to one address. */
class Touched {
  readonly address: Address;
  original: Account | undefined;
  account: Account | undefined;
  warm = false;
  readonly slots = new SlotTable();
  transient: Map<bigint, bigint> | undefined;

  constructor(address: Address) {
    this.address = address;
  }
}

/**
 * One transaction's view of the state. It never writes to its base, so a call, an estimate or a
 * rejected transaction is undone by dropping it. Reading does not warm: see the `warm` methods.
 */
export class Journal implements StateReader {
  readonly #base: StateReader;
  readonly #touched = new Map<Address, Touched>();
  readonly #logs: Log[] = [];
  readonly #undo: Undo[] = [];
  readonly #maxChanges: number;
  #changeCount = 0;
  #latest: Touched | undefined;

  constructor(base: StateReader, maxChanges = MAX_CHANGES) {
    this.#base = base;
    this.#maxChanges = maxChanges;
  }

  get logs(): readonly Log[] {
    return this.#logs;
  }

  account(address: Address): Account {
    const touched = this.#touch(address);
    return (touched.account ??= touched.original = this.#base.account(address));
  }

  setAccount(address: Address, account: Account): void {
    const previous = this.account(address);
    const touched = this.#touch(address);
    touched.account = account;
    this.#record(() => (touched.account = previous));
  }

  setNonce(address: Address, nonce: bigint): void {
    this.setAccount(address, { ...this.account(address), nonce });
  }

  setCode(address: Address, code: Uint8Array): void {
    this.setAccount(address, withCode(this.account(address), code));
  }

  /** Removes a contract that this transaction created, the only kind that can go (EIP-6780). */
  destroy(address: Address): void {
    this.setAccount(address, EMPTY_ACCOUNT);
    for (const { key } of this.#touch(address).slots.entries) this.setStorage(address, key, 0n);
  }

  slot(address: Address, key: bigint): Slot {
    return this.#slot(address, key);
  }

  storage(address: Address, key: bigint): bigint {
    return this.#slot(address, key).value;
  }

  setStorage(address: Address, key: bigint, value: bigint): void {
    const slot = this.#slot(address, key);
    this.#record(new Overwrite(slot));
    slot.value = value;
  }

  transient(address: Address, key: bigint): bigint {
    return this.#touched.get(address)?.transient?.get(key) ?? 0n;
  }

  setTransient(address: Address, key: bigint, value: bigint): void {
    const transient = (this.#touch(address).transient ??= new Map());
    const previous = transient.get(key) ?? 0n;
    transient.set(key, value);
    this.#record(() => transient.set(key, previous));
  }

  transientKeys(address: Address): bigint[] {
    return [...(this.#touched.get(address)?.transient?.keys() ?? [])];
  }

  isWarm(address: Address): boolean {
    return this.#touched.get(address)?.warm ?? false;
  }

  /** Returns whether the account was cold. */
  warmAccount(address: Address): boolean {
    return this.#warm(this.#touch(address));
  }

  /** Returns whether the slot was cold. */
  warmSlot(address: Address, key: bigint): boolean {
    return this.warm(address, this.#slot(address, key));
  }

  /** The same for what `slot` has returned. Its account is warmed with it, as on the node. */
  warm(address: Address, slot: Slot): boolean {
    const wasCold = this.#warm(slot);
    if (wasCold) this.warmAccount(address);
    return wasCold;
  }

  addLog(log: Log): void {
    this.#logs.push(log);
    this.#record(
      () => this.#logs.pop(),
      1 + log.topics.length + log.data.length / DIGITS_PER_CHANGE,
    );
  }

  /** Ties state that is kept elsewhere to this journal's checkpoints. */
  onRevert(undo: () => void): void {
    this.#record(undo);
  }

  /** A point to revert to. One that is not needed is simply forgotten. */
  checkpoint(): number {
    return this.#undo.length;
  }

  /** Undoes all since the checkpoint: values, logs and warmth. */
  revertTo(checkpoint: number): void {
    while (this.#undo.length > checkpoint) {
      const undo = this.#undo.pop();
      if (typeof undo === "function") undo();
      else if (undo instanceof Overwrite) undo.slot.value = undo.previous;
      else if (undo !== undefined) undo.warm = false;
    }
  }

  /** A journal that starts from this one's present values and leaves it alone. */
  branch(): Journal {
    const branch = new Journal(this);
    for (const [address, { transient }] of this.#touched) {
      if (transient) branch.#touch(address).transient = new Map(transient);
    }
    return branch;
  }

  changes(): StateChanges {
    const accounts: AccountChange[] = [];
    const slots: SlotChange[] = [];
    this.#touched.forEach((touched, address) => {
      const { account, original } = touched;
      if (account !== undefined && account !== original) accounts.push({ address, account });
      for (const { key, value, original } of touched.slots.entries) {
        if (value !== original) slots.push({ address, slot: key, value });
      }
    });
    return { accounts, slots };
  }

  #record(undo: Undo, weight = 1): void {
    this.#undo.push(undo);
    this.#changeCount += weight;
    if (this.#changeCount <= this.#maxChanges) return;
    throw new LimitExceeded(
      `The transaction makes more than ${formatCount(this.#maxChanges)} writes, first reads and logs, which is all that a local chain keeps track of. Look for an endless loop, or split the work.`,
    );
  }

  #touch(address: Address): Touched {
    if (this.#latest?.address === address) return this.#latest;
    let touched = this.#touched.get(address);
    if (touched === undefined) this.#touched.set(address, (touched = new Touched(address)));
    return (this.#latest = touched);
  }

  #slot(address: Address, key: bigint): SlotEntry {
    const { slots } = this.#touch(address);
    const hash = hashOf(key);
    return slots.find(key, hash) ?? slots.add(key, hash, this.#base.storage(address, key));
  }

  #warm(item: { warm: boolean }): boolean {
    if (item.warm) return false;
    item.warm = true;
    this.#record(item);
    return true;
  }
}
