import assert from "node:assert/strict";
import { inspect } from "node:util";
import { decodeErrorResult, keccak256, type Hex } from "viem";
import { Abis } from "viem/tempo";
import { createTempoNode } from "../../src/node/index.ts";
import { startAnvil } from "../support/anvil.ts";
import type { Requester } from "../support/http-provider.ts";
import { observe, observeCall, type Observation } from "./observe.ts";
import { alignGenesis, openingTransactions } from "./setup.ts";
import { anvilStorage, StorageComparison } from "./storage.ts";
import { anyTransaction, sign, type Plan } from "./transactions.ts";
import { CHAIN_ID, STEP, World } from "./world.ts";

const GENESIS_TIME = 1_800_000_000;
const TRANSACTIONS_PER_STORAGE_CHECK = 100;

/** Counts by group and name, which show how deep the generator got. */
export type Mix = Record<"outcomes" | "calls" | "events" | "errors", Record<string, number>>;

export const emptyMix = (): Mix => ({ outcomes: {}, calls: {}, events: {}, errors: {} });

function errorName(data: Hex): string {
  if (data === "0x") return "(no data)";
  return decodeErrorResult({ abi: Abis.core, data }).errorName;
}

function record(mix: Mix, plan: Plan, seen: Observation, events: string[]): void {
  const count = (group: keyof Mix, name: string) => {
    mix[group][name] = (mix[group][name] ?? 0) + 1;
  };
  count("outcomes", seen.outcome);
  for (const name of events) count("events", name);
  if (seen.output) count("errors", errorName(seen.output));
  if (seen.outcome === "success") for (const { fn } of plan.calls) count("calls", fn.name);
}

function describe({ from, calls, accessKey, sponsor, keyAuthorization, ...rest }: Plan): string {
  return inspect({
    from: from.address,
    calls: calls.map(({ to, data, fn }) => `${fn.name} on ${to}: ${data}`),
    accessKey: accessKey?.address,
    sponsor: sponsor?.address,
    grantsKey: keyAuthorization?.address,
    ...rest,
  });
}

interface Nodes {
  anvil: Requester;
  ours: Requester;
  storage: StorageComparison;
}

/** Runs one transaction on both nodes, and throws unless they agree. */
async function compare(w: World, { anvil, ours, storage }: Nodes, plan: Plan) {
  const raw = await sign(w, plan);
  const expected = await observe(anvil, raw, w.time);
  const actual = await observe(ours, raw, w.time);
  try {
    assert.deepEqual(actual.seen, expected.seen);
    for (const call of plan.calls.filter(({ fn }) => fn.stateMutability !== "nonpayable")) {
      assert.equal(await observeCall(ours, call), await observeCall(anvil, call));
    }
  } catch (cause) {
    const refusal = actual.refusal ?? expected.refusal ?? "none";
    throw new Error(`The nodes disagree on ${describe(plan)}\nRefusal: ${refusal}`, { cause });
  }
  if (actual.seen.outcome !== "rejected") await storage.watch(keccak256(raw));
  w.time += STEP;
  return { seen: expected.seen, events: w.learn(expected.seen.logs) };
}

/**
 * Sends `length` random transactions to a fresh anvil and a fresh node of ours, both at T3, and
 * throws at the first difference in outcome, revert data, logs, gas, view results or storage.
 * Returns the number of slots compared at the end.
 */
export async function runDifferential(seed: string, length: number, mix: Mix): Promise<number> {
  const anvil = await startAnvil({ args: ["--no-mining", "--timestamp", `${GENESIS_TIME}`] });
  const ours = createTempoNode({
    hardfork: "T3",
    chainId: CHAIN_ID,
    initialDate: new Date(GENESIS_TIME * 1000),
    mining: { auto: false },
  });
  let sent = 0;
  try {
    const w = new World(seed, ours, GENESIS_TIME + 10 * STEP);
    const genesis = await anvilStorage(anvil);
    await alignGenesis(anvil, ours, genesis, w);
    const storage = new StorageComparison(anvil, ours, genesis);
    const nodes = { anvil, ours, storage };
    for await (const plan of openingTransactions(w)) {
      assert.equal((await compare(w, nodes, plan)).seen.outcome, "success");
    }
    while (++sent <= length) {
      const plan = await anyTransaction(w);
      const { seen, events } = await compare(w, nodes, plan);
      record(mix, plan, seen, events);
      if (sent % TRANSACTIONS_PER_STORAGE_CHECK === 0) await storage.check();
    }
    return await storage.check();
  } catch (cause) {
    throw new Error(`Seed "${seed}" fails at transaction ${sent}`, { cause });
  } finally {
    await ours.close();
    await anvil.stop();
  }
}
