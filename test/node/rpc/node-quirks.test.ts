// Where Tempo's node answers in a way that one would not guess, and a test must meet the same.
import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { encodeFunctionData, getContractAddress, maxUint256, parseAbi, toHex } from "viem";

import {
  ALICE,
  ALPHA_USD,
  BOB,
  GWEI,
  startChain,
  STRANGER,
  transferCall,
} from "../../support/chain.ts";
import { devAccount } from "../../support/node.ts";

const MANUAL = { mining: { auto: false } };

describe("a receipt's contractAddress", () => {
  /** Leaves one byte of code. */
  const calls = [{ data: "0x60015ff3" }];
  const gas = 2_000_000n;
  const addressAt = (nonce) => getContractAddress({ from: ALICE, nonce }).toLowerCase();
  const warningsOf = (t) => {
    const warnings = [];
    t.mock.method(process, "emitWarning", (text) => warnings.push(text));
    return warnings;
  };

  it("follows the nonce field, and one warning says where the contract is", async (t) => {
    const { rpc, send, sendSigned, receipt, block, time } = startChain(MANUAL);
    const warnings = warningsOf(t);
    await send({ to: ALICE });
    const keyed = await sendSigned({ calls, gas, nonceKey: 7n });
    const validBefore = (await time()) + 200;
    const expiring = await sendSigned({ calls, gas, nonceKey: maxUint256, nonce: 9, validBefore });
    await block("pending");
    assert.deepEqual(warnings, []);

    await rpc("evm_mine");
    await rpc("debug_traceTransaction", keyed, { tracer: "callTracer" });
    assert.equal((await receipt(keyed)).contractAddress, addressAt(0n));
    assert.equal((await receipt(expiring)).contractAddress, addressAt(9n));
    const codes = [0n, 1n, 2n, 9n].map((nonce) => rpc("eth_getCode", addressAt(nonce), "latest"));
    assert.deepEqual(await Promise.all(codes), ["0x", "0x00", "0x00", "0x"]);
    assert.equal(warnings.length, 2);
    assert.match(warnings[0], RegExp(`at ${addressAt(1n)}, .* says ${addressAt(0n)}.*nonce key 7`));
    assert.match(warnings[1], RegExp(`at ${addressAt(2n)}, .*an expiring nonce`));
  });

  it("brings no warning where it is right, or nothing was deployed", async (t) => {
    const { sendSigned, receipt } = startChain({ throwOnTransactionFailures: false });
    const warnings = warningsOf(t);
    const hashes = [
      await sendSigned({ calls, gas, nonceKey: 7n }),
      await sendSigned({ calls, gas, nonce: 1, feePayer: devAccount(1) }),
      await sendSigned({ calls: [{ data: "0xfe" }], gas, nonceKey: 8n }),
      await sendSigned({ nonceKey: 9n }),
    ];
    const receipts = await Promise.all(hashes.map(receipt));
    assert.deepEqual(
      receipts.map(({ contractAddress }) => contractAddress),
      [addressAt(0n), addressAt(1n), addressAt(0n), null],
    );
    assert.deepEqual(warnings, []);
  });
});

describe("the pool", () => {
  it("rounds a replacement's 10% up", async () => {
    const { sendSigned } = startChain(MANUAL);
    await sendSigned({ maxPriorityFeePerGas: 1n });
    const replace = (tip) => sendSigned({ maxFeePerGas: 22n * GWEI, maxPriorityFeePerGas: tip });
    await assert.rejects(replace(1n), /replacement transaction underpriced/);
    await replace(2n);
  });

  it("takes a legacy transaction to have no tip to outbid", async () => {
    const { rpc, send, sendSigned, block } = startChain(MANUAL);
    await send({ to: BOB, gasPrice: toHex(20n * GWEI) });
    const hash = await sendSigned({ maxFeePerGas: 22n * GWEI, maxPriorityFeePerGas: 1n });
    await rpc("evm_mine");
    assert.deepEqual((await block()).transactions, [hash]);
  });

  it("knows an expiring transaction again under another sponsor", async () => {
    const { sendSigned, time } = startChain(MANUAL);
    const fields = { nonceKey: maxUint256, validBefore: (await time()) + 200 };
    await sendSigned({ ...fields, feePayer: devAccount(1) });
    await assert.rejects(sendSigned({ ...fields, feePayer: devAccount(2) }), {
      message: /^already known/,
    });
  });
});

describe("an estimate or fill", () => {
  it("counts the sender as the payer until a sponsor has signed", async () => {
    const { rpc } = startChain();
    const request = { from: ALICE, calls: [{ ...transferCall(), value: "0x0" }] };
    assert.equal(
      await rpc("eth_estimateGas", { ...request, feePayer: BOB }),
      await rpc("eth_estimateGas", request),
    );
    const penniless = { from: STRANGER, to: BOB, feePayer: BOB, maxFeePerGas: toHex(20n * GWEI) };
    await assert.rejects(rpc("eth_fillTransaction", penniless), {
      message: /^gas required exceeds allowance \(0\)\n.*leave the fees out/,
    });
  });

  it("gives a Tempo transaction alloy's test signature, and any other zeros", async () => {
    const { rpc } = startChain();
    const fill = async (fields) =>
      (await rpc("eth_fillTransaction", { from: ALICE, to: BOB, ...fields })).tx;
    assert.match((await fill({ feeToken: ALPHA_USD })).signature.r, /^0x840cfc57/);
    assert.equal((await fill({})).r, "0x0");
  });
});

describe("a failed call", () => {
  it("says when it was a precompile that ran out of gas", async () => {
    const { rpc } = startChain();
    const withGas = (call, gas) => rpc("eth_call", { from: ALICE, ...call, gas: toHex(gas) });
    const text = "out of gas: gas exhausted during precompiled contract execution";
    await assert.rejects(withGas(transferCall(STRANGER), 300_000), {
      code: -32003,
      message: RegExp(`^${text}: 300000\n`),
    });
    const ecrecover = { to: toHex(1, { size: 20 }) };
    await assert.rejects(withGas(ecrecover, 271_100), { message: RegExp(`^${text}: 271100\n`) });
  });

  it("shows revert data that is plain text", async () => {
    const { rpc } = startChain();
    const revertingWith = async (fiveBytes) => {
      await rpc("hardhat_setCode", STRANGER, `0x64${fiveBytes.slice(2)}5f526005601bfd`);
      return rpc("eth_call", { to: STRANGER });
    };
    await assert.rejects(revertingWith(toHex("no go")), {
      message: /^execution reverted: no go$/m,
    });
    await assert.rejects(revertingWith("0x4142434400"), { message: /^execution reverted$/m });
  });

  it("to the five-argument authorizeKey names its successor, even if static", async () => {
    const data = encodeFunctionData({
      abi: parseAbi(["function authorizeKey(address,uint8,uint64,bool,(address,uint256)[])"]),
      args: [BOB, 0, 1n, false, []],
    });
    const keychain = "aaaaaaaa00000000000000000000000000000000";
    // Passes its calldata to the keychain in a static call, and reverts with the answer.
    const code = `0x365f5f375f5f365f73${keychain}5afa3d5f5f3e3d5ffd`;
    for (const [hardfork, expected] of [
      ["T2", { data: "0xbeaba5b7" }],
      ["T3", { message: /LegacyAuthorizeKeySelectorChanged/ }],
      ["T12", { message: /LegacyAuthorizeKeySelectorChanged/ }],
    ]) {
      const { rpc } = startChain({ hardfork });
      await rpc("hardhat_setCode", STRANGER, code);
      await assert.rejects(rpc("eth_call", { to: STRANGER, data }), expected);
    }
  });
});

describe("eth_simulateV1", () => {
  const maxFeePerGas = toHex(20n * GWEI);
  const simulate = (call, validation) =>
    startChain().rpc("eth_simulateV1", {
      blockStateCalls: [{ calls: [{ from: ALICE, to: BOB, ...call }] }],
      validation,
    });

  it("refuses a transaction with the codes of its specification", async () => {
    for (const [call, validation, code, message] of [
      [{ maxFeePerGas, nonce: "0x5" }, true, -38011, /^nonce too high\n/],
      [{}, true, -38012, /^max fee per gas less than block base fee\n/],
      [{ gas: "0x5208" }, false, -38013, /^intrinsic gas too low\n/],
      [{ maxFeePerGas, from: STRANGER }, true, -38014, /^insufficient funds for gas/],
      [{ value: "0x1" }, false, -32003, /^value transfer not allowed\n/],
    ]) {
      await assert.rejects(simulate(call, validation), { code, message });
    }
  });

  it("charges a price that a request names, even without validation", async () => {
    const logsOf = async (call) => (await simulate(call, false))[0].calls[0].logs;
    assert.deepEqual(await logsOf({}), []);
    // 271,000 gas at 10^-9 USD.
    const [fee] = await logsOf({ gasPrice: toHex(GWEI) });
    assert.equal(BigInt(fee.data), 271n);
  });
});

describe("an entry of calls", () => {
  it("needs value and data, except in a transaction that the node signs", async () => {
    const { rpc, receipt } = startChain();
    const run = (method, entry) => {
      const request = { from: ALICE, calls: [{ to: BOB, ...entry }] };
      const isBlock = method === "eth_simulateV1";
      return rpc(method, isBlock ? { blockStateCalls: [{ calls: [request] }] } : request);
    };
    const methods = ["eth_call", "eth_estimateGas", "eth_fillTransaction", "eth_simulateV1"];
    for (const method of [...methods, "eth_createAccessList", "debug_traceCall"]) {
      const noValue = { code: -32602, message: /^missing field `value`\n.*calls\[0]/ };
      await assert.rejects(run(method, { data: "0x" }), noValue);
      await assert.rejects(run(method, { data: "0x", value: null }), noValue);
      await assert.rejects(run(method, { value: "0x0" }), /missing `input` or `data` field/);
      await run(method, { value: "0x", input: "0x" });
    }
    assert.equal((await receipt(await run("eth_sendTransaction", {}))).status, "0x1");
  });
});
