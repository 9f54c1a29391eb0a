import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { pad, toHex, zeroHash, type Hex } from "viem";
import type { Requester } from "../support/http-provider.ts";

export interface Word {
  address: Hex;
  slot: Hex;
  value: Hex;
}

/** Every storage slot that anvil has ever written, those that are zero again included. */
export async function anvilStorage(anvil: Requester): Promise<Word[]> {
  const dump: Hex = await anvil.request({ method: "anvil_dumpState" });
  const { accounts } = JSON.parse(gunzipSync(Buffer.from(dump.slice(2), "hex")).toString());
  return Object.entries<any>(accounts).flatMap(([address, { storage }]) =>
    Object.entries<Hex>(storage).map(([slot, value]) => ({
      address: address as Hex,
      slot: toHex(BigInt(slot)),
      value: pad(value),
    })),
  );
}

/** EIP-2935 keeps block hashes here, and those differ between any two nodes. */
const BLOCK_HASHES = "0x0000f90827f1c53a10cb7a02335b175320002935";

const placeOf = ({ address, slot }: Omit<Word, "value">) => `${address} ${slot}`;

/** Compares the slots that either node has written since genesis. */
export class StorageComparison {
  readonly #anvil: Requester;
  readonly #ours: Requester;
  readonly #genesis: Map<string, Hex>;
  readonly #written = new Set<string>();

  constructor(anvil: Requester, ours: Requester, genesis: Word[]) {
    this.#anvil = anvil;
    this.#ours = ours;
    this.#genesis = new Map(genesis.map((word) => [placeOf(word), word.value]));
  }

  /** Adds the slots that a mined transaction changed on our node, which anvil may have left alone. */
  async watch(hash: Hex): Promise<void> {
    const params = [hash, { tracer: "prestateTracer", tracerConfig: { diffMode: true } }];
    const { pre, post } = await this.#ours.request({ method: "debug_traceTransaction", params });
    for (const [address, { storage = {} }] of [pre, post].flatMap(Object.entries<any>)) {
      for (const slot of Object.keys(storage)) {
        this.#written.add(placeOf({ address: address as Hex, slot: toHex(BigInt(slot)) }));
      }
    }
  }

  /** Throws at the first slot that differs. Returns how many it compared. */
  async check(): Promise<number> {
    const words = (await anvilStorage(this.#anvil)).filter((w) => w.address !== BLOCK_HASHES);
    const expected = new Map(words.map((word) => [placeOf(word), word.value]));
    for (const [place, value] of expected) {
      if (value !== (this.#genesis.get(place) ?? zeroHash)) this.#written.add(place);
    }
    for (const place of this.#written) {
      const params = [...place.split(" "), "latest"];
      const actual = await this.#ours.request({ method: "eth_getStorageAt", params });
      assert.equal(actual, expected.get(place) ?? zeroHash, `storage differs at ${place}`);
    }
    return this.#written.size;
  }
}
