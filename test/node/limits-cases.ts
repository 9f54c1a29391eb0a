// limits.test.ts runs these in a process with a small heap.
import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { createTempoNode } from "../../src/node/index.ts";
import { ALPHA_USD } from "../support/addresses.ts";
import { assemble } from "../support/evm/bytecode.ts";

const ALICE = "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266";
const CONTRACT = `0x${"c0".repeat(20)}`;
const LIFTED = { transactionGasCap: false, blockGasLimit: false };
const TOO_MUCH = -32005;

const hex = (bytes) => `0x${Buffer.from(bytes).toString("hex")}`;
const word = (value) => `0x${value.toString(16).padStart(64, "0")}`;
const times = (count, value) => Array.from({ length: count }, () => value);
const forever = (body) => `again: ${body} @again JUMP`;
const repeat = (count, body) => `${count} again: ${body} 1 SWAP1 SUB DUP1 @again JUMPI`;

async function start(program = "STOP", options = {}) {
  const node = createTempoNode(options);
  const rpc = (method, ...params) => node.request({ method, params });
  await rpc("hardhat_setCode", CONTRACT, hex(assemble(program)));
  return {
    rpc,
    call: (fields) => rpc("eth_call", { to: CONTRACT, ...fields }),
    send: (fields) => rpc("eth_sendTransaction", { from: ALICE, to: CONTRACT, ...fields }),
  };
}

const refused = (answer, code, message) => assert.rejects(answer, { code, message });

describe("requests", () => {
  it("refuses a huge transaction before it decodes it", async () => {
    const { rpc } = await start("STOP", { allowUnlimitedContractSize: true });
    const sevenMillionItems = `0x76fa6acfc0${"01".repeat(7_000_000)}`;
    for (const method of ["eth_sendRawTransaction", "eth_signRawTransaction"]) {
      await refused(rpc(method, sevenMillionItems), -32000, /^oversized data/);
    }
    const millionItems = `0x76fa0f4240${"01".repeat(1_000_000)}`;
    await refused(rpc("eth_sendRawTransaction", millionItems), -32602, /items, not 1000000/);
  });

  it("refuses lists nested 30,000 deep", async () => {
    const { rpc } = await start();
    const headers = times(30_000).map(
      (_, i) => `fa${(65_536 + 4 * i).toString(16).padStart(6, "0")}`,
    );
    const raw = `0x76${headers.reverse().join("")}b9fffd${"00".repeat(65_533)}`;
    await refused(rpc("eth_sendRawTransaction", raw), -32602, /^failed to decode/);
    const nested = times(30_000).reduce((inner) => [inner], []);
    await refused(rpc("eth_getLogs", { topics: nested }), -32602, /filter.topics\[0\]\[0\]/);
  });

  it("bounds the bytes of a parameter, and the items of a list or map", async () => {
    const { rpc, call } = await start();
    await refused(call({ data: `0x${"00".repeat(2 ** 23 + 1)}` }), -32602, /limit is 8,388,608/);
    const sparse = Object.assign([], { length: 2 ** 32 - 1 });
    await refused(rpc("eth_getLogs", { address: sparse }), -32602, /limit is 100,000/);
    await refused(rpc("eth_feeHistory", 1, "latest", times(1_001, 1)), -32602, /limit is 1,000/);
    const slots = times(100_001).map((_, slot) => [word(slot), word(1)]);
    const overrides = { [CONTRACT]: { state: Object.fromEntries(slots) } };
    await refused(
      rpc("eth_call", { to: CONTRACT }, "latest", overrides),
      -32602,
      /100,001 entries/,
    );
  });

  it("bounds open filters, and has room again when one is closed", async () => {
    const { rpc } = await start();
    for (let i = 0; i < 10_000; i++) await rpc("eth_newBlockFilter");
    await refused(rpc("eth_subscribe", "newHeads"), TOO_MUCH, /eth_uninstallFilter/);
    await rpc("eth_uninstallFilter", "0x1");
    assert.equal(await rpc("eth_subscribe", "newHeads"), "0x2711");
  });

  it("answers over 2^47 blocks without walking them", async () => {
    const { rpc } = await start();
    const blocks = await rpc("eth_newBlockFilter");
    await rpc("hardhat_mine", 2 ** 47, 0);
    assert.deepEqual(await rpc("eth_getLogs", { fromBlock: "0x0" }), []);
    assert.equal((await rpc("eth_getFilterChanges", blocks)).length, 100_000);
  });
});

describe("bytecode", () => {
  it("ends an endless loop at the gas of a call, whatever the request asks for", async () => {
    const { call } = await start(forever(""));
    await refused(call({ gas: "0xffffffffffff" }), -32003, /gas required exceeds: 50000000\n/);
  });

  it("runs the most memory and the most writes that a call's gas buys", async () => {
    const recursion = "0 60000 MSTORE 0 0 0 0 0 ADDRESS GAS CALL";
    for (const interpreter of ["compiled", "reference"]) {
      assert.equal(await (await start(recursion, { interpreter })).call(), "0x");
    }
    assert.equal((await (await start("4000000 0 RETURN")).call()).length, 8_000_002);
    await refused((await start("0 0xffffffffff MSTORE")).call(), -32003, /^out of gas/);
    await refused((await start(forever("0 0 TSTORE"))).call(), -32003, /^out of gas/);
  });

  it("keeps the explanation short when each of 1,000 frames replaces the error", async () => {
    const { call } = await start("0 0 0 0 0 ADDRESS GAS CALL GAS 0 MSTORE 32 0 REVERT", LIFTED);
    await refused(call(), 3, /^execution reverted\n.{100,2000}$/);
  });

  it("stops a loop that hands megabytes to each call", async () => {
    const { call } = await start(forever("0 0 2000000 0 0 0x1234 GAS CALL POP"));
    await refused(call(), TOO_MUCH, /more than 512 MB/);
  });

  it("stops an endless loop of writes or logs when the gas cap is lifted", async () => {
    for (const body of ["0 0 TSTORE", "100000 0 LOG0"]) {
      await refused((await start(forever(body), LIFTED)).call(), TOO_MUCH, /endless loop/);
    }
  });

  it("evicts such a transaction from the pool, and mines the others", async () => {
    const options = { ...LIFTED, mining: { auto: false } };
    const { rpc, send } = await start(forever("0 0 TSTORE"), options);
    const harmless = await send({ to: ALICE, gas: 1_000_000 });
    const endless = await send({ gas: 1_000_000_000 });
    await rpc("evm_mine");
    assert.equal((await rpc("eth_getTransactionReceipt", harmless)).status, "0x1");
    await refused(rpc("eth_getTransactionReceipt", endless), TOO_MUCH, /endless loop/);
  });

  it("names the setting for code that is too large to compile", async () => {
    async function callHugeCode(interpreter) {
      const { rpc, call } = await start("STOP", { interpreter });
      await rpc("hardhat_setCode", CONTRACT, `0x${"00".repeat(5_000_000)}`);
      return call();
    }
    await refused(callHugeCode("compiled"), TOO_MUCH, /interpreter: "reference"/);
    assert.equal(await callHugeCode("reference"), "0x");
  });

  it("does not read a token's currency for ever after a cheat has garbled its length", async () => {
    const { rpc, send } = await start();
    await rpc("hardhat_setStorageAt", ALPHA_USD, "0x4", word(2 ** 32 - 1));
    await refused(send(), TOO_MUCH, /hardhat_setStorageAt/);
  });
});

describe("answers", () => {
  it("counts the traces of a block towards one limit", async () => {
    const program = `0 1000000 MSTORE ${"JUMPDEST ".repeat(40)}`;
    const { rpc, send } = await start(program, { mining: { auto: false } });
    const [hash] = [await send(), await send()];
    await rpc("evm_mine");
    const options = { enableMemory: true };
    assert.equal((await rpc("debug_traceTransaction", hash, options)).structLogs.length, 44);
    await refused(rpc("debug_traceBlockByNumber", "latest", options), -32602, /than 128 MB/);
  });

  it("refuses a query past 20,000 logs, and gives a filter its logs in pages", async () => {
    const { rpc, send } = await start(repeat(11_000, "0 0 LOG0"));
    const query = { address: CONTRACT, fromBlock: "0x1" };
    const filter = await rpc("eth_newFilter", query);
    for (let i = 0; i < 3; i++) await send({ gas: 6_000_000 });
    await refused(rpc("eth_getLogs", query), -32602, /retry with the range 1-1$/);
    const poll = async () => (await rpc("eth_getFilterChanges", filter)).length;
    assert.deepEqual([await poll(), await poll(), await poll()], [22_000, 11_000, 0]);
  });

  it("bounds the gas and the logs of a simulation over all its blocks", async () => {
    const blockStateCalls = times(256, { calls: times(8, { to: CONTRACT }) });
    const burning = await start("INVALID");
    await refused(burning.rpc("eth_simulateV1", { blockStateCalls }), -38013, /ones left 0\./);
    const logging = await start(repeat(110_000, "0 0 LOG0"), LIFTED);
    await refused(logging.rpc("eth_simulateV1", { blockStateCalls }), TOO_MUCH, /200,000 logs/);
  });
});
