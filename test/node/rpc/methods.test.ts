import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  decodeErrorResult,
  erc20Abi,
  keccak256,
  maxUint256,
  pad,
  toEventSelector,
  toHex,
} from "viem";
import { Abis, Account, Actions, Addresses, Transaction } from "viem/tempo";

import {
  ALICE,
  ALPHA_USD,
  BETA_USD,
  BOB,
  CAROL,
  PATH_USD,
  signTransfer,
  startChain,
  STRANGER,
  THETA_USD,
  transferCall,
} from "../../support/chain.ts";
import { assemble, RETURN_TOP } from "../../support/evm/bytecode.ts";
import { devAccount } from "../../support/node.ts";

const TRANSFER = toEventSelector("Transfer(address,address,uint256)");
const SECRET = `0x${"11".repeat(32)}`;
const NEVER = 4_000_000_000;
const USD = 1_000_000n;

const errorName = ({ data }) => decodeErrorResult({ abi: Abis.core, data }).errorName;
const supplyOf = (client, address) =>
  client.readContract({ address, abi: erc20Abi, functionName: "totalSupply" });

describe("Tempo's shapes", () => {
  it("gives blocks their two gas lanes", async () => {
    for (const [hardfork, shared] of [
      ["T3", 50_000_000],
      ["T4", 0],
    ]) {
      const { gasLimit, mainBlockGeneralGasLimit, sharedGasLimit } = await startChain({
        hardfork,
      }).block();
      assert.deepEqual([gasLimit, mainBlockGeneralGasLimit, sharedGasLimit].map(Number), [
        500_000_000,
        30_000_000,
        shared,
      ]);
    }
  });

  for (const from of [Account.fromSecp256k1, Account.fromP256, Account.fromHeadlessWebAuthn]) {
    it(`shows every signed field of a sponsored batch by a key ${from.name}`, async () => {
      const { client, clientFor, rpc } = startChain();
      const key = from(SECRET, {
        access: devAccount(0),
        rpId: "localhost",
        origin: "http://localhost",
      });
      const keyAuthorization = await client.accessKey.signAuthorization({
        accessKey: key,
        expiry: NEVER,
        limits: [{ token: ALPHA_USD, limit: USD, period: 3600 }],
        scopes: [{ address: ALPHA_USD, selector: "0xa9059cbb", recipients: [BOB] }],
      });
      const calls = [transferCall(), transferCall()];
      const receipt = await clientFor(key).sendTransactionSync({
        calls,
        keyAuthorization,
        feePayer: devAccount(2),
        feeToken: BETA_USD,
      });
      assert.deepEqual(
        [receipt.status, receipt.from, receipt.feePayer, receipt.feeToken],
        ["success", ALICE, CAROL, BETA_USD],
      );

      // viem's encoder reaches the same hash only if no signed field is missing or altered.
      const hash = receipt.transactionHash;
      const shown = await client.getTransaction({ hash });
      assert.equal(keccak256(await Transaction.serialize({ ...shown, from: undefined })), hash);
      assert.equal(keccak256(await rpc("eth_getRawTransactionByHash", hash)), hash);
      assert.equal(shown.signature.keyId, key.accessKeyAddress.toLowerCase());
    });
  }

  it("counts gas and logs over the block in its receipts", async () => {
    const { rpc, send, block } = startChain({ mining: { auto: false } });
    for (const from of [ALICE, BOB]) await send({ from, ...transferCall(CAROL) });
    await rpc("evm_mine");
    const [first, second] = await rpc("eth_getBlockReceipts", "latest");
    assert.deepEqual(
      second.logs.map((log) => log.logIndex),
      ["0x2", "0x3"],
    );
    assert.equal(Number(second.cumulativeGasUsed), Number(first.gasUsed) + Number(second.gasUsed));
    assert.equal(
      BigInt((await block()).logsBloom),
      BigInt(first.logsBloom) | BigInt(second.logsBloom),
    );
  });

  it("has no native coin", async () => {
    const { rpc, send, deploy } = startChain();
    assert.equal(
      BigInt(await rpc("eth_getBalance", STRANGER, "latest")).toString(),
      "42".repeat(38),
    );
    await rpc("hardhat_setBalance", ALICE, "0xffff");
    assert.equal(
      BigInt(
        await rpc("eth_call", { from: ALICE, to: await deploy("CALLER BALANCE", RETURN_TOP) }),
      ),
      0n,
    );
    await assert.rejects(
      send({ to: BOB, value: "0x1" }),
      /value transfer not allowed\n.*no native coin/,
    );
  });

  it("reports each block as final, with an empty certificate", async () => {
    const { rpc, send, block, node } = startChain();
    const events = [];
    node.on("message", ({ type, data }) =>
      events.push([type, data.result.type, data.result.digest]),
    );
    await rpc("consensus_subscribe");
    const hash = await send(transferCall());
    const { finalized } = await rpc("consensus_getLatest");
    assert.deepEqual([finalized.digest, finalized.certificate], [(await block()).hash, "0x"]);
    assert.equal(finalized.block.body.transactions[0].hash, hash);
    assert.deepEqual(await rpc("consensus_getFinalization", { height: 1 }), finalized);
    assert.deepEqual(events, [["consensus_event", "finalized", finalized.digest]]);
    await assert.rejects(rpc("consensus_getFinalization", { height: 2 }), { code: 204 });
    await assert.rejects(rpc("consensus_getIdentityTransitionProof"), /local chain has no/);
  });

  it("names its forks, and answers Tempo's stubs as the node does", async () => {
    const { rpc } = startChain({ hardfork: "T3" });
    const { schedule, active } = await rpc("tempo_forkSchedule");
    assert.deepEqual(
      [active, ...schedule.map(({ name }) => name)],
      ["T3", "T0", "T1", "T1A", "T1B", "T1C", "T2", "T3"],
    );
    assert.equal(await rpc("admin_validatorKey"), null);
    for (const method of ["token_getTokens", "eth_getTransactions"]) {
      await assert.rejects(rpc(method, {}), { code: -32603, message: /^unimplemented/ });
    }
    await assert.rejects(rpc("eth_getProof"), { code: -32004, message: /eth_getStorageAt/ });
    await assert.rejects(rpc("toString"), { code: -32601 });
  });
});

describe("estimates and fills", () => {
  it("counts the 250,000 of a first transaction, which 21,000 cannot pay", async () => {
    const { rpc, send, height } = startChain();
    const gas = await rpc("eth_estimateGas", { from: ALICE, to: BOB });
    // The node's search: its optimistic guess, then one halving down to the gas used.
    assert.equal(Number(gas), Math.floor((Math.floor(((271_000 + 2300) * 64) / 63) + 270_999) / 2));
    await assert.rejects(send({ to: BOB, gas: "0x5208" }), /call gas cost \(271000\)/);
    await assert.rejects(send({ to: BOB, gas: toHex(30_000_001) }), /greater than the cap/);
    assert.equal(await height(), 0);
    await send({ to: BOB, gas });
    assert.equal(await rpc("eth_estimateGas", { from: ALICE, to: BOB }), "0x5208");
  });

  it("finds a limit far above the gas used where a contract asks for it", async () => {
    const { rpc, send, deploy, receipt } = startChain();
    const to = await deploy("5000000 GAS GT @pass JUMPI 0 0 REVERT pass:");
    const gas = await rpc("eth_estimateGas", { from: ALICE, to });
    assert.ok(Number(gas) > 5_021_000 && Number(gas) < 5_021_100 / 0.985);
    assert.equal((await receipt(await send({ to, gas }))).status, "0x1");
    await assert.rejects(
      rpc("eth_estimateGas", { from: ALICE, to, gas: "0xfffff" }),
      /out of gas: gas required exceeds: 1048575/,
    );
  });

  it("suffices where a refund hides most of the gas", async () => {
    const { send, deploy, receipt, rpc } = startChain();
    const to = await deploy("1 0 SSTORE 0 0 SSTORE");
    await send({ to });
    const hash = await send({ to });
    const { gas } = await rpc("eth_getTransactionByHash", hash);
    assert.ok(Number(gas) > Number((await receipt(hash)).gasUsed) + 200_000);
  });

  it("keeps within what the payer can afford at a given price", async () => {
    const { rpc } = startChain();
    await rpc("tempo_setTokenBalance", PATH_USD, STRANGER, toHex(2000));
    const request = { from: STRANGER, to: BOB, gasPrice: toHex(20_000_000_000) };
    await assert.rejects(
      rpc("eth_estimateGas", request),
      /gas required exceeds allowance \(100000\)\n.*balance/,
    );
  });

  it("uses the next block's time, however old the last block is", async () => {
    const { rpc, time } = startChain();
    await rpc("evm_increaseTime", 86_400);
    const request = {
      from: ALICE,
      calls: [transferCall()],
      nonceKey: toHex(maxUint256),
      validBefore: toHex((await time("pending")) + 200),
    };
    assert.ok(Number(await rpc("eth_estimateGas", request, "latest")) > 21_000);
    assert.equal(await rpc("eth_call", request, "latest"), pad("0x1"));
  });

  it("fills the nonce of a key, the gas and the fees, and throws on a revert", async () => {
    const { rpc, sendSigned } = startChain({ hardfork: "T6" });
    await sendSigned({ nonceKey: 9n });
    const request = { from: ALICE, calls: [transferCall()], nonceKey: "0x9", feeToken: BETA_USD };
    const { raw, tx } = await rpc("eth_fillTransaction", request);
    const gas = await rpc("eth_estimateGas", request);
    assert.deepEqual(
      [tx.type, tx.nonce, tx.gas, tx.feeToken, tx.maxFeePerGas],
      ["0x76", "0x1", gas, BETA_USD, toHex(40_000_000_000)],
    );
    assert.equal(Transaction.deserialize(raw).gas, BigInt(gas));
    await assert.rejects(
      rpc("eth_fillTransaction", { from: STRANGER, ...transferCall() }),
      (error) => errorName(error) === "InsufficientBalance",
    );
  });
});

describe("failures", () => {
  it("throws a mined revert with its data and hash, and keeps the block", async () => {
    const { rpc, receipt } = startChain();
    for (const [nonce, method] of [
      "eth_sendRawTransaction",
      "eth_sendRawTransactionSync",
    ].entries()) {
      const raw = await signTransfer({ nonce, calls: [transferCall(BOB, 2n ** 100n)] });
      const error = await rpc(method, raw).catch((thrown) => thrown);
      assert.deepEqual(
        [error.code, errorName(error), error.transactionHash],
        [3, "InsufficientBalance", keccak256(raw)],
      );
      assert.equal((await receipt(keccak256(raw))).status, "0x0");
    }
  });

  const badParameters: [string, unknown, RegExp][] = [
    ["eth_getBalance", [], /Missing address/],
    ["eth_getCode", [BOB, "newest"], /Invalid block: expected a block number/],
    ["eth_getStorageAt", [BOB, -1], /Invalid slot/],
    ["eth_call", [{ to: "0x1234" }], /transaction\.to: expected an address/],
    ["eth_call", [{ to: BOB, data: "0x123" }], /transaction\.data/],
    ["eth_call", [{ to: BOB, data: "0x01", input: "0x02" }], /both "data" and "input"/],
    [
      "eth_call",
      [{ to: BOB }, "latest", { [BOB]: { nonce: "one" } }],
      /stateOverrides\.0x[0-9a-f]+\.nonce/,
    ],
    ["eth_estimateGas", [{ calls: [{ to: BOB }, { to: 5 }] }], /transaction\.calls\[1\]\.to/],
    [
      "eth_estimateGas",
      [{ to: BOB, keyType: "rsa" }],
      /transaction\.keyType: expected one of "secp256k1"/,
    ],
    [
      "eth_sendTransaction",
      [{ to: BOB, gasPrice: "0x1", maxFeePerGas: "0x1" }],
      /both gasPrice and/,
    ],
    ["eth_sendTransaction", [{ to: BOB, blobs: ["0x00"] }], /no blob transactions/],
    ["eth_sendRawTransaction", ["0x76c0"], /failed to decode signed transaction/],
    ["eth_getLogs", [{ topics: [["0x01"]] }], /filter\.topics\[0\]\[0\]/],
    ["eth_feeHistory", ["0x1", "latest", [60, 50]], /rewardPercentiles/],
    ["eth_signTypedData_v4", [ALICE, "{"], /Invalid typedData/],
    ["debug_traceCall", [{ to: BOB }, "latest", { tracer: "mine" }], /Unknown tracer/],
    ["evm_setAutomine", ["yes"], /Invalid enabled/],
    ["eth_chainId", { named: true }, /Invalid params/],
  ];
  for (const [method, params, message] of badParameters) {
    it(`names what is wrong in ${method}: ${message.source}`, async () => {
      await assert.rejects(startChain().node.request({ method, params }), {
        code: -32602,
        message,
      });
    });
  }
});

describe("cheats", () => {
  it("sets a token balance and moves the supply with it", async () => {
    const { rpc, client, balanceOf } = startChain();
    const supply = await supplyOf(client, BETA_USD);
    for (const amount of [500n, 20n]) {
      await rpc("tempo_setTokenBalance", BETA_USD, STRANGER, toHex(amount));
      assert.deepEqual(
        [await balanceOf(STRANGER, BETA_USD), await supplyOf(client, BETA_USD)],
        [amount, supply + amount],
      );
    }
    await assert.rejects(rpc("tempo_setTokenBalance", BOB, STRANGER, "0x1"), /no TIP-20 token/);
    await assert.rejects(
      rpc("tempo_setTokenBalance", BETA_USD, STRANGER, toHex(2n ** 128n - 1n)),
      /128 bits/,
    );
  });

  it("funds an address at once, at nobody's expense", async () => {
    const { rpc, client, balanceOf } = startChain({ mining: { auto: false } });
    const before = [await supplyOf(client, PATH_USD), await balanceOf(ALICE)];
    const receipts = await client.faucet.fundSync({ account: STRANGER });
    assert.deepEqual(
      receipts.map(({ to }) => to),
      [PATH_USD, ALPHA_USD, BETA_USD, THETA_USD],
    );
    assert.equal(await balanceOf(STRANGER, THETA_USD), 1_000_000n * USD);
    assert.deepEqual(
      [await supplyOf(client, PATH_USD), await balanceOf(ALICE)],
      [before[0] + 1_000_000n * USD, before[1]],
    );
    assert.equal((await rpc("debug_traceTransaction", receipts[0].transactionHash)).failed, false);
  });

  it("refuses fees in a new token until it has liquidity", async () => {
    const { rpc, client, send, receipt } = startChain();
    const { token } = await client.token.createSync({
      name: "New",
      symbol: "NEW",
      currency: "USD",
    });
    await rpc("tempo_setTokenBalance", token, BOB, toHex(USD));
    await rpc("tempo_setFeeToken", BOB, token);
    await assert.rejects(
      send({ from: BOB, to: CAROL }),
      /insufficient liquidity[^]*NEW -> pathUSD[^]*addFeeLiquidity/,
    );
    assert.equal(await rpc("eth_getTransactionCount", BOB), "0x0");
    await rpc("tempo_addFeeLiquidity", token, toHex(USD), false);
    assert.equal(await supplyOf(client, token), USD);
    assert.equal(
      (await receipt(await send({ from: BOB, to: CAROL }))).feeToken,
      token.toLowerCase(),
    );
    await rpc("tempo_addFeeLiquidity", token, toHex(USD));
    const pool = await client.amm.getPool({ userToken: BETA_USD, validatorToken: token });
    assert.equal(pool.reserveValidatorToken, USD);
    await assert.rejects(rpc("tempo_setFeeToken", BOB, CAROL), {
      code: -32000,
      message: /no TIP-20 token/,
    });
  });

  it("lets an impersonated contract send all that it holds after hardhat_setBalance", async () => {
    const { rpc, send, deploy, balanceOf } = startChain();
    const from = await deploy("STOP");
    await send(transferCall(from, 50n));
    const request = { from, ...transferCall(STRANGER, 50n) };
    await assert.rejects(send(request), /Unknown account.*\n.*hardhat_impersonateAccount/);
    await rpc("hardhat_impersonateAccount", from);
    await rpc("hardhat_setBalance", from, "0x1");
    await send(request);
    assert.equal(await balanceOf(STRANGER), 50n);
  });

  it("sends as an impersonated key of the registered type, under its limit, with a sponsor", async () => {
    const { rpc, client, send, receipt } = startChain();
    const accessKey = Account.fromP256(SECRET, { access: devAccount(0) });
    await client.accessKey.authorizeSync({
      accessKey,
      expiry: NEVER,
      limits: [{ token: ALPHA_USD, limit: 10n }],
    });
    const keyId = accessKey.accessKeyAddress;
    const pay = (amount) => send({ ...transferCall(BOB, amount), keyId, feePayer: CAROL });
    await assert.rejects(pay(1n), /tempo_impersonateKey/);
    await rpc("tempo_impersonateKey", ALICE, keyId);
    await assert.rejects(pay(11n), (error) => errorName(error) === "SpendingLimitExceeded");
    const hash = await pay(10n);
    assert.equal((await receipt(hash)).feePayer, CAROL);
    assert.equal(await rpc("tempo_stopImpersonatingKey", ALICE, keyId), true);
    assert.equal((await rpc("eth_getTransactionByHash", hash)).signature.signature.type, "p256");
  });

  it("lets an impersonated account authorise a key", async () => {
    const { rpc, clientFor, client } = startChain();
    await rpc("hardhat_impersonateAccount", STRANGER);
    await rpc("hardhat_setBalance", STRANGER, "0x1");
    const restrictions = {
      expiry: NEVER,
      enforceLimits: false,
      limits: [],
      allowAnyCalls: true,
      allowedCalls: [],
    };
    const keychain = { address: Addresses.accountKeychain, abi: Abis.accountKeychain };
    await clientFor(STRANGER).writeContract({
      ...keychain,
      functionName: "authorizeKey",
      args: [BOB, 0, restrictions],
    });
    const key = await client.readContract({
      ...keychain,
      functionName: "getKey",
      args: [STRANGER, BOB],
    });
    assert.equal(key.expiry, BigInt(NEVER));
  });

  it("refuses code at a precompile's address, where it would never run", async () => {
    await assert.rejects(startChain().rpc("hardhat_setCode", PATH_USD, "0x00"), /precompiles/);
  });
});

describe("logs", () => {
  it("are pushed to subscribers until they leave", async () => {
    const { rpc, send, node } = startChain();
    const messages = [];
    node.on("message", ({ data }) =>
      messages.push([
        data.subscription,
        data.result.transactionHash ?? data.result.number ?? data.result,
      ]),
    );
    const pending = await rpc("eth_subscribe", "newPendingTransactions");
    const heads = await rpc("eth_subscribe", "newHeads");
    const logs = await rpc("eth_subscribe", "logs", { topics: [TRANSFER, null, pad(BOB)] });
    const hash = await send(transferCall());
    await assert.rejects(send({ to: BOB, gas: "0x1" }));
    await rpc("eth_unsubscribe", heads);
    await rpc("evm_mine");
    assert.deepEqual(messages, [
      [pending, hash],
      [heads, "0x1"],
      [logs, hash],
    ]);
  });

  it("reach a filter again after a revert", async () => {
    const { rpc, send } = startChain();
    const snapshot = await rpc("evm_snapshot");
    const filter = await rpc("eth_newFilter", {
      address: ALPHA_USD,
      topics: [TRANSFER, null, pad(BOB)],
    });
    const poll = async () =>
      (await rpc("eth_getFilterChanges", filter)).map(({ data }) => BigInt(data));
    await send(transferCall(BOB, 1n));
    assert.deepEqual([await poll(), await poll()], [[1n], []]);
    await rpc("evm_revert", snapshot);
    await send(transferCall(BOB, 2n));
    assert.deepEqual(await poll(), [2n]);
  });

  it("are limited to 20,000 over a range, which the error narrows", async () => {
    const { rpc, send, deploy } = startChain();
    const to = await deploy("12000 next: 0 0 LOG0 1 SWAP1 SUB DUP1 @next JUMPI");
    for (let i = 0; i < 2; i++) await send({ to, gas: toHex(10_000_000) });
    await assert.rejects(
      rpc("eth_getLogs", { fromBlock: "0x0" }),
      /exceeds max results 20000, retry with the range 0-2/,
    );
    assert.equal(
      (await rpc("eth_getLogs", { address: to, fromBlock: "0x0", toBlock: "0x2" })).length,
      12_000,
    );
  });
});

describe("simulation", () => {
  it("runs blocks one on another, names the tokens, and changes nothing", async () => {
    const { client, balanceOf, height } = startChain();
    const { blocks, tokenMetadata } = await Actions.simulate.simulateBlocks(client, {
      blocks: [
        { calls: [{ account: ALICE, ...transferCall(STRANGER, 5n) }] },
        { calls: [5n, 1n].map((amount) => ({ account: STRANGER, ...transferCall(BOB, amount) })) },
      ],
    });
    const statuses = blocks.map(({ calls }) => calls.map(({ status }) => status));
    assert.deepEqual(statuses, [["success"], ["success", "failure"]]);
    assert.equal(blocks[1].parentHash, blocks[0].hash);
    assert.deepEqual(tokenMetadata, {
      [ALPHA_USD]: { name: "AlphaUSD", symbol: "AlphaUSD", currency: "USD" },
    });
    assert.deepEqual([await balanceOf(STRANGER), await height()], [0n, 0]);
  });

  it("checks nonces and charges fees only with validation, and keeps blocks in order", async () => {
    const { rpc } = startChain();
    const simulate = (call, validation) =>
      rpc("eth_simulateV1", {
        validation,
        blockStateCalls: [{ calls: [{ from: ALICE, ...transferCall(), ...call }] }],
      });
    const logCount = async (...args) => (await simulate(...args))[0].calls[0].logs.length;
    const priced = { maxFeePerGas: toHex(20_000_000_000) };
    assert.deepEqual(
      [await logCount({ nonce: "0x5" }, false), await logCount(priced, true)],
      [1, 2],
    );
    await assert.rejects(simulate({ ...priced, nonce: "0x5" }, true), /nonce too high/);
    const blockAt = (blockOverrides) =>
      rpc("eth_simulateV1", { blockStateCalls: [{ blockOverrides }] });
    assert.deepEqual(
      (await blockAt({ number: "0x3" })).map(({ number }) => number),
      ["0x1", "0x2", "0x3"],
    );
    await assert.rejects(blockAt({ number: "0x0" }), { code: -38020 });
    await assert.rejects(blockAt({ time: "0x1" }), { code: -38021 });
    await assert.rejects(blockAt({ number: "0xffffffff" }), { code: -38026 });
  });

  it("gives a call the hash that a Tempo dev node gives it", async () => {
    const call = {
      from: ALICE,
      ...transferCall("0x8c8d35429f74ec245f8ef2f4fd1e551cff97d650", USD),
    };
    const [block] = await startChain({ chainId: 1337 }).rpc("eth_simulateV1", {
      blockStateCalls: [{ calls: [call] }],
    });
    // As recorded by viem's tests.
    assert.deepEqual(block.transactions, [
      "0x9f28dc5a4f517fd897be777b9d825503afc02f0d778e934c9560e4143d47ff2e",
    ]);
  });

  it("overrides the block of a call", async () => {
    const code = toHex(assemble("TIMESTAMP NUMBER ADD CALLER ADD", RETURN_TOP));
    const result = await startChain().rpc(
      "eth_call",
      { to: STRANGER },
      "latest",
      { [STRANGER]: { code } },
      { time: "0x100", number: "0x11" },
    );
    assert.equal(BigInt(result), 0x111n);
  });

  it("traces a batch in the middle of a block, on the state that it met", async () => {
    const { rpc, send } = startChain({ mining: { auto: false } });
    await rpc("hardhat_impersonateAccount", STRANGER);
    await rpc("hardhat_setBalance", STRANGER, "0x1");
    await send(transferCall(STRANGER, 2n));
    const hash = await send({ from: STRANGER, calls: [transferCall(), transferCall()] });
    await rpc("evm_mine");
    const trace = await rpc("debug_traceTransaction", hash, { tracer: "callTracer" });
    assert.deepEqual(
      trace.calls.map(({ to, output }) => [to, output]),
      [
        [ALPHA_USD, pad("0x1")],
        [ALPHA_USD, pad("0x1")],
      ],
    );
    const [, second] = await rpc("debug_traceBlockByNumber", "latest", { tracer: "callTracer" });
    assert.deepEqual(second, { txHash: hash, result: trace });
  });
});
