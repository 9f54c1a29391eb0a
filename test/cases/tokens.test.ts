import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { concatHex, maxUint64, numberToHex, size } from "viem";

import { feeAmmAbi } from "../../src/protocol/abis/fee-manager.ts";
import { tip20Abi } from "../../src/protocol/abis/tip20.ts";
import { FEE_MANAGER, GENESIS_TOKENS, PATH_USD } from "../../src/protocol/addresses.ts";
import {
  addressOf,
  call,
  createTestToken,
  fixedKey,
  testChain,
  testKey,
} from "../evidence/support.ts";

const PAYEE = addressOf(fixedKey(9));

function start(t, hardfork = "T12", options = {}) {
  const chain = testChain(hardfork, { accounts: [testKey(0), testKey(1)], ...options });
  t.after(() => chain.node.close());
  const receiptOf = ({ hash }) => chain.request("eth_getTransactionReceipt", hash);
  return { ...chain, receiptOf, admin: chain.sender(testKey(0)) };
}

/** A new USD token that can pay fees, of which `admin` holds 100.00. */
async function feeToken(admin) {
  const token = await createTestToken(admin);
  await admin.send([
    call(token, tip20Abi, "mint", admin.address, 100_000_000n),
    call(FEE_MANAGER, feeAmmAbi, "mint", token, PATH_USD, 100_000_000n, admin.address),
  ]);
  return token;
}

describe("tokens on a running chain", () => {
  it("answer a contract's `decimals()`, also from its constructor", async (t) => {
    const { request, receiptOf, admin } = start(t);
    // mstore(0, selector); staticcall(gas, pathUSD, 28, 4, 0, 32): the answer lands in memory word 0.
    const ask = concatHex(["0x63313ce5675f52", "0x60205f6004601c73", PATH_USD, "0x5afa50"]);
    const runtime = concatHex([ask, "0x60205ff3"]);
    // sstore(0, mload(0)), then return the code that ends this one.
    const length = numberToHex(size(runtime), { size: 1 });
    const deploy = concatHex(["0x5f515f55", "0x60", length, "0x80803803", "0x5f39", "0x5ff3"]);

    const data = concatHex([ask, deploy, runtime]);
    const hash = await request("eth_sendTransaction", { from: admin.address, data });
    const { contractAddress } = await receiptOf({ hash });
    const six = numberToHex(6, { size: 32 });
    assert.equal(await request("eth_getStorageAt", contractAddress, "0x0", "latest"), six);
    assert.equal(await request("eth_call", { to: contractAddress }, "latest"), six);
  });

  it("pay for their own transfers, but not for `grantRole`, `mint` or `approve`", async (t) => {
    const { sender, receiptOf, read, admin } = start(t);
    const issuer = sender(fixedKey(5));
    await admin.send(call(PATH_USD, tip20Abi, "transfer", issuer.address, 200_000_000n));
    const token = await feeToken(issuer);
    const paidIn = async (...request) =>
      (await receiptOf(await issuer.sendPlain(call(token, tip20Abi, ...request)))).feeToken;

    const pauser = await read(call(token, tip20Abi, "PAUSE_ROLE"));
    assert.equal(await paidIn("grantRole", pauser, PAYEE), PATH_USD);
    assert.equal(await paidIn("mint", PAYEE, 1n), PATH_USD);
    assert.equal(await paidIn("approve", PAYEE, 1n), PATH_USD);
    assert.equal(await paidIn("transfer", PAYEE, 1n), token);
  });

  it("blame the fee when a whole balance of the fee token cannot be sent", async (t) => {
    const { request } = start(t, "T12", { throwOnTransactionFailures: true });
    const { to, data } = call(GENESIS_TOKENS.AlphaUSD, tip20Abi, "transfer", PAYEE, maxUint64);
    const price = { gas: numberToHex(1_000_000), gasPrice: numberToHex(20_000_000_000) };
    const sending = request("eth_sendTransaction", {
      from: addressOf(testKey(1)),
      to,
      data,
      ...price,
    });
    const message =
      /InsufficientBalance.*another 0.02 is set aside for this transaction's fee, so send less/s;
    await assert.rejects(sending, { code: 3, message });
  });

  it("refund the fee of the transaction that pauses them, and keep rewards right", async (t) => {
    const { request, receiptOf, read, admin } = start(t, "T6");
    const token = await feeToken(admin);
    const on = (...request) => call(token, tip20Abi, ...request);
    await admin.send([
      on("grantRole", await read(on("PAUSE_ROLE")), admin.address),
      on("setRewardRecipient", admin.address),
    ]);

    const pause = { from: admin.address, to: token, data: on("pause").data, gas: "0x100000" };
    const hash = await request("eth_sendTransaction", { ...pause, feeToken: token });
    const { gasUsed, effectiveGasPrice } = await receiptOf({ hash });
    const fee = (BigInt(gasUsed) * BigInt(effectiveGasPrice) + 10n ** 12n - 1n) / 10n ** 12n;
    assert.equal(await read(on("paused")), true);
    assert.equal(await read(on("balanceOf", admin.address)), 100_000_000n - fee);
    assert.equal(await read(on("optedInSupply")), 100_000_000n - fee);
  });
});
