import { type Address, type Hex, hexToBytes } from "../../protocol/encoding/bytes.ts";
import { GAS, keccakGas } from "../../protocol/costs/gas.ts";
import type { Rules } from "../../protocol/forks/hardforks.ts";
import { keccakHex } from "../../protocol/encoding/keccak.ts";
import type { EventData } from "../../protocol/encoding/log.ts";
import { isEthereumPrecompile } from "../../protocol/system-precompiles.ts";
import type { Journal } from "../state/journal.ts";
import type { Account } from "../state/reader.ts";
import type { BlockEnvironment, Environment } from "./environment.ts";
import { OutOfGas } from "./failures.ts";
import { type CreditHandling, writeSlot } from "./write-slot.ts";

/** The code of a precompile, a deployed token or a configurable account. It is no bytecode. */
export const DEPLOYED_MARKER: Uint8Array = Uint8Array.of(0xef);

/**
 * A precompile's only way to the state. Its gas is the sum of what it does here, so the order and
 * the repeats of reads and writes matter.
 */
export class Context {
  readonly env: Environment;
  readonly rules: Rules;
  readonly block: BlockEnvironment;
  readonly journal: Journal;
  gasLeft: number;
  refund = 0;
  /** How much less gas would have let the last write pass its sentry. */
  spareGas = Infinity;
  credits: CreditHandling;

  constructor(env: Environment, gas: number, credits: CreditHandling = "full") {
    this.env = env;
    this.rules = env.rules;
    this.block = env.block;
    this.journal = env.journal;
    this.gasLeft = gas;
    this.credits = credits;
  }

  /** For the protocol's own steps: free and without storage credits, but it warms what it touches. */
  static unmetered(env: Environment): Context {
    return new Context(env, Infinity, "off");
  }

  /** For explanations: sees the present state, costs nothing, warms nothing and keeps no write. */
  peek(): Context {
    return Context.unmetered({ ...this.env, journal: this.journal.branch() });
  }

  useGas(gas: number): void {
    if (gas > this.gasLeft) throw new OutOfGas(gas, this.gasLeft);
    this.gasLeft -= gas;
  }

  sload(address: Address, key: bigint): bigint {
    // In two steps, because a caller that survives the lack of gas has still paid the first.
    this.useGas(GAS.warmAccess);
    const slot = this.journal.slot(address, key);
    if (this.journal.warm(address, slot)) this.useGas(GAS.coldSlot - GAS.warmAccess);
    return slot.value;
  }

  sstore(address: Address, slot: bigint, value: bigint): void {
    if (this.rules.precompileStoreSentry) {
      if (this.gasLeft <= GAS.storeSentry) throw new OutOfGas(GAS.storeSentry + 1, this.gasLeft);
      this.spareGas = this.gasLeft - GAS.storeSentry - 1;
    }
    const { gas, refund } = writeSlot(this.env, address, slot, value, this.credits);
    this.useGas(gas);
    this.refund += refund;
  }

  tload(address: Address, slot: bigint): bigint {
    this.useGas(GAS.warmAccess);
    return this.journal.transient(address, slot);
  }

  tstore(address: Address, slot: bigint, value: bigint): void {
    this.useGas(GAS.warmAccess);
    this.journal.setTransient(address, slot, value);
  }

  account(address: Address): Account {
    const wasCold = this.journal.warmAccount(address) && !isEthereumPrecompile(address);
    this.useGas(wasCold ? GAS.coldAccount : GAS.warmAccess);
    return this.journal.account(address);
  }

  markDeployed(address: Address): void {
    this.useGas(GAS.codeByte);
    this.journal.warmAccount(address);
    this.journal.setCode(address, DEPLOYED_MARKER);
  }

  emit(address: Address, { topics, data }: EventData): void {
    this.useGas(GAS.log + GAS.logTopic * topics.length + (GAS.logByte * (data.length - 2)) / 2);
    this.journal.addLog({ address, topics, data });
  }

  /** A hash that is paid for. Hashing a storage slot is free. */
  keccak(data: Uint8Array | Hex): Hex {
    const bytes = typeof data === "string" ? hexToBytes(data) : data;
    this.useGas(keccakGas(bytes));
    return keccakHex(bytes);
  }
}

/** The context of a call to a precompile. */
export class CallContext extends Context {
  readonly caller: Address;
  /** The precompile that was called; for a TIP-20, the token. */
  readonly address: Address;

  constructor(env: Environment, gas: number, caller: Address, address: Address) {
    super(env, gas);
    this.caller = caller;
    this.address = address;
  }
}
