// The compiled tier against the stock interpreter. EVM_FUZZ_RUNS=4000 makes this a long run, and
// EVM_FUZZ_SEED moves it to other programs.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { spareGasOf } from "../../../src/node/evm/index.ts";
import { opcodeAt } from "../../../src/node/evm/opcodes.ts";
import { wordToHex } from "../../../src/protocol/encoding/bytes.ts";
import { assemble, RETURN_TOP } from "../../support/evm/bytecode.ts";
import { ARITHMETIC, Dice, randomProgram } from "../../support/evm/random-programs.ts";
import { A, B, C, run, stateWith, TIERS } from "../../support/evm/run.ts";

const RUNS = Number(process.env.EVM_FUZZ_RUNS ?? 150);
const FIRST_SEED = Number(process.env.EVM_FUZZ_SEED ?? 1);

function seeds(count: number): number[] {
  return Array.from({ length: Math.ceil(count) }, (_, index) => FIRST_SEED + index);
}

async function outcome(state, settings) {
  const { status, halt, output, gasLeft, refund, journal } = await run(state, settings);
  const { logs } = journal;
  return { status, halt, output, gasLeft, refund, logs, changes: journal.changes() };
}

/** Runs a message on every tier, twice on the eager one, so that traces replace its handlers. */
async function assertAgreement(state, settings, label: string) {
  const expected = await outcome(state, { ...settings, tier: TIERS.reference });
  for (const name of ["handlers", "traces", "traces"]) {
    const actual = await outcome(state, { ...settings, tier: TIERS[name] });
    // An instruction that lacks both gas and operands may be stopped for either.
    const reasons = new Set([actual.halt, expected.halt]);
    const isEither =
      reasons.has("outOfGas") && (reasons.has("stackUnderflow") || reasons.has("stackOverflow"));
    if (isEither) actual.halt = expected.halt;
    assert.deepEqual(actual, expected, `${label}, on ${name}`);
  }
  return expected;
}

function randomWorld(seed: number) {
  const dice = new Dice(seed);
  const others = ["0x2", "0x4", "0xdead", "0x1060000000000000000000000000000000000000"];
  const state = stateWith({
    [A]: {
      code: randomProgram(dice, { addresses: [B, B, C, ...others] }),
      balance: 2n,
      storage: { 1: 1n },
    },
    [B]: randomProgram(dice, { addresses: others }),
    [C]: Buffer.from(`ef0100${B.slice(2)}`, "hex"),
  });
  return { state, data: dice.bytes(dice.below(200)), hardfork: dice.pick(["T3", "T12"]), dice };
}

describe("the spare gas that the compiled tier reports", () => {
  it("can be taken away, and the stock interpreter then runs the same way", async () => {
    let spared = 0;
    for (const seed of seeds(RUNS)) {
      const { state, data, hardfork } = randomWorld(seed);
      const gas = 10_000_000;
      const settings = { data, hardfork, gas };
      const spare = spareGasOf(await run(state, settings));
      assert.equal(spareGasOf(await run(state, { ...settings, tier: TIERS.handlers })), spare);
      if (spare === 0) continue;
      spared++;
      const { gasLeft, ...full } = await outcome(state, settings);
      const lean = await outcome(state, { ...settings, gas: gas - spare, tier: TIERS.reference });
      assert.deepEqual(lean, { ...full, gasLeft: gasLeft - spare }, `seed ${seed}`);
    }
    assert.ok(spared > RUNS / 20, `only ${spared} programs had gas to spare`);
  });

  it("is exact through nested calls and the sentry of a store", async () => {
    const forward = (to) =>
      assemble("0 0 0 0 0", BigInt(to), "GAS CALL @ok JUMPI INVALID ok: STOP");
    const state = stateWith({
      [A]: forward(B),
      [B]: forward(C),
      [C]: assemble("1 0 SSTORE 2 0 SSTORE"),
    });
    const gas = 1_000_000 - spareGasOf(await run(state, { gas: 1_000_000 }));
    assert.equal((await run(state, { gas, tier: TIERS.reference })).status, "success");
    assert.equal((await run(state, { gas: gas - 1, tier: TIERS.reference })).status, "halt");
  });

  it("is none once code has looked at its gas", async () => {
    assert.equal(spareGasOf(await run(stateWith({ [A]: assemble("GAS POP") }))), 0);
  });
});

describe("the compiled tier agrees with the stock interpreter", () => {
  it("on random programs, which between them run every opcode", async () => {
    const unseen = new Set(Array.from({ length: 256 }, (_, byte) => opcodeAt(byte).name));
    const observer = { step: ({ opcode }) => unseen.delete(opcodeAt(opcode).name) };
    for (const seed of seeds(RUNS)) {
      const { state, data, hardfork, dice } = randomWorld(seed);
      const gas = 3_000_000;
      const { gasLeft } = await assertAgreement(state, { data, hardfork, gas }, `seed ${seed}`);
      const short = dice.below(gas - gasLeft);
      await assertAgreement(state, { data, hardfork, gas: short }, `seed ${seed}, gas ${short}`);
      if (unseen.size === 0) continue;
      await run(state, { data, gas, tier: TIERS.reference, options: { observer } });
    }
    assert.deepEqual([...unseen], []);
  });

  it("on the instructions that it visits, one at a time", async () => {
    for (const seed of seeds(RUNS / 2)) {
      const { state, data, dice } = randomWorld(seed);
      const visit = async (tier, gas) => {
        const pcs = [];
        const options = { observer: { visit: (pc) => pcs.push(pc) } };
        const { halt: _, ...result } = await outcome(state, { data, gas, tier, options });
        return { ...result, pcs };
      };
      const expected = await visit(TIERS.reference, 3_000_000);
      assert.ok(expected.pcs.length > 0);
      assert.deepEqual(await visit(TIERS.traces, 3_000_000), expected, `seed ${seed}`);
      const short = dice.below(3_000_000 - expected.gasLeft);
      assert.deepEqual(await visit(TIERS.traces, short), await visit(TIERS.reference, short));
    }
  });

  it("when gas runs out at each instruction in turn", async () => {
    for (const seed of seeds(1 + RUNS / 500)) {
      const { state, data } = randomWorld(seed);
      const spent = new Set<number>();
      const step = ({ frame, gasLeft }) => frame.depth === 0 && spent.add(3_000_000 - gasLeft);
      await run(state, {
        data,
        gas: 3_000_000,
        tier: TIERS.reference,
        options: { observer: { step } },
      });
      for (const gas of [...spent].slice(1, 400)) {
        await assertAgreement(state, { data, gas: gas - 1 }, `seed ${seed}, gas ${gas - 1}`);
      }
    }
  });

  for (const { name, inputs } of ARITHMETIC) {
    it(`on ${name} of edge operands, known early or late`, async () => {
      for (const seed of seeds(RUNS / 75)) {
        const dice = new Dice(seed * 256 + name.length);
        const words = Array.from({ length: 300 }, () => dice.word());
        const late = (index: number) => [32 * index, "CALLDATALOAD"];
        // The last two leave some limbs known and others not.
        const operand = (index: number) =>
          dice.pick([
            words[index],
            words[index],
            late(index),
            late(index),
            [late(index), 64 * dice.below(4), dice.pick(["SHL", "SHR"])],
            [late(index), dice.word(), dice.pick(["AND", "OR"])],
          ]);
        const cases = Array.from({ length: 100 }, (_, index) => [
          Array.from({ length: inputs }, (_, position) => operand(3 * index + position)),
          [name, 32 * index, "MSTORE"],
        ]);
        const data = Buffer.from(words.map((word) => wordToHex(word).slice(2)).join(""), "hex");
        const state = stateWith({ [A]: assemble(cases, "MSIZE 0 RETURN") });
        const { status } = await assertAgreement(state, { data }, `seed ${seed}`);
        assert.equal(status, "success");
      }
    });
  }

  it("on copies over used memory, from inside, across and past the end of the source", async () => {
    const data = new Dice(1).bytes(40);
    for (const name of ["CALLDATACOPY", "CODECOPY"]) {
      for (const from of [0, 9, 39, 40, 41, 2n ** 32n, 2n ** 255n]) {
        for (const length of [0, 1, 31, 90]) {
          const dirty = [0, 32, 64].map((at) => ["0 NOT", at, "MSTORE"]);
          const state = stateWith({ [A]: assemble(dirty, length, from, 3, name, "96 0 RETURN") });
          const label = `${name} of ${length} from ${from}`;
          assert.equal((await assertAgreement(state, { data }, label)).status, "success");
        }
      }
    }
  });

  it("on a division by a constant zero of a word whose low limb is known", async () => {
    const code = assemble("0 0 CALLDATALOAD 64 SHL DIV", RETURN_TOP);
    const { output } = await assertAgreement(
      stateWith({ [A]: code }),
      { data: new Dice(1).bytes(32) },
      "DIV",
    );
    assert.equal(Number(output), 0);
  });

  it("on KECCAK256 of every length round its block size", async () => {
    const code = assemble(`CALLDATASIZE 0 0 CALLDATACOPY 300
      next: DUP1 1 KECCAK256 0 MLOAD XOR 0 MSTORE 1 SWAP1 SUB DUP1 @next JUMPI
      0 0 KECCAK256 0 MLOAD XOR ${RETURN_TOP}`);
    const data = new Dice(1).bytes(301);
    const { status } = await assertAgreement(stateWith({ [A]: code }), { data }, "hashes");
    assert.equal(status, "success");
  });

  it("on opcodes at both limits of the stack", async () => {
    for (let byte = 0; byte < 256; byte++) {
      const { name, inputs, outputs } = opcodeAt(byte);
      // The smallest and the largest of each family stand for the rest.
      if (/^(PUSH|DUP|SWAP)([2-9]|1[0-57-9]|2\d|3[01])$/.test(name)) continue;
      const heights = [inputs - 1, inputs, ...(outputs > inputs ? [1023, 1024] : [])];
      for (const height of heights.filter((each) => each >= 0)) {
        // Sixteen words a turn, until 1,008 are there. BLOBHASH keeps the traces of this loop short.
        const fill = `more: ${"0 ".repeat(16)} BLOBHASH MSIZE MLOAD POP 2016 MSIZE LT @more JUMPI`;
        const words = height > 1008 ? [fill, Array(height - 1008).fill(0)] : Array(height).fill(0);
        const code = assemble("JUMPDEST JUMPDEST", words, Uint8Array.of(byte));
        const { halt } = await assertAgreement(
          stateWith({ [A]: code }),
          {},
          `${name} on ${height}`,
        );
        assert.equal(halt === "stackUnderflow", height < inputs);
        assert.equal(halt === "stackOverflow", height === 1024);
      }
    }
  });
});
