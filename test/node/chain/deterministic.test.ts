import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, it } from "node:test";
import { maxUint256 } from "viem";

import { wallClock } from "../../../src/node/chain/blocks/clock.ts";
import { createTempoNode } from "../../../src/node/index.ts";
import { BOB, GWEI, startChain, transferCall } from "../../support/chain.ts";

const DAY = 86_400;
const NEW_YEAR = Date.UTC(2026, 0, 1) / 1000;

/** Makes the machine's clock jump by `step` milliseconds each time that it is read. */
function raceWallClock(t, step) {
  let now = 1_900_000_000_000n;
  // A mock of a mock would stay when the test ends.
  t.mock.restoreAll();
  t.mock.method(wallClock, "millis", () => (now += step));
}

describe("a deterministic chain", () => {
  it("gives the same blocks, hashes and all, on a fast machine and on a slow one", async (t) => {
    const runs = [];
    for (const step of [0n, 2_300n]) {
      raceWallClock(t, step);
      const { rpc, send, block } = startChain({ deterministic: true });
      await send(transferCall());
      const snapshot = await rpc("evm_snapshot");
      await rpc("hardhat_mine", 1000);
      await rpc("evm_revert", snapshot);
      const offset = await rpc("evm_increaseTime", DAY);
      await send(transferCall());
      await rpc("evm_mine", NEW_YEAR + 2 * DAY);
      await send(transferCall());
      runs.push([offset, await block("latest", true)]);
    }
    assert.deepEqual(runs[0], runs[1]);
    assert.equal(Number(runs[0][1].timestamp), NEW_YEAR + 2 * DAY);
  });

  it("keeps its second over any number of blocks, and moves by exactly what is asked", async () => {
    const { rpc, time } = startChain({ deterministic: true });
    for (let i = 0; i < 1100; i++) await rpc("evm_mine");
    assert.equal(await time("pending"), NEW_YEAR);
    await rpc("evm_increaseTime", 30);
    assert.equal(await time("pending"), NEW_YEAR + 30);
  });

  it("moves on from the last block where each has its own second", async () => {
    const options = { deterministic: true, allowBlocksWithSameTimestamp: false };
    const { rpc, time } = startChain({ ...options, initialDate: new Date(5000) });
    for (let i = 0; i < 20; i++) await rpc("evm_mine");
    await rpc("evm_increaseTime", 10);
    assert.equal(await time("pending"), 5 + 20 + 10);
  });

  it("charges the same at block 2 and at block 40: Tempo's highest base fee", async () => {
    const { rpc, send, receipt } = startChain({ deterministic: true });
    const cost = async () => {
      const { gasUsed, effectiveGasPrice } = await receipt(await send(transferCall()));
      return [gasUsed, BigInt(effectiveGasPrice)];
    };
    await cost();
    const early = await cost();
    await rpc("hardhat_mine", 38);
    assert.deepEqual([await cost(), early[1]], [early, 12n * GWEI]);
  });

  it("draws values that depend on the seed and the purpose, and rewind with a snapshot", async () => {
    const draw = ({ rpc }, purpose = "key") => rpc("tempo_seededBytes", purpose);
    const [one, same, other] = [7, "7", 8].map((seed) => startChain({ deterministic: { seed } }));
    const first = await draw(one);
    const salt = await draw(same, "constructor");
    assert.equal(await draw(same), first);
    const snapshot = await one.rpc("evm_snapshot");
    await one.rpc("evm_mine");
    const second = await draw(one);
    await one.rpc("evm_revert", snapshot);
    assert.equal(await draw(one), second);
    assert.equal(new Set([first, second, salt, await draw(other)]).size, 4);
    assert.deepEqual((await one.rpc("hardhat_metadata")).tempo.deterministic, { seed: "7" });
    await assert.rejects(draw(startChain()), /has no seed/);
  });

  it("goes on from its last block when it is stored, whether or not it stays deterministic", async (t) => {
    const folder = mkdtempSync(join(tmpdir(), "tempo-deterministic-"));
    t.after(() => rmSync(folder, { recursive: true }));
    const options = { stateFile: join(folder, "chain.sqlite"), initialDate: "2100-01-01" };
    const days = [];
    for (const deterministic of [true, true, false]) {
      const { rpc, time, node } = startChain({ ...options, deterministic });
      await rpc("evm_increaseTime", DAY);
      await rpc("evm_mine");
      days.push(((await time()) - Date.UTC(2100, 0) / 1000) / DAY);
      await node.close();
    }
    assert.deepEqual([days[0], days[1], Math.floor(days[2])], [1, 2, 3]);
  });

  it("refuses a seed of another form", () => {
    assert.throws(() => createTempoNode({ deterministic: "yes" }), /true, false or \{ seed \}/);
    assert.throws(() => createTempoNode({ deterministic: { seed: 1.5 } }), /deterministic\.seed/);
  });
});

describe("the clock and a faked Date", () => {
  it("stays where it is when Date is set to the chain's time, or back", async (t) => {
    const { rpc, time } = startChain();
    await rpc("evm_increaseTime", DAY);
    await rpc("evm_mine");
    const warped = await time();
    t.mock.timers.enable({ apis: ["Date"], now: warped * 1000 });
    assert.ok((await time("pending")) - warped < DAY / 2);
    t.mock.timers.setTime(0);
    await rpc("evm_increaseTime", 100);
    assert.ok((await time("pending")) >= warped + 100);
    assert.ok((await startChain().time()) > warped - 2 * DAY);
  });

  it("names tempo.syncDate when a deadline came from the wall clock", async () => {
    const { rpc, sendSigned } = startChain();
    await rpc("evm_increaseTime", DAY);
    const stamped = { nonceKey: maxUint256, validBefore: Math.floor(Date.now() / 1000) + 25 };
    await assert.rejects(sendSigned(stamped), /tempo\.syncDate\(\)/);
  });
});

describe("the pool's clock", () => {
  /** A chain whose last block is a day older than its next, which comes at `next`. */
  async function idleChain() {
    const chain = startChain({ deterministic: true, hardfork: "T10" });
    await chain.rpc("evm_increaseTime", DAY);
    return { ...chain, next: NEW_YEAR + DAY };
  }

  it("allows an expiring nonce 30 s from the second before the next block", async () => {
    const { sendSigned, rpc, next } = await idleChain();
    const expiring = (validBefore) => ({ nonceKey: maxUint256, validBefore });
    const tooFar = new RegExp(`within 30s of block timestamp \\(${next - 1}\\)`);
    await assert.rejects(sendSigned(expiring(next + 30)), tooFar);
    const request = { ...transferCall(), from: BOB, nonceKey: maxUint256, validBefore: next + 30 };
    await assert.rejects(rpc("eth_estimateGas", request), tooFar);
    await sendSigned(expiring(next + 29));
  });

  it("fills a transaction as of 12 s after the last block, as the node does", async () => {
    const { rpc, next } = await idleChain();
    const fill = (validBefore) =>
      rpc("eth_fillTransaction", { ...transferCall(), from: BOB, validBefore });
    await assert.rejects(
      fill(next + 11),
      new RegExp(`expired: current block timestamp ${next + 11}`),
    );
    await fill(next + 12);
  });

  it("counts the margin of 3 s from there too", async () => {
    const { sendSigned, next } = await idleChain();
    await assert.rejects(sendSigned({ validBefore: next + 2 }), /too close to current time/);
    await sendSigned({ validBefore: next + 3 });
  });

  it("still estimates a transaction with a deadline at the time that the test has set", async () => {
    const { rpc, deploy, next } = await idleChain();
    const unlock = next + 100;
    // Its memory, and so its gas, is out of reach before `unlock`.
    const to = await deploy(unlock, "TIMESTAMP LT 60 SHL MLOAD");
    await rpc("evm_setNextBlockTimestamp", unlock);
    await rpc("eth_estimateGas", { to, from: BOB, validBefore: unlock + 20 });
    await assert.rejects(rpc("eth_estimateGas", { to, from: BOB }, "latest"), /out of gas/);
  });
});
