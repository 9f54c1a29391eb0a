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
});
