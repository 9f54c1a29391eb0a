// Checks of the keychain that only an unusual call reaches. Each test fails if its check is removed.
import assert from "node:assert/strict";
import { it } from "node:test";

import {
  setTransactionKey,
  setTransactionOrigin,
} from "../../../src/node/precompiles/account-keychain/access.ts";
import { checkCallScopes } from "../../../src/node/precompiles/account-keychain/scope-check.ts";
import { chargeFee, refundFee } from "../../../src/node/precompiles/account-keychain/spending.ts";
import { Context } from "../../../src/node/storage/context.ts";
import { keychain, NEVER, pathUSD, ZERO } from "../../conformance/toolkit/calls.ts";
import { START, storageChain } from "../../support/storage-chain.ts";

const [OWNER, KEY, SHOP] = ["a1", "11", "b2"].map((byte) => `0x${byte.repeat(20)}`);
const limit = { token: pathUSD.address, amount: 100n, period: 0n };
const COLD_READ = 2_100;

function account(hardfork, caller = OWNER) {
  const chain = storageChain(hardfork);
  const begin = (env) => setTransactionOrigin(Context.unmetered(env), caller);
  return { chain, send: (call) => chain.call(call, { caller }, begin) };
}

function asKey(chain, step, amount) {
  chain.transact((env) => {
    const ctx = Context.unmetered(env);
    setTransactionOrigin(ctx, OWNER);
    setTransactionKey(ctx, KEY);
    step(ctx, OWNER, pathUSD.address, amount);
  });
}

function authorize(fields = {}) {
  const free = {
    expiry: NEVER,
    enforceLimits: false,
    limits: [],
    allowAnyCalls: true,
    allowedCalls: [],
  };
  return keychain.authorizeKey(KEY, 0, { ...free, ...fields });
}

it("lets the zero address manage no keys, although a call without a sender comes from it", () => {
  assert.equal(account("T12", ZERO).send(authorize()).failure.errorName, "UnauthorizedCaller");
});

it("refuses two limits for one token", () => {
  const twice = authorize({ enforceLimits: true, limits: [limit, limit] });
  assert.equal(account("T3").send(twice).failure.errorName, "InvalidSpendingLimit");
});

it("drops the limits of a T2 key that does not enforce them", () => {
  const { send } = account("T2");
  send(keychain.authorizeKey(KEY, 0, NEVER, false, [limit]));
  assert.equal(send(keychain.getKey(OWNER, KEY)).value.enforceLimits, false);
  assert.equal(send(keychain.getRemainingLimit(OWNER, KEY, pathUSD)).value, 0n);
});

it("reads no limit for a key that is not there, and nothing at all for the root key", () => {
  const input = 4 * 6;
  assert.equal(
    account("T2").send(keychain.getRemainingLimit(OWNER, KEY, pathUSD)).gasUsed,
    input + COLD_READ,
  );
  assert.equal(
    account("T3").send(keychain.getRemainingLimitWithPeriod(OWNER, ZERO, pathUSD)).gasUsed,
    input,
  );
});

it("finds a repeated selector in its turn, and from T11 before any other fault of the rules", () => {
  const selectorRules = [[SHOP], []].map((recipients) => ({ selector: "0x12345678", recipients }));
  const call = authorize({ allowAnyCalls: false, allowedCalls: [{ target: SHOP, selectorRules }] });
  assert.match(account("T10").send(call).failure.explanation, /cannot have recipients/);
  assert.match(account("T11").send(call).failure.explanation, /twice/);
});

it("lets the root key create a contract, and not even an unscoped access key", () => {
  const { chain, send } = account("T3");
  send(authorize());
  const check = (keyId) =>
    chain.transact((env) =>
      checkCallScopes(Context.unmetered(env), OWNER, keyId, [{ data: new Uint8Array() }]),
    );
  check(ZERO);
  assert.throws(() => check(KEY), { errorName: "CallNotAllowed" });
});

it("refunds no fee to the limit of a key that is no longer active", () => {
  const { chain, send } = account("T2");
  send(keychain.authorizeKey(KEY, 0, START + 10n, true, [limit]));
  asKey(chain, chargeFee, 30n);
  chain.time += 10n;
  asKey(chain, refundFee, 30n);
  assert.equal(send(keychain.getRemainingLimit(OWNER, KEY, pathUSD)).value, 70n);
});

// As on a fork of a live chain, where a key may be older than the rules.
it("goes on counting a limit that T2 stored, which has no maximum and may be 2^256-1", () => {
  for (const amount of [100n, 2n ** 256n - 1n]) {
    const [before, { chain, send }] = [account("T2"), account("T7")];
    before.send(keychain.authorizeKey(KEY, 0, NEVER, true, [{ ...limit, amount }]));
    chain.world = before.chain.world;
    asKey(chain, chargeFee, 30n);
    asKey(chain, refundFee, 10n);
    const [left] = send(keychain.getRemainingLimitWithPeriod(OWNER, KEY, pathUSD)).value;
    assert.equal(left, amount - 20n);
  }
});
