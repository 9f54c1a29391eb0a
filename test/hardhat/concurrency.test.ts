import assert from "node:assert/strict";
import { createHook } from "node:async_hooks";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { setImmediate } from "node:timers/promises";

import { createTempoNode } from "../../src/node/index.ts";
import { sendCrowd } from "../support/crowd.ts";
import { assemble } from "../support/evm/bytecode.ts";
import { createProject } from "../support/hardhat.ts";
import { httpProvider } from "../support/http-provider.ts";
import { alice, rawChain } from "../support/raw-chain.ts";
import { createRuntime } from "../support/runtime.ts";

const project = createProject(undefined, {
  "hardhat.config.ts": 'import tempo from "hardhat-tempo";\nexport default { plugins: [tempo] };',
});
after(project.remove);

describe("in process", () => {
  it("loses none of 1,000 requests at once, and shows none a half-made block", async () => {
    const connection = await (await createRuntime()).network.create();
    await sendCrowd(connection.provider);
    await connection.close();
  });

  it("keeps apart the contracts that several chains run at once", async () => {
    const contract = `0x${"c0".repeat(20)}`;
    // f(n) = n === 0 ? 0 : f(n - 1) + n * factor, with one term in memory across each call.
    const sum = (factor) =>
      assemble(
        "0 CALLDATALOAD DUP1 ISZERO @end JUMPI DUP1",
        factor,
        "MUL 64 MSTORE 1 SWAP1 SUB 0 MSTORE",
        "32 0 32 0 ADDRESS GAS STATICCALL POP 0 MLOAD 64 MLOAD ADD end: 0 MSTORE 32 0 RETURN",
      );
    const chains = ["compiled", "reference", "compiled", "compiled", "reference"].map(
      async (interpreter, index) => {
        const { rpc, view } = rawChain(index % 2 === 0 ? "T12" : "T3", { interpreter });
        const factor = index + 1;
        await rpc("hardhat_setCode", contract, `0x${Buffer.from(sum(factor)).toString("hex")}`);
        for (let n = 10 + index; n < 60; n += 3) {
          const result = await view({
            to: contract,
            data: `0x${n.toString(16).padStart(64, "0")}`,
          });
          assert.equal(Number(result), (factor * n * (n + 1)) / 2);
        }
      },
    );
    await Promise.all(chains);
  });

  it("leaves no timer, handle or open file after it is closed", async () => {
    const [early, late] = await Promise.all([
      rawChain().sign({ validAfter: Math.floor(Date.now() / 1000) + 110 }),
      rawChain().sign({ nonce: 5n }),
    ]);
    const stateFile = join(project.path, "chain", "state.db");
    const node = createTempoNode({ stateFile, mining: { interval: 600_000 } });
    // Timers that let the process end are not among its active resources, so they are tracked here.
    const timers = new Set();
    const hook = createHook({
      init: (id, type) => type === "Timeout" && timers.add(id),
      destroy: (id) => void timers.delete(id),
    }).enable();
    const rpc = (method, ...params) => node.request({ method, params });
    await rpc("eth_subscribe", "newHeads");
    await rpc("evm_setIntervalMining", 500_000);
    await rpc("eth_sendRawTransaction", early);
    const waiting = assert.rejects(rpc("eth_sendRawTransactionSync", late), { code: 4900 });
    assert.equal(await rpc("eth_getTransactionCount", alice.address, "latest"), "0x0");
    await setImmediate();
    assert.ok(timers.size >= 3);

    await node.close();
    await waiting;
    await setImmediate();
    await setImmediate();
    hook.disable();
    assert.equal(timers.size, 0);
    // SQLite removes its write-ahead files when the last handle closes.
    assert.deepEqual(
      readdirSync(join(project.path, "chain")).filter((name) => /-(wal|shm)$/.test(name)),
      [],
    );
  });
});

describe("over hardhat node, in a heap of 1 GB", () => {
  let node;
  before(async () => {
    node = await project.startNode([], { env: { NODE_OPTIONS: "--max-old-space-size=1024" } });
  });
  after(() => node?.stop());
  const post = async (body) => (await fetch(node.url, { method: "POST", body })).json();
  const batchOf = (length) =>
    JSON.stringify(
      Array.from({ length }, (_, id) => ({ jsonrpc: "2.0", id, method: "eth_chainId" })),
    );

  it("loses none of 1,000 requests at once, and shows none a half-made block", async () => {
    await sendCrowd(httpProvider(node.url));
  });

  it("sets no idle timeout, which would reset the connections that wait out a long request", async () => {
    const response = await fetch(node.url, { method: "POST", body: batchOf(1) });
    assert.equal((await response.json()).length, 1);
    assert.equal(response.headers.get("connection"), "keep-alive");
    assert.equal(response.headers.get("keep-alive"), null);
  });

  it("refuses a body over 15 MB and a batch of over 10,000, and goes on", async () => {
    assert.match((await post(Buffer.alloc(16_000_000, " "))).error.message, /limit is 15,728,640/);
    assert.match((await post(batchOf(10_001))).error.message, /this one has 10,001/);
    const answers = await post(batchOf(10_000));
    assert.deepEqual(answers.at(-1), { jsonrpc: "2.0", id: 9_999, result: "0x7a69" });
  });
});
