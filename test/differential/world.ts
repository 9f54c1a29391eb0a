import {
  decodeFunctionResult,
  maxUint128,
  maxUint256,
  parseEventLogs,
  zeroAddress,
  type Hex,
} from "viem";
import { Abis } from "viem/tempo";
import { contract, dex, fees, nonces, pathUSD } from "../conformance/toolkit/calls.ts";
import { signer } from "../conformance/toolkit/signing.ts";
import type { Requester } from "../support/http-provider.ts";
import { Random } from "./random.ts";

export interface Call {
  to: Hex;
  data: Hex;
  /** The function's ABI entry. */
  fn: any;
}

export interface Signer {
  address: Hex;
  type: "secp256k1" | "p256" | "webAuthn";
  sign(payload: Hex): any;
  via(accessKey: Signer): unknown;
}

export const PATH_USD: Hex = pathUSD.address;
export const FEE_MANAGER: Hex = fees.address;
export const DEX: Hex = dex.address;
/** A contract that forwards calls, so that precompiles also meet a caller who is not the origin. */
export const RELAY = "0x00000000000000000000000000000000000a11ce";

export const token = (address: Hex) => contract(address, Abis.tip20);

export const CHAIN_ID = 31337;
export const USD = 1_000_000n;
/** Seconds between blocks. Expiries and periods are multiples, so their edges are hit exactly. */
export const STEP = 100;

export interface Actor extends Signer {
  /** The token that this account administers. */
  token: Hex;
  /** Every access key that was ever authorized, with its expiry; 0 once revoked. */
  keys: Map<Signer, bigint>;
  /** Policies that this account created. */
  policies: { id: bigint; isBlacklist: boolean }[];
}

/** One kind of call. `build` may decline when the state offers it nothing to do. */
export interface Operation {
  weight: number;
  build(world: World, actor: Actor): Call | undefined | Promise<Call | undefined>;
}

/** What the generator knows of the chain, so that most of its calls make sense. */
export class World {
  readonly random: Random;
  readonly actors: Actor[];
  /** USD tokens, each with its quote token. pathUSD is the root and has no entry. */
  readonly quotes = new Map<Hex, Hex>();
  /** Resting orders and their makers. */
  readonly orders = new Map<bigint, Hex>();
  readonly #reader: Requester;
  readonly #offeredKeys = new Map<string, Signer>();
  #planned: { due: number; actor: Actor; call: Call }[] = [];
  /** Time of the block that the next transaction goes into. */
  time: number;

  constructor(seed: string, reader: Requester, time: number) {
    this.random = new Random(seed);
    this.#reader = reader;
    this.time = time;
    const types = ["secp256k1", "secp256k1", "p256", "secp256k1", "webAuthn"] as const;
    this.actors = types.map((type) => ({
      ...signer(this.random.bytes32(), type),
      token: zeroAddress,
      keys: new Map(),
      policies: [],
    }));
  }

  async read({ to, data, fn }: Call): Promise<any> {
    const params = [{ to, data }, "latest"];
    const result = await this.#reader.request({ method: "eth_call", params });
    return decodeFunctionResult({ abi: [fn], data: result });
  }

  async nonce(address: Hex, key: bigint): Promise<bigint> {
    if (key === maxUint256) return 0n;
    if (key !== 0n) return this.read(nonces.getNonce(address, key));
    const params = [address, "latest"];
    return BigInt(await this.#reader.request({ method: "eth_getTransactionCount", params }));
  }

  get tokens(): Hex[] {
    return [PATH_USD, ...this.actors.map((actor) => actor.token)];
  }

  /** Mostly a USD token; now and then the EUR token, or an address that holds none. */
  anyToken(): Hex {
    if (this.random.percent(96)) return this.random.pick([PATH_USD, ...this.quotes.keys()]);
    return this.random.pick([...this.tokens, `0x20c0${"0".repeat(32)}dead`, RELAY]);
  }

  anyAccount(): Hex {
    if (this.random.percent(88)) return this.random.pick(this.actors).address;
    const stranger = this.random.bytes32().slice(0, 42) as Hex;
    return this.random.pick([RELAY, RELAY, stranger, stranger, zeroAddress, PATH_USD, FEE_MANAGER]);
  }

  anyAmount(typical = 500n * USD): bigint {
    if (this.random.percent(95)) return this.random.between(1n, typical);
    return this.random.pick([0n, 0n, 1n, maxUint128, maxUint128 + 1n, maxUint256]);
  }

  newKey(): Signer {
    const type = this.random.pick(["secp256k1", "secp256k1", "p256", "webAuthn"] as const);
    const key = signer(this.random.bytes32(), type);
    this.#offeredKeys.set(key.address, key);
    return key;
  }

  /** Mostly one of the actor's newest active keys; now and then a revoked or expired one. */
  anyKey(actor: Actor): Signer | undefined {
    const all = [...actor.keys];
    const keys = this.random.percent(95) ? all.filter(([, expiry]) => expiry > this.time) : all;
    return keys.length > 0 ? this.random.pick(keys.slice(-4))[0] : undefined;
  }

  /** Makes a call one of the next, while the state that it aims at still holds. */
  followUp(actor: Actor, call: Call): void {
    this.#planned.unshift({ due: this.time, actor, call });
  }

  /** Undoes something that blocks other calls, such as a pause, a few transactions later. */
  repairSoon(actor: Actor, call: Call): void {
    this.#planned.push({ due: this.time + STEP * this.random.int(3, 12), actor, call });
  }

  duePlan(): { actor: Actor; call: Call } | undefined {
    const next = this.#planned.find(({ due }) => due <= this.time);
    this.#planned = this.#planned.filter((other) => other !== next);
    return next;
  }

  /** Takes note of a receipt's logs, and returns their names. */
  learn(logs: any[]): string[] {
    const events: any[] = parseEventLogs({ abi: Abis.core, logs });
    for (const { eventName, args, address } of events) {
      const actor = (account: Hex) => this.actors.find((a) => a.address === account.toLowerCase());
      const key = this.#offeredKeys.get(args.publicKey?.toLowerCase());
      if (eventName === "KeyAuthorized" && key) actor(args.account)?.keys.set(key, args.expiry);
      if (eventName === "KeyRevoked" && key) actor(args.account)?.keys.set(key, 0n);
      if (eventName === "OrderPlaced") this.orders.set(args.orderId, args.maker.toLowerCase());
      if (eventName === "OrderCancelled") this.orders.delete(args.orderId);
      if (eventName === "OrderFilled" && !args.partialFill) this.orders.delete(args.orderId);
      if (eventName === "PolicyCreated") {
        actor(args.updater)?.policies.push({
          id: args.policyId,
          isBlacklist: args.policyType === 1,
        });
      }
      if (eventName === "QuoteTokenUpdate" && this.quotes.has(address)) {
        this.quotes.set(address, args.newQuoteToken.toLowerCase());
      }
    }
    return events.map(({ eventName }) => eventName);
  }
}
