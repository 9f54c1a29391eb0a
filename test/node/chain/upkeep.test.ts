import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { Hex } from "ox";

import {
  admin,
  alice,
  ALPHA_USD,
  BETA_USD,
  bob,
  call,
  FEE_MANAGER,
  KEYCHAIN,
  rawChain,
  transfer,
} from "../../support/raw-chain.ts";
import { makeKey, signGrant } from "../../support/signing.ts";

const key = makeKey("p256", "waiting");
const LIMIT = 10_000_000n;

const prefer = call(FEE_MANAGER, "setUserToken(address)", BETA_USD);
const raiseLimit = (token) =>
  call(KEYCHAIN, "updateSpendingLimit(address,address,uint256)", key.address, token, 2n * LIMIT);

/** Schedules a transaction of Alice's, lets `meanwhile` run, and gives its receipt once it is due. */
async function scheduled(fields, meanwhile) {
  const chain = rawChain();
  const limits = [{ token: ALPHA_USD, limit: LIMIT }];
  await chain.send({ keyAuthorization: signGrant(alice, key, { limits }) });
  const validAfter = (await chain.freeze()) + 100;
  const raw = await chain.sign({ nonceKey: 1n, validAfter, ...fields });
  const hash = await chain.rpc("eth_sendRawTransaction", raw);
  await meanwhile(chain);
  await chain.rpc("evm_mine", Hex.fromNumber(validAfter));
  return chain.rpc("eth_getTransactionReceipt", hash);
}

const assertMined = async (receipt) => assert.equal((await receipt).status, "0x1");

describe("a waiting transaction", () => {
  it("is dropped when its payer picks another fee token, unless it names one", async () => {
    const byAlice = (chain) => chain.run(alice, prefer);
    await assert.rejects(scheduled({}, byAlice), /dropped from the pool\n.*changed its fee token/);
    await assertMined(scheduled({ feeToken: ALPHA_USD }, byAlice));
    await assertMined(scheduled({}, (chain) => chain.run(bob, prefer)));
  });

  it("is dropped when its key's limit in the fee token changes, even upwards", async () => {
    const raise = (token) => (chain) => chain.run(alice, raiseLimit(token));
    await assert.rejects(scheduled({ key }, raise(ALPHA_USD)), /the limit of key .* changed/);
    await assertMined(scheduled({ key }, raise(BETA_USD)));
    await assertMined(scheduled({}, raise(ALPHA_USD)));
  });

  it("is dropped when its payer runs dry for a while", async () => {
    const dip = async (chain) => {
      await chain.run(alice, transfer(BETA_USD, await chain.balanceOf(BETA_USD, alice.address)));
      await chain.run(admin, transfer(BETA_USD, LIMIT, alice.address));
    };
    await assert.rejects(scheduled({ feeToken: BETA_USD }, dip), /insufficient funds/);
    await assertMined(scheduled({}, dip));
  });

  it("is dropped when its fee token is paused for a while", async () => {
    const pause = async (chain) => {
      for (const name of ["PAUSE_ROLE", "UNPAUSE_ROLE"]) {
        const role = await chain.view(call(BETA_USD, `${name}()`));
        await chain.run(admin, call(BETA_USD, "grantRole(bytes32,address)", role, admin.address));
      }
      await chain.run(admin, call(BETA_USD, "pause()"));
      await chain.run(admin, call(BETA_USD, "unpause()"));
    };
    await assert.rejects(scheduled({ feeToken: BETA_USD }, pause), /is paused/);
    await assertMined(scheduled({}, pause));
  });

  it("is dropped when its fee token refuses everybody for a while", async () => {
    const usePolicy = (id) => call(BETA_USD, "changeTransferPolicyId(uint64)", id);
    const block = async (chain) => {
      await chain.run(admin, usePolicy(0n));
      await chain.run(admin, usePolicy(1n));
    };
    await assert.rejects(scheduled({ feeToken: BETA_USD }, block), /policy/i);
    await assertMined(scheduled({}, block));
  });
});

describe("a transaction that waits until near its end", () => {
  const newKey = makeKey("secp256k1", "short-lived");

  /** The receipt of a transaction that starts at `start`, once that second is mined. */
  async function startingAt(fieldsFor) {
    const chain = rawChain();
    const start = (await chain.freeze()) + 60;
    const fields = await fieldsFor(start, chain);
    const raw = await chain.sign({ nonceKey: 1n, validAfter: start, ...fields });
    const hash = await chain.rpc("eth_sendRawTransaction", raw);
    await chain.rpc("evm_mine", Hex.fromNumber(start));
    return chain.rpc("eth_getTransactionReceipt", hash);
  }

  it("needs a window of three seconds", async () => {
    const lasting = (seconds) => startingAt((start) => ({ validBefore: start + seconds }));
    await assert.rejects(lasting(2), /too close to current time.*\n.*while it waits/);
    await assertMined(lasting(3));
  });

  it("needs a key that outlasts its start by three seconds", async () => {
    for (const inline of [true, false]) {
      const lasting = (seconds) =>
        startingAt(async (start, chain) => {
          const keyAuthorization = signGrant(alice, newKey, { expiry: start + seconds });
          if (inline) return { key: newKey, keyAuthorization };
          await chain.send({ keyAuthorization });
          return { key: newKey };
        });
      await assert.rejects(lasting(2), /Access key expired/);
      await assertMined(lasting(3));
    }
  });

  it("is dropped if its nonce is still not due three seconds before its deadline", async () => {
    async function gapFilledAt(secondsLeft) {
      const chain = rawChain();
      const validBefore = (await chain.freeze()) + 60;
      const raw = await chain.sign({ nonce: 1n, validBefore });
      const hash = await chain.rpc("eth_sendRawTransaction", raw);
      await chain.rpc("evm_setNextBlockTimestamp", Hex.fromNumber(validBefore - secondsLeft));
      await chain.send({ nonce: 0n });
      return chain.rpc("eth_getTransactionReceipt", hash);
    }
    await assert.rejects(gapFilledAt(3), /too close to current time/);
    await assertMined(gapFilledAt(4));
  });
});
