import { Journal, type Slot } from "../../node/state/journal.ts";
import type { StateChanges, StateReader } from "../../node/state/reader.ts";
import type { Address } from "../../protocol/encoding/bytes.ts";
import type { Log } from "../../protocol/encoding/log.ts";
import { SYSTEM_PRECOMPILES } from "../../protocol/system-precompiles.ts";
import type { CheatState } from "./state.ts";

/** What 2^30 gas can pay for. */
const MAX_CHANGES = 12_000_000;

export interface JournalWatcher {
  readonly state: CheatState;
  onLog(log: Log): void;
}

/** A journal that shows cheatcodes the events and the storage accesses of contracts and precompiles. */
export class TestJournal extends Journal {
  readonly #watcher: JournalWatcher;
  /** Pairs of an address and a slot, flat, since each first access adds one. */
  readonly #warmed: (Address | bigint)[] = [];

  constructor(base: StateReader, watcher: JournalWatcher) {
    super(base, MAX_CHANGES);
    this.#watcher = watcher;
  }

  /** Each read and each write starts here, so a write counts as a read too, as in forge. */
  override slot(address: Address, key: bigint): Slot {
    if (this.#watcher.state.isRecordingAccesses) this.#note(address, key, false);
    return super.slot(address, key);
  }

  override setStorage(address: Address, key: bigint, value: bigint): void {
    if (this.#watcher.state.isRecordingAccesses) this.#note(address, key, true);
    super.setStorage(address, key, value);
  }

  override warm(address: Address, slot: Slot): boolean {
    if (!slot.warm) this.#warmed.push(address, slot.key);
    return super.warm(address, slot);
  }

  override addLog(log: Log): void {
    super.addLog(log);
    this.#watcher.onLog(log);
  }

  /** A cheatcode's own write, which nobody is told of. */
  store(address: Address, key: bigint, value: bigint): void {
    super.setStorage(address, key, value);
  }

  setWarm(address: Address, key: bigint, warm: boolean): void {
    if (warm) this.warmSlot(address, key);
    else super.slot(address, key).warm = false;
  }

  cool(address: Address): void {
    this.#warmed.forEach((key, index, warmed) => {
      if (typeof key === "bigint" && warmed[index - 1] === address)
        this.setWarm(address, key, false);
    });
  }

  /** Takes over what a transaction within this one has done. Its watcher has seen it already. */
  absorb({ accounts, slots }: StateChanges, logs: readonly Log[] = []): void {
    for (const { address, account } of accounts) this.setAccount(address, account);
    for (const { address, slot, value } of slots) this.store(address, slot, value);
    for (const log of logs) super.addLog(log);
  }

  /** The call goes on here, so who sent it must be known here too. */
  takeTransient(from: Journal, accounts: Iterable<Address>): void {
    for (const address of [...SYSTEM_PRECOMPILES.keys(), ...accounts]) {
      for (const key of from.transientKeys(address)) {
        this.setTransient(address, key, from.transient(address, key));
      }
    }
  }

  #note(address: Address, slot: bigint, isWrite: boolean): void {
    const { state } = this.#watcher;
    state.accesses = { item: { address, slot, isWrite }, before: state.accesses };
  }
}
