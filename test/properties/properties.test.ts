import assert from "node:assert/strict";
import { after, before, it, mock } from "node:test";
import * as fc from "fast-check";
import { wallClock } from "../../src/node/chain/blocks/clock.ts";
import { Hex } from "ox";
import { KeyAuthorization } from "ox/tempo";

import { HARDFORKS } from "../../src/protocol/forks/hardforks.ts";
import { alice, bob } from "../support/raw-chain.ts";
import { Mix, seeded } from "../support/seeded.ts";
import { signGrant } from "../support/signing.ts";
import { KeyRun } from "./key-run.ts";
import { KEYS, keySteps } from "./key-steps.ts";
import { observe, TOKENS } from "./observe.ts";
import { awaitingSponsor } from "./sponsors.ts";
import {
  ACCOUNTS,
  anyTransaction,
  chainWithContracts,
  recipient,
  STORE,
  token,
  withNonce,
} from "./transactions.ts";

before(() => {
  mock.timers.enable({ apis: ["Date"], now: 1_800_000_000_000 });
  mock.method(wallClock, "millis", () => BigInt(Date.now()));
});
after(() => mock.reset());

/** Holds `check(hardfork, value, mix)` on each fork, with other values for each. */
async function onEveryFork(t, runsPerFork, arbitrary, check) {
  const mix = new Mix();
  const { seed, numRuns } = seeded(runsPerFork);
  for (const [index, hardfork] of HARDFORKS.entries()) {
    const cases = fc.tuple(fc.constant(hardfork), fc.noBias(arbitrary));
    const property = fc.asyncProperty(cases, ([fork, value]) => check(fork, value, mix));
    await fc.assert(property, { seed: seed * HARDFORKS.length + index, numRuns });
  }
  t.diagnostic(String(mix));
  return mix;
}

it("keys keep to their limits, scopes and life, rejections change nothing, and balances add up", async (t) => {
  const mix = await onEveryFork(t, 2, keySteps, async (hardfork, steps, seen) => {
    const run = await KeyRun.start(hardfork, seen);
    for (const step of steps) await run.play(step);
  });
  const reverts = ["CallNotAllowed", "SpendingLimitExceeded", "UnauthorizedCaller"];
  const rejections = ["KeyExpired", "KeyAlreadyRevoked", "KeyNotFound", "SpendingLimitExceeded"];
  mix.assertReached(
    "spent to the unit",
    "spent a refill",
    "ran on its estimate",
    "authorized in its first transaction",
    "reverted to a snapshot",
    ...reverts.map((error) => `reverted: ${error}`),
    ...rejections.map((reason) => `rejected: ${reason}`),
  );
});

it("a transaction succeeds with the gas that was estimated for it", async (t) => {
  const signing = fc.record({ key: fc.constantFrom(undefined, ...KEYS), sponsored: fc.boolean() });
  const sends = fc.array(fc.tuple(anyTransaction, signing), { minLength: 12, maxLength: 16 });
  const limits = TOKENS.map((each) => ({ token: each, limit: 10n ** 9n }));

  const mix = await onEveryFork(t, 1, sends, async (hardfork, list, seen) => {
    const chain = await chainWithContracts(hardfork);
    const authorized = new Set([undefined]);
    for (const [fields, { key, sponsored }] of list) {
      const grant = authorized.has(key) ? undefined : signGrant(alice, key, { limits });
      authorized.add(key);
      const tx = await withNonce(chain, fields);
      const estimate = await chain.rpc("eth_estimateGas", {
        ...tx,
        calls: tx.calls.map((each) => ({ value: "0x0", data: "0x", ...each })),
        from: alice.address,
        ...(sponsored && awaitingSponsor(hardfork)),
        keyId: key?.address,
        keyType: key?.type,
        keyAuthorization: grant && KeyAuthorization.toRpc(grant),
      });
      const sponsor = sponsored ? bob : undefined;
      const gas = BigInt(estimate);
      const { ok, gasUsed } = await chain.send({
        ...tx,
        key,
        sponsor,
        keyAuthorization: grant,
        gas,
      });
      assert.ok(ok, `${gas} gas was too little`);
      seen.add(`signed by ${key?.type ?? "the root key"}`);
      seen.add(gasUsed < 0.9 * Number(gas) ? "needed far more than it used" : "used nearly all");
    }
  });
  const signers = ["the root key", "secp256k1", "p256", "webAuthn"];
  mix.assertReached(...signers.map((name) => `signed by ${name}`), "needed far more than it used");
});

const requesting = (method, ...params) => fc.tuple(fc.constant(method), ...params);
const small = fc.integer({ min: 1, max: 100 });
const word = small.map((value) => Hex.fromNumber(value, { size: 32 }));
const sending = fc.tuple(anyTransaction, fc.constantFrom("now", "now", "gap", "later"));
const change = fc.oneof(
  { weight: 8, arbitrary: sending.map((args) => ["send", ...args]) },
  requesting("evm_mine"),
  requesting("hardhat_mine", small, small),
  requesting("evm_increaseTime", small),
  requesting(
    "evm_setBlockGasLimit",
    small.map((millions) => (millions + 300) * 10 ** 6),
  ),
  requesting("hardhat_setCoinbase", recipient),
  requesting("hardhat_setNextBlockBaseFeePerGas", small),
  requesting("hardhat_setStorageAt", fc.constant(STORE), fc.constant(0), word),
  requesting("hardhat_setCode", recipient, fc.constantFrom("0x", "0x00")),
  requesting("tempo_setTokenBalance", token, fc.constantFrom(...ACCOUNTS.slice(3)), small),
  requesting("pin", small),
  requesting("evm_snapshot"),
);

async function apply(chain, [method, ...params], hashes) {
  const now = Number((await chain.rpc("eth_getBlockByNumber", "pending", false)).timestamp);
  if (method === "pin") return chain.rpc("evm_setNextBlockTimestamp", now + params[0]);
  if (method !== "send") return chain.rpc(method, ...params);
  const [fields, when] = params;
  const tx = await withNonce(chain, fields);
  if (when === "gap" && tx.validBefore === undefined) tx.nonce += 1n;
  if (when === "later") tx.validAfter = now + 10;
  const raw = await chain.sign({ ...tx, gas: 4_000_000n });
  await chain.rpc("eth_sendRawTransaction", raw).then(
    (hash) => hashes.push(hash),
    (error) => assert.match(error.message, /^(replacement transaction underpriced|already known)/),
  );
}

it("reverting to a snapshot restores blocks, state, logs, the pool and the clock", async (t) => {
  const changes = fc.array(change, { minLength: 3, maxLength: 12 });
  const history = fc.tuple(changes, changes, fc.boolean());

  const mix = await onEveryFork(t, 2, history, async (hardfork, [earlier, later, auto], seen) => {
    const chain = await chainWithContracts(hardfork);
    const { rpc } = chain;
    const [kept, undone] = [[], []];
    const receipts = (hashes) =>
      Promise.all(hashes.map((hash) => rpc("eth_getTransactionReceipt", hash).catch(String)));
    const everything = async () => [
      await observe(chain, { accounts: ACCOUNTS }),
      await rpc("eth_getLogs", { fromBlock: "0x0" }),
      await receipts(kept),
    ];
    await rpc("evm_setAutomine", auto);
    for (const each of earlier) await apply(chain, each, kept);
    const [expected, waiting] = [await everything(), await rpc("eth_pendingTransactions")];
    const id = await rpc("evm_snapshot");

    for (const each of later) await apply(chain, each, undone);
    mock.timers.tick(5_000);
    const stillWaiting = new Set((await rpc("eth_pendingTransactions")).map(({ hash }) => hash));
    if (waiting.some(({ hash }) => !stillWaiting.has(hash))) seen.add("brought back to the pool");
    if (undone.some((hash) => stillWaiting.has(hash))) seen.add("taken from the pool");
    if (undone.some((hash) => !stillWaiting.has(hash))) seen.add("taken from a block");

    assert.equal(await rpc("evm_revert", id), true);
    assert.deepEqual(await everything(), expected);
    for (const hash of undone.filter((each) => !kept.includes(each))) {
      assert.equal(await rpc("eth_getTransactionByHash", hash), null);
    }
  });
  mix.assertReached("brought back to the pool", "taken from the pool", "taken from a block");
});
