import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { AbiEvent, AbiParameters, ContractAddress, Hex } from "ox";
import { KeyAuthorization } from "ox/tempo";
import { privateKeyToAccount } from "viem/accounts";

import {
  admin,
  alice,
  ALPHA_USD,
  BETA_USD,
  bob,
  call,
  EXPIRING,
  FEE_MANAGER,
  GAS_PRICE,
  KEYCHAIN,
  PATH_USD,
  rawChain,
  RECIPIENT,
  transfer,
} from "../../support/raw-chain.ts";
import { CHAIN_ID, makeKey, signDelegation, signGrant } from "../../support/signing.ts";

const key = makeKey("p256", "key");
const newcomer = makeKey("secp256k1", "newcomer");
const CONTRACT = "0x000000000000000000000000000000000000c0de";
const USD = 1_000_000n;

const EVENTS = Object.fromEntries(
  [
    "NonceIncremented(address,uint256,uint64)",
    "KeyAuthorized(address,address,uint8,uint64)",
    "AdminKeyAuthorized(address,address)",
    "AccessKeySpend(address,address,address,uint256,uint256)",
    "Transfer(address,address,uint256)",
  ].map((event) => [AbiEvent.getSelector(`event ${event}`), event.split("(")[0]]),
);
const eventsOf = ({ logs }) => logs.map(({ topics }) => EVENTS[topics[0]]);
const feeOf = ({ gasUsed }) => BigInt(Math.ceil(gasUsed / 50));
const granting = (fields) => ({ keyAuthorization: signGrant(alice, key, fields) });
const limitOf = (limit, token = ALPHA_USD) => ({ limits: [{ token, limit }] });
const remaining = async (chain, token = ALPHA_USD) =>
  BigInt(
    Hex.slice(
      await chain.view(
        call(
          KEYCHAIN,
          "getRemainingLimitWithPeriod(address,address,address)",
          alice.address,
          key.address,
          token,
        ),
      ),
      0,
      32,
    ),
  );
const createdBy = ({ address }, nonce) =>
  ContractAddress.fromCreate({ from: address, nonce }).toLowerCase();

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
  ];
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

describe("a batch", () => {
  it("keeps nothing of its calls if one fails, and says which", async () => {
    const chain = rawChain("T12", { throwOnTransactionFailures: true });
    await chain.fund(BETA_USD, alice, 5n);
    await assert.rejects(
      chain.send({ calls: [transfer(BETA_USD, 3n), transfer(BETA_USD, 3n), { to: RECIPIENT }] }),
      {
        code: 3,
        message:
          /^execution reverted: TIP20 token error: InsufficientBalance\(InsufficientBalance \{ available: 2, required: 3, token: 0x20c0+2 \}\)\ncall 2 of 3 failed/,
      },
    );
    assert.deepEqual(
      [await chain.balanceOf(BETA_USD, RECIPIENT), await chain.nonceOf(alice)],
      [0n, 1n],
    );
  });

  it("gets unused gas back after a revert, and none after a halt", async () => {
    const chain = await usedChain();
    await chain.rpc("hardhat_setCode", CONTRACT, "0x5f5ffd");
    assert.equal((await chain.send({ calls: [{ to: CONTRACT }] })).gasUsed, 21_004);
    await chain.rpc("hardhat_setCode", CONTRACT, "0xfe");
    assert.equal((await chain.send({ calls: [{ to: CONTRACT }] })).gasUsed, 5_000_000);
  });

  it("shares transient storage between its calls", async () => {
    const chain = rawChain();
    // Adds one to transient slot 0, and returns the sum.
    await chain.rpc("hardhat_setCode", CONTRACT, "0x60015f5c01805f5d5f5260205ff3");
    assert.equal(
      BigInt(
        await chain.view({ calls: [{ to: CONTRACT, data: "0x", value: "0x0" }], to: CONTRACT }),
      ),
      2n,
    );
  });

  it("uses up the account's nonce for a failed creation only on key 0", async () => {
    const chain = rawChain();
    const failing = [{ data: "0x00" }, transfer(PATH_USD, 2n ** 100n)];
    assert.equal((await chain.send({ calls: failing })).ok, false);
    assert.equal((await chain.send({ calls: failing, nonceKey: 1n })).ok, false);
    assert.equal(await chain.nonceOf(alice), 1n);
    await chain.send({ calls: [{ data: "0x60015ff3" }], nonceKey: 2n });
    assert.deepEqual(
      [await chain.rpc("eth_getCode", createdBy(alice, 1n), "latest"), await chain.nonceOf(alice)],
      ["0x00", 2n],
    );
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

describe("delegations", () => {
  const codeOf = (chain, { address }) => chain.rpc("eth_getCode", address, "latest");
  const DELEGATED = `0xef0100${CONTRACT.slice(2)}`;

  it("survive failed calls, and end with the zero address", async () => {
    const chain = rawChain();
    const authorizationList = [signDelegation(alice, { address: CONTRACT, nonce: 1n })];
    assert.equal(
      (await chain.send({ authorizationList, calls: [transfer(PATH_USD, 2n ** 100n)] })).ok,
      false,
    );
    assert.deepEqual([await codeOf(chain, alice), await chain.nonceOf(alice)], [DELEGATED, 2n]);
    await chain.send({
      authorizationList: [signDelegation(alice, { address: `0x${"00".repeat(20)}`, nonce: 3n })],
    });
    assert.equal(await codeOf(chain, alice), "0x");
  });

  it("are skipped for another chain or nonce, or if an access key signed", async () => {
    const chain = rawChain();
    const byKey = signDelegation(key, { address: CONTRACT });
    byKey.signature = {
      type: "keychain",
      version: "v2",
      userAddress: bob.address,
      inner: byKey.signature,
    };
    const skipped = [{ chainId: 1 }, { nonce: 1n }].map((fields) =>
      signDelegation(bob, { address: CONTRACT, ...fields }),
    );
    const forAnyChain = signDelegation(admin, { address: CONTRACT, chainId: 0 });
    assert.ok((await chain.send({ authorizationList: [...skipped, byKey, forAnyChain] })).ok);
    assert.deepEqual(
      [await codeOf(chain, bob), await codeOf(chain, key), await codeOf(chain, admin)],
      ["0x", "0x", DELEGATED],
    );
  });
});

describe("an access key", () => {
  it("is registered by its first use, with the logs in the node's order", async () => {
    const chain = rawChain();
    const receipt = await chain.send({
      key,
      nonceKey: 1n,
      ...granting(limitOf(100n * USD)),
      calls: [transfer(ALPHA_USD, 10n * USD)],
    });
    assert.deepEqual(eventsOf(receipt), [
      "NonceIncremented",
      "KeyAuthorized",
      "AccessKeySpend",
      "AccessKeySpend",
      "Transfer",
      "Transfer",
    ]);
    assert.equal(await remaining(chain), 90n * USD - feeOf(receipt));
  });

  it("cannot send its whole limit while it pays the fee from it", async () => {
    const chain = rawChain("T12", { throwOnTransactionFailures: true });
    await chain.send(granting(limitOf(100n * USD)));
    await assert.rejects(chain.send({ key, calls: [transfer(ALPHA_USD, 100n * USD)] }), {
      code: 3,
      message: /SpendingLimitExceeded.*\n.*fee/,
    });
  });

  it("pays for an overspend from its limit, and nothing arrives", async () => {
    const chain = rawChain();
    await chain.send(granting(limitOf(10n * USD)));
    const receipt = await chain.send({ key, calls: [transfer(ALPHA_USD, 11n * USD)] });
    assert.deepEqual([receipt.ok, eventsOf(receipt)], [false, ["AccessKeySpend", "Transfer"]]);
    assert.deepEqual(
      [await remaining(chain), await chain.balanceOf(ALPHA_USD, RECIPIENT)],
      [10n * USD - feeOf(receipt), 0n],
    );
  });

  it("runs no call of a batch that leaves its scopes, and stays registered", async () => {
    const chain = rawChain("T12", { throwOnTransactionFailures: true });
    const calls = [transfer(ALPHA_USD, 1n), transfer(BETA_USD, 1n)];
    await assert.rejects(
      chain.send({ key, calls, ...granting({ scopes: [{ address: ALPHA_USD }] }) }),
      {
        data: "0x576b38b4",
        message:
          /^execution reverted: Account keychain error: CallNotAllowed\(CallNotAllowed\)\ncall 2 of 2/,
      },
    );
    assert.equal(await chain.balanceOf(ALPHA_USD, RECIPIENT), 0n);
    assert.ok((await chain.send({ key, calls: calls.slice(0, 1) })).ok);
  });

  it("runs out of gas in the scope check, which is metered", async () => {
    const chain = rawChain();
    await chain.send(granting());
    const receipt = await chain.send({ key, gas: 21_000n + 8_000n + 2_099n });
    assert.deepEqual([receipt.ok, receipt.gasUsed], [false, 31_099]);
    assert.ok((await chain.send({ key, gas: 21_000n + 8_000n + 2_100n })).ok);
  });

  it("may authorise another key if it is an admin", async () => {
    const chain = rawChain();
    assert.deepEqual(eventsOf(await chain.send(granting({ isAdmin: true }))), [
      "KeyAuthorized",
      "AdminKeyAuthorized",
      "Transfer",
    ]);
    assert.ok(
      (
        await chain.send({
          key,
          keyAuthorization: signGrant(key, newcomer, { account: alice.address }),
        })
      ).ok,
    );
    assert.equal((await chain.send({ key: newcomer })).from, alice.address);
  });

  it("may deploy at T2", async () => {
    const receipt = await rawChain("T2").send({ key, ...granting(), calls: [{ data: "0x00" }] });
    assert.equal(receipt.contractAddress, createdBy(alice, 0n));
  });
});

describe("an estimate", () => {
  const passkey = makeKey("webAuthn", "passkey");
  const keyAuthorization = signGrant(alice, passkey, {
    ...limitOf(10n * USD),
    scopes: [{ address: ALPHA_USD }],
  });
  const estimate = (chain, calls, fields) =>
    chain.rpc("eth_estimateGas", {
      from: alice.address,
      calls: calls.map((call) => ({ value: "0x0", ...call })),
      keyId: passkey.address,
      keyType: "webAuthn",
      keyAuthorization: KeyAuthorization.toRpc(keyAuthorization),
      ...fields,
    });

  it("counts the grant, the key, the batch and the nonce, and suffices", async () => {
    const chain = rawChain();
    const calls = [transfer(ALPHA_USD, USD), transfer(ALPHA_USD, USD, newcomer.address)];
    const validBefore = (await chain.freeze()) + 200;
    const gas = BigInt(
      await estimate(chain, calls, {
        nonceKey: Hex.fromNumber(EXPIRING),
        validBefore: Hex.fromNumber(validBefore),
      }),
    );
    const receipt = await chain.send({
      key: passkey,
      keyAuthorization,
      calls,
      gas,
      nonceKey: EXPIRING,
      validBefore,
      sponsor: bob,
    });
    assert.ok(receipt.ok);
    assert.ok(gas < receipt.gasUsed * 1.03);
  });

  it("fails already for a call over the limit or out of scope", async () => {
    await assert.rejects(estimate(rawChain(), [transfer(ALPHA_USD, 11n * USD)]), {
      code: 3,
      data: "0x8a9e71ea",
    });
    await assert.rejects(estimate(rawChain(), [transfer(BETA_USD, 1n)]), {
      code: 3,
      data: "0x576b38b4",
    });
  });
});

describe("a failure's message", () => {
  const failureOf = async (code, request = {}) => {
    const chain = rawChain();
    await chain.rpc("hardhat_setCode", CONTRACT, code);
    return chain
      .view({ from: alice.address, to: CONTRACT, ...request })
      .then(assert.fail, (error) => error.message);
  };
  const ECHO_AS_REVERT = "0x365f5f37365ffd";

  it("has Solidity's reason or panic", async () => {
    const reason = Hex.concat(
      "0x08c379a0",
      AbiParameters.encode([{ type: "string" }], ["not yet"]),
    );
    assert.match(
      await failureOf(ECHO_AS_REVERT, { data: reason }),
      /^execution reverted: not yet$/m,
    );
    const panic = Hex.concat("0x4e487b71", Hex.fromNumber(0x12, { size: 32 }));
    assert.match(
      await failureOf(ECHO_AS_REVERT, { data: panic }),
      /^execution reverted: panic: division or modulo by zero \(0x12\)$/m,
    );
    assert.match(await failureOf(ECHO_AS_REVERT, { data: "0xdeadbeef" }), /^execution reverted$/m);
  });

  it("keeps a precompile's explanation when a contract passes its error up", async () => {
    // Forwards its calldata to BetaUSD, and reverts with the answer.
    const forwarder = `0x365f5f375f5f365f5f73${BETA_USD.slice(2)}5af13d5f5f3e3d5ffd`;
    const message = await failureOf(forwarder, { data: transfer(BETA_USD, 7n * USD).data });
    assert.match(
      message,
      /^execution reverted: TIP20 token error: InsufficientBalance.*\n.*has 0\.00 BetaUSD and needs 7\.00/,
    );
  });

  it("names the price of a new slot when that ran out the gas", async () => {
    const message = await failureOf("0x60015f55", { gas: Hex.fromNumber(400_000) });
    assert.match(
      message,
      /^out of gas: gas required exceeds: 400000\n.*new storage slot costs 250,000.*400,000/,
    );
  });
});
