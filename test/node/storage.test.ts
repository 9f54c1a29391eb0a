import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { concat, keccak256, pad, toHex } from "viem";

import { Journal } from "../../src/node/state/journal.ts";
import { WorldState } from "../../src/node/state/world-state.ts";
import { Context } from "../../src/node/storage/context.ts";
import { settleCredits } from "../../src/node/storage/credits.ts";
import { OutOfGas } from "../../src/node/storage/failures.ts";
import * as types from "../../src/node/storage/index.ts";
import { STORAGE_CREDITS } from "../../src/protocol/addresses.ts";
import { callDirectly, environment } from "../support/environment.ts";
import { storageCreditsAbi } from "../../src/protocol/abis/storage-credits.ts";

const OWNER = `0x${"11".repeat(20)}` as const;
const [A, B, C] = ["aa", "bb", "cc"].map((byte) => `0x${byte.repeat(20)}`);
const hashed = (...words) => BigInt(keccak256(concat(words.map((w) => pad(toHex(BigInt(w)))))));

const store = types.layout(OWNER, {
  owner: types.address,
  flag: types.bool,
  entries: types.mapping(
    types.bytes4,
    types.struct({ tick: types.int16, amount: types.uint128, total: types.uint128 }),
  ),
  text: types.string,
  small: types.array(types.uint64),
  members: types.set(types.address),
  scratch: types.transient(types.uint256),
});

function open(hardfork, slots = {}) {
  const world = new WorldState();
  const changes = Object.entries(slots).map(([slot, value]) => ({
    address: OWNER,
    slot: BigInt(slot),
    value,
  }));
  world.commit({ accounts: [], slots: changes });
  const ctx = new Context(environment(hardfork, world), 10_000_000);
  const gasOf = (action) => {
    const before = ctx.gasLeft;
    action();
    return before - ctx.gasLeft;
  };
  return { ctx, gasOf, storage: store(ctx), raw: (slot) => ctx.journal.storage(OWNER, slot) };
}

describe("layouts", () => {
  it("pack fields from the low end, and left-pad every mapping key", () => {
    const { storage, raw } = open("T3");
    storage.owner.write(A);
    storage.flag.write(true);
    storage.entries.at("0x01020304").write({ tick: -2, amount: 5n, total: 7n });
    assert.equal(raw(0n), BigInt(`0x01${A.slice(2)}`));
    assert.equal(raw(hashed(0x01020304, 1)), 0x5fffen);
    assert.equal(raw(hashed(0x01020304, 1) + 1n), 7n);
    assert.equal(storage.entries.at("0x01020304").tick.read(), -2);
  });

  it("panic on a value that does not fit its field", () => {
    const { amount } = open("T3").storage.entries.at("0x00000000");
    assert.throws(() => amount.write(1n << 128n), { errorName: "Panic", args: [0x11n] });
  });

  it("read a struct's packed slots before writing them until T4", () => {
    const cost = (hardfork) => {
      const { storage, gasOf } = open(hardfork);
      return gasOf(() =>
        storage.entries.at("0x00000000").write({ tick: 1, amount: 1n, total: 1n }),
      );
    };
    assert.equal(cost("T3"), 2 * (2_100 + 100 + 250_000));
    assert.equal(cost("T4"), 2 * (2_200 + 250_000));
  });

  for (const [hardfork, tail] of [
    ["T4", true],
    ["T5", false],
  ] as const) {
    it(`${tail ? "leave" : "clear"} the tail of a shortened string or array at ${hardfork}`, () => {
      const { storage, raw } = open(hardfork);
      storage.text.write("x".repeat(40));
      storage.small.write([1n, 2n, 3n, 4n, 5n]);
      assert.equal(raw(2n), 81n);
      assert.equal(raw(hashed(3)), 1n + (2n << 64n) + (3n << 128n) + (4n << 192n));
      assert.deepEqual(
        [storage.text.read(), storage.small.read()],
        ["x".repeat(40), [1n, 2n, 3n, 4n, 5n]],
      );
      storage.text.write("hi");
      storage.small.write([9n]);
      assert.equal(raw(2n), (0x6869n << 240n) + 4n);
      assert.deepEqual([raw(hashed(2)) !== 0n, raw(hashed(3) + 1n) !== 0n], [tail, tail]);
    });
  }

  it("move a set's last member into the place of a removed one", () => {
    const { storage, raw } = open("T12");
    storage.members.write([A, B]);
    assert.deepEqual([storage.members.add(C), storage.members.add(C)], [true, false]);
    assert.deepEqual([storage.members.remove(A), storage.members.remove(A)], [true, false]);
    assert.deepEqual(storage.members.read(), [C, B]);
    assert.deepEqual(
      [A, B, C].map((member) => raw(hashed(member, 5))),
      [0n, 2n, 1n],
    );
  });

  it("keep transient fields out of the state", () => {
    const { ctx, storage, gasOf } = open("T12");
    assert.equal(
      gasOf(() => storage.scratch.write(3n)),
      100,
    );
    assert.equal(store(ctx.peek()).scratch.read(), 3n);
    assert.deepEqual(ctx.journal.changes().slots, []);
  });
});

describe("metering", () => {
  it("lets an explanation look at a slot without warming it", () => {
    const { ctx, gasOf } = open("T12", { 9: 4n });
    assert.equal(ctx.peek().sload(OWNER, 9n), 4n);
    assert.deepEqual(
      [1, 2].map(() => gasOf(() => ctx.sload(OWNER, 9n))),
      [2_100, 100],
    );
  });

  it("refunds a cleared slot before T7, and gives a credit for it from then on", () => {
    const [before, after] = ["T6", "T7"].map((hardfork) => open(hardfork, { 9: 4n }));
    assert.equal(
      before.gasOf(() => before.ctx.sstore(OWNER, 9n, 0n)),
      5_000,
    );
    assert.equal(
      after.gasOf(() => after.ctx.sstore(OWNER, 9n, 0n)),
      5_000 + 2_100 + 2_800,
    );
    assert.deepEqual([before.ctx.refund, after.ctx.refund], [4_800, 0]);
    assert.equal(after.ctx.journal.storage(STORAGE_CREDITS, BigInt(OWNER)), 1n);
  });

  for (const [mode, name, gas, refund, left] of [
    [0, "Refund", 252_300, 245_000, 0n],
    [1, "Preserve", 252_300, 0, 1n],
    [2, "Direct", 7_300, 0, 0n],
  ] as const) {
    it(`prices a new slot in ${name} mode`, () => {
      const { ctx, gasOf } = open("T7", { 9: 4n });
      const call = (functionName, ...args) =>
        callDirectly(ctx.env, {
          address: STORAGE_CREDITS,
          abi: storageCreditsAbi,
          caller: OWNER,
          functionName,
          args,
        });
      ctx.sstore(OWNER, 9n, 0n);
      call("setMode", mode);
      assert.equal(
        gasOf(() => ctx.sstore(OWNER, 10n, 1n)),
        gas,
      );
      assert.equal(settleCredits(ctx.journal), refund);
      assert.equal(call("balanceOf", OWNER).value, left);
    });
  }

  it("refuses a write with 2,300 gas left from T12", () => {
    const write = (hardfork) => new Context(environment(hardfork), 2_300).sstore(OWNER, 0n, 0n);
    assert.doesNotThrow(() => write("T11"));
    assert.throws(() => write("T12"), OutOfGas);
  });
});

describe("dispatch", () => {
  const setBudget = `${keccak256(toHex("setBudget(uint64)")).slice(0, 10)}${"0".repeat(64)}`;
  const call = (hardfork, options) =>
    callDirectly(environment(hardfork), { address: STORAGE_CREDITS, data: setBudget, ...options });

  it("charges 6 gas a word of input, and 30 from T11", () => {
    assert.deepEqual([call("T10", {}).gasUsed, call("T11", {}).gasUsed], [212, 260]);
  });

  it("refuses trailing calldata at T11 alone", () => {
    const statuses = ["T10", "T11", "T12"].map(
      (fork) => call(fork, { data: `${setBudget}00` }).status,
    );
    assert.deepEqual(statuses, ["success", "revert", "success"]);
  });

  it("reverts a static write, and halts on it from T12", () => {
    assert.equal(call("T11", { isStatic: true }).failure.errorName, "StaticCallNotAllowed");
    assert.equal(call("T12", { isStatic: true }).status, "halt");
  });

  it("refuses a delegatecall for free, and names an unknown selector", () => {
    const { failure, gasUsed } = call("T12", { isDelegated: true });
    assert.deepEqual([failure.errorName, gasUsed], ["DelegateCallNotAllowed", 0]);
    assert.deepEqual(call("T12", { data: "0x12345678" }).failure.args, ["0x12345678"]);
  });
});

describe("state", () => {
  it("undoes values, logs and warmth back to a checkpoint", () => {
    const journal = new Journal(new WorldState());
    journal.setStorage(OWNER, 1n, 5n);
    const checkpoint = journal.checkpoint();
    journal.warmSlot(OWNER, 1n);
    journal.setStorage(OWNER, 1n, 6n);
    journal.setNonce(OWNER, 1n);
    journal.addLog({ address: OWNER, topics: [], data: "0x" });
    journal.revertTo(checkpoint);
    assert.deepEqual(journal.changes(), {
      accounts: [],
      slots: [{ address: OWNER, slot: 1n, value: 5n }],
    });
    assert.deepEqual([journal.logs, journal.warmSlot(OWNER, 1n)], [[], true]);
  });

  it("reads old versions and reverts to them", () => {
    const world = new WorldState();
    const versions = [5n, 0n, 7n].map((value) => {
      world.commit({ accounts: [], slots: [{ address: OWNER, slot: 1n, value }] });
      return world.version;
    });
    assert.deepEqual(
      [0, ...versions].map((version) => world.at(version).storage(OWNER, 1n)),
      [0n, 5n, 0n, 7n],
    );
    world.revertTo(versions[0]);
    assert.equal(world.storage(OWNER, 1n), 5n);
  });

  it("keeps a slot that was written again when it sweeps up after many reverts", () => {
    const world = new WorldState();
    const write = (slot) =>
      world.commit({ accounts: [], slots: [{ address: OWNER, slot, value: 7n }] });
    write(0n);
    world.revertTo(0);
    write(0n);
    for (let slot = 1n; slot <= 3_000n; slot++) {
      write(slot);
      world.revertTo(1);
    }
    assert.deepEqual(
      [0n, 1n, 3_000n].map((slot) => world.storage(OWNER, slot)),
      [7n, 0n, 0n],
    );
  });
});
