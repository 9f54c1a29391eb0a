import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { Hex } from "ox";
import { privateKeyToAccount } from "viem/accounts";

import {
  admin,
  alice,
  ALPHA_USD,
  BETA_USD,
  bob,
  call,
  CONTRACT,
  eventsOf,
  FEE_MANAGER,
  feeOf,
  GAS_PRICE,
  limitOf,
  PATH_USD,
  rawChain,
  RECIPIENT,
  transfer,
  USD,
} from "../../support/raw-chain.ts";
import { CHAIN_ID, makeKey, signDelegation, signGrant } from "../../support/signing.ts";

const key = makeKey("p256", "key");
const newcomer = makeKey("secp256k1", "newcomer");

const granting = (fields) => ({ keyAuthorization: signGrant(alice, key, fields) });

/** A chain on which alice has sent a transaction, so that none below pays for her account. */
async function usedChain(hardfork, options) {
  const chain = rawChain(hardfork, options);
  await chain.send();
  return chain;
}

describe("intrinsic gas", () => {
  const scoped = {
    scopes: [
      { address: PATH_USD, selector: "0xa9059cbb", recipients: [RECIPIENT] },
      { address: RECIPIENT },
    ],
  };
  const cases = [
    ["a plain call", "T12", {}, 0],
    ["each further call", "T12", { calls: Array(3).fill({ to: RECIPIENT }) }, 2 * 2_600],
    ["the calldata floor", "T12", { calls: [{ to: RECIPIENT, data: "0x00ff" }] }, 10 * 5],
    [
      "an access list",
      "T12",
      { accessList: [{ address: RECIPIENT, storageKeys: [Hex.random(32)] }] },
      2_400 + 1_900,
    ],
    ["a new nonce key", "T12", { nonceKey: 1n }, 250_000],
    ["a creation", "T12", { calls: [{ data: "0x00" }] }, 500_000 + 4 + 2],
    [
      "a P256 delegation of a new account",
      "T12",
      { authorizationList: [signDelegation(key, { address: CONTRACT })] },
      12_500 + 5_000 + 250_000,
    ],
    ["a grant with a limit at T2", "T2", granting(limitOf(1n)), 7_100 + 2 * 250_000],
    ["a grant with a limit at T3", "T3", granting(limitOf(1n)), 7_100 + 3 * 250_000],
    ["a grant that allows no call", "T12", granting({ scopes: [] }), 12_100 + 2 * 250_000],
    ["a grant with scopes at T3", "T3", granting(scoped), 7_100 + 14 * 250_000],
    [
      "a grant with scopes at T4",
      "T4",
      granting(scoped),
      12_100 + 13 * 250_000 + 3 * 7_000 + 5_000,
    ],
    ["an admin grant", "T12", granting({ isAdmin: true }), 12_100 + 250_000 + 1_500],
  ];
  for (const [name, hardfork, tx, extra] of cases) {
    it(name, async () =>
      assert.equal((await (await usedChain(hardfork)).send(tx)).gasUsed, 21_000 + extra),
    );
  }

  it("a used nonce key, which counts apart from the account's nonce", async () => {
    const chain = rawChain();
    await chain.send({ nonceKey: 1n });
    const receipt = await chain.send({ nonceKey: 1n, nonce: 1n });
    assert.deepEqual(
      [receipt.gasUsed, eventsOf(receipt), await chain.nonceOf(alice)],
      [26_200, ["NonceIncremented", "Transfer"], 0n],
    );
  });

  it("a creation on a nonce key that also makes the account", async () => {
    const receipt = await rawChain().send({ nonceKey: 1n, calls: [{ data: "0x" }] });
    assert.equal(receipt.gasUsed, 21_000 + 500_000 + 2 * 250_000);
  });
});

describe("the fee", () => {
  it("is rounded up, logged last, and all that the payer loses", async () => {
    const chain = await usedChain();
    const before = await chain.balanceOf(ALPHA_USD, alice.address);
    const receipt = await chain.send({ calls: [{ to: RECIPIENT, data: "0x00" }] });
    assert.equal(receipt.gasUsed, 21_010);
    assert.equal(before - (await chain.balanceOf(ALPHA_USD, alice.address)), 421n);
    assert.deepEqual(
      receipt.logs.map(({ address, topics, data }) => [
        address,
        Hex.slice(topics[2], 12),
        BigInt(data),
      ]),
      [[ALPHA_USD, FEE_MANAGER, 421n]],
    );
  });

  it("falls on a sponsor, in the sponsor's token, and not on the key's limit", async () => {
    const chain = rawChain();
    await chain.rpc("tempo_setFeeToken", bob.address, BETA_USD);
    const before = await chain.balanceOf(BETA_USD, bob.address);
    const receipt = await chain.send({
      key,
      sponsor: bob,
      ...granting(limitOf(USD)),
      calls: [transfer(ALPHA_USD, USD)],
    });
    assert.deepEqual(
      [receipt.ok, receipt.feePayer, receipt.feeToken],
      [true, bob.address, BETA_USD],
    );
    assert.equal(before - (await chain.balanceOf(BETA_USD, bob.address)), feeOf(receipt));
  });

  const DEX = "0xdec0000000000000000000000000000000000000";
  const swap = (side) =>
    call(
      DEX,
      `swapExactAmount${side}(address,address,uint128,uint128)`,
      BETA_USD,
      PATH_USD,
      1n,
      1n,
    );
  const pay = transfer(BETA_USD, 1n);
  const prefer = call(FEE_MANAGER, "setUserToken(address)", BETA_USD);
  const reward = call(BETA_USD, "distributeReward(uint256)", 1n);
  const choices = [
    ["the field, before all else", { feeToken: ALPHA_USD, calls: [pay] }, ALPHA_USD],
    ["the token that every call transfers", { calls: [pay, pay] }, BETA_USD],
    ["pathUSD for transfers of two tokens", { calls: [pay, transfer(ALPHA_USD, 1n)] }, PATH_USD],
    [
      "pathUSD for an approval",
      { calls: [call(BETA_USD, "approve(address,uint256)", RECIPIENT, 1n)] },
      PATH_USD,
    ],
    ["what a lone swap sells", { calls: [swap("In")] }, BETA_USD],
    ["what a lone swap for an exact output sells", { calls: [swap("Out")] }, BETA_USD],
    ["pathUSD for two swaps", { calls: [swap("In"), swap("In")] }, PATH_USD],
    ["pathUSD for a new preference in type 0x76", { calls: [prefer] }, PATH_USD],
    ["a reward's token before T7", { calls: [reward] }, BETA_USD, "T6"],
    ["pathUSD for a reward from T7", { calls: [reward] }, PATH_USD, "T7"],
    [
      "pathUSD for a sponsor without a preference",
      { from: alice, sponsor: newcomer, calls: [pay] },
      PATH_USD,
    ],
    [
      "a stored preference, before the token that is sent",
      { from: alice, calls: [pay] },
      ALPHA_USD,
    ],
  ] as const;
  for (const [name, tx, token, hardfork] of choices) {
    it(`is paid in ${name}`, async () => {
      const chain = rawChain(hardfork);
      await chain.rpc("tempo_fundAddress", newcomer.address);
      assert.equal((await chain.send({ from: newcomer, ...tx })).feeToken, token);
    });
  }

  it("is paid in the token that a type 2 transaction makes the preference", async () => {
    const tx = { chainId: CHAIN_ID, nonce: 0, gas: 1_000_000n, maxFeePerGas: GAS_PRICE, ...prefer };
    const raw = await privateKeyToAccount(alice.privateKey).signTransaction(tx);
    assert.equal((await rawChain().sendRaw(raw)).feeToken, BETA_USD);
  });
});

describe("refunds", () => {
  // Sets slot 0, then clears it again.
  const SET_AND_CLEAR = "0x60015f555f5f55";
  const gasOf = async (hardfork, code) => {
    const chain = await usedChain(hardfork);
    await chain.rpc("hardhat_setCode", CONTRACT, code);
    for (let slot = 1; slot <= 3; slot++) {
      await chain.rpc(
        "hardhat_setStorageAt",
        CONTRACT,
        Hex.fromNumber(slot),
        Hex.fromNumber(1, { size: 32 }),
      );
    }
    return (await chain.send({ calls: [{ to: CONTRACT }] })).gasUsed;
  };

  it("are capped at a fifth before T7", async () => {
    const spent = 21_000 + 3 * (5 + 5_000);
    assert.equal(await gasOf("T6", "0x5f6001555f6002555f600355"), spent - Math.floor(spent / 5));
  });

  it("settle storage credits without a cap from T7", async () => {
    const plain = 21_000 + 9 + 2_200 + 100;
    assert.equal(await gasOf("T6", SET_AND_CLEAR), plain + 250_000 - 19_900);
    assert.equal(await gasOf("T7", SET_AND_CLEAR), plain + 2_100 + 100 + 2_800);
  });

  it("reach the cap before T7 when a call refills the balance that the fee emptied", async () => {
    const gasWith = async (balance) => {
      const chain = rawChain("T6");
      await chain.fund(ALPHA_USD, admin, balance);
      const calls = [call(ALPHA_USD, "mint(address,uint256)", admin.address, 1n)];
      return (await chain.send({ from: admin, calls })).gasUsed;
    };
    const spent = await gasWith(100_001n);
    assert.equal(await gasWith(100_000n), spent - Math.floor(spent / 5));
  });

  it("earn no credit for emptying the balance that pays the fee", async () => {
    const chain = rawChain();
    const credits = async (token) =>
      BigInt(
        await chain.view(
          call("0x1060000000000000000000000000000000000000", "balanceOf(address)", token),
        ),
      );
    await chain.fund(ALPHA_USD, alice, 100_001n);
    await chain.fund(BETA_USD, alice, 1n);
    const calls = [ALPHA_USD, BETA_USD].map((token) => transfer(token, 1n, newcomer.address));
    await chain.rpc("tempo_fundAddress", newcomer.address);
    assert.ok((await chain.send({ calls })).ok);
    assert.deepEqual([await credits(ALPHA_USD), await credits(BETA_USD)], [0n, 1n]);
  });
});
