import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";

import { createProject } from "../support/hardhat.ts";
import { capture, createRuntime, solc } from "../support/runtime.ts";

const FILE = "contracts/Failures.sol";
const ALPHA_USD = "(precompile 0x20c0000000000000000000000000000000000001)";

const project = createProject("failures");
after(project.remove);
const lines = readFileSync(join(project.path, FILE), "utf8").split("\n");

/** The frame of a function at the line that carries a label, by default the function's name. */
function at(name, label = name.split(".").at(-1)) {
  return `${name} (${FILE}:${lines.findIndex((line) => line.endsWith(`// @${label}`)) + 1})`;
}

async function failureOf(promise) {
  const error = await promise.then(
    () => assert.fail("It did not fail"),
    (thrown) => thrown,
  );
  const failure = error.walk?.((cause) => cause.name === "SolidityError") ?? error;
  const frames = failure.solidityStack.split("\n").map((frame) => frame.replace("at ", ""));
  return { error, failure, frames };
}

// prettier-ignore
const CASES = [
  ["twoChecks", [1n], /reverted with reason string 'one'/, [at("Failures.twoChecks", "one")]],
  ["twoChecks", [2n], /reverted with reason string 'two'/, [at("Failures.twoChecks", "two")]],
  ["twoChecks", [3n], /reverted without a reason string$/, [at("Failures.twoChecks", "three")]],
  ["nested", [0n], /'not positive'/, [at("Inline.positive"), at("Failures.outer"), at("Failures.nested")]],
  ["divide", [0n], /panic code 0x12 \(Division or modulo/, [at("halve"), at("Failures.divide")]],
  ["viaLibrary", [10n], /'not small'/, [at("Linked.small"), at("Failures.viaLibrary")]],
  ["viaStorage", [], /without a reason string$/, [at("Linked.filled"), at("Failures.viaStorage")]],
  ["viaChild", [], /custom error 'Refused\(\["0x0{36}bEEF", \[7\]\], "no"\)'/, [at("Child.refuse"), at("Failures.viaChild")]],
  ["recover", [], /'recovered'/, [at("Failures.recover")]],
  ["giveUp", [], /without a reason string$/, [at("Failures.giveUp")]],
  ["passOn", [], /without a reason string$/, [at("Fussy.<fallback>", "fallback"), at("Failures.passOn")]],
  ["createFussy", [], /'fussy'/, [at("Fussy.constructor", "fussy"), at("Failures.createFussy")]],
  ["pay", [1n], /custom error 'InsufficientBalance\(0, 1, /, [`AlphaUSD.transfer ${ALPHA_USD}`, at("Failures.pay")]],
  ["payQuietly", [1n], /InsufficientBalance[^]*'transfer failed'/, [`AlphaUSD.transfer ${ALPHA_USD}`, at("Failures.payQuietly")]],
  ["payWithMemo", [], /returned no data.*Declare it without a return value/, [`AlphaUSD.transferWithMemo ${ALPHA_USD}`, at("Failures.payWithMemo")]],
  ["payNobody", [], /0x0{36}dead, which is a non-contract account/, [at("Failures.payNobody")]],
  ["callNobody", [], /function call to a non-contract account/, [at("Failures.callNobody")]],
  ["sendCoin", [], /native value/, [at("Failures.sendCoin")]],
  ["takeCoin", [], /msg.value.*no native coin/, [at("Failures.takeCoin")]],
];

const optimizer = { enabled: true, runs: 200 };
const BUILDS = { plain: {}, optimised: { optimizer }, "via IR": { optimizer, viaIR: true } };

for (const [build, settings] of Object.entries(BUILDS)) {
  describe(`stack traces of a ${build} build`, () => {
    let viem, provider, failures;
    const config = {
      solidity: { ...solc, settings },
      paths: { artifacts: `artifacts/${build}`, cache: `cache/${build}` },
    };

    /** Via IR, solc maps too little for exact lines; but no frame may name a function that did not run. */
    function assertFrames(frames, expected) {
      if (!settings.viaIR) return assert.deepEqual(frames, expected);
      const [got, ran] = [frames, expected].map((list) => list.map((frame) => frame.split(" ")[0]));
      assert.equal(got.at(-1), ran.at(-1));
      assert.deepEqual(
        got,
        ran.filter((name) => got.includes(name)),
      );
    }

    async function deploy(hre) {
      ({ viem, provider } = await hre.network.create());
      const libraries = { Linked: (await viem.deployContract("Linked")).address };
      failures = await viem.deployContract("Failures", [], { libraries });
    }

    before(async () => {
      const hre = await createRuntime(config, { root: project.path });
      await hre.tasks.getTask("build").run({ quiet: true });
      await deploy(hre);
    });

    for (const [name, args, message, expected] of CASES) {
      it(`${String(name)}(${String(args)})`, async () => {
        const { failure, frames } = await failureOf(failures.write[name](args));
        assertFrames(frames, expected);
        assert.match(failure.message, /^execution reverted/);
        assert.match(failure.message, message);
      });
    }

    it("shows a modifier above its function", async () => {
      const { frames } = await failureOf(failures.simulate.guarded([1n]));
      assertFrames(frames, [at("Failures.closed"), at("Failures.guarded")]);
    });

    it("follows a creation into a base constructor", async () => {
      const direct = await failureOf(viem.deployContract("Child", [13n]));
      assert.equal(direct.frames[0], at("Base.constructor", "base"));
      const { frames } = await failureOf(failures.write.create([13n]));
      assert.deepEqual(frames, [...direct.frames, at("Failures.create")]);
    });

    it("names the price of a new slot where a mined transaction ran out of gas", async () => {
      const { failure, frames } = await failureOf(failures.write.store([1n], { gas: 100_000n }));
      assertFrames(frames, [at("Failures.store")]);
      assert.match(failure.message, /new storage slot costs 250,000/);
      assert.match(failure.transactionHash, /^0x[0-9a-f]{64}$/);
    });

    it("says so when no function has the selector, or the arguments are short", async () => {
      const call = (data) =>
        provider.request({ method: "eth_call", params: [{ to: failures.address, data }] });
      await assert.rejects(call("0xdeadbeef"), /selector was not recognized/);
      // store(uint256)
      await assert.rejects(call("0x6057361d"), /incorrect parameters/);
    });

    if (build !== "plain") return;

    it("puts the frames on the error's stack, above the caller's", async () => {
      const { failure } = await failureOf(failures.write.pay([1n]));
      const frames = [`AlphaUSD.transfer ${ALPHA_USD}`, at("Failures.pay"), ""];
      assert.ok(failure.stack.includes(frames.map((frame) => `\n    at ${frame}`).join("")));
    });

    it("lets viem's own message carry the explanation", async () => {
      const { error } = await failureOf(failures.write.payWithMemo());
      assert.match(error.message, /Declare it without a return value/);
    });

    it("gives up on lines, but not on frames, for a very long run", async () => {
      const { frames } = await failureOf(failures.read.spin([60_000n]));
      assert.deepEqual(frames, [`Failures.spin (${FILE})`]);
    });

    it("prints the call tree of a failure at -vvv", async (t) => {
      await deploy(await createRuntime(config, { root: project.path, verbosity: 3 }));
      const printed = capture(t);
      await failures.write.store([1n]);
      await failureOf(failures.write.viaChild());
      assert.equal(printed.length, 1);
      const tree = printed[0].replace(/\[[\d,]+] /g, "").split("\n");
      assert.deepEqual(tree.slice(0, 2), ["Failures.viaChild()", "├─ Child.refuse(6)"]);
      assert.match(tree[2], /^│ {2}└─ ← reverted with custom error 'Refused/);
    });

    it("prints the call tree of every transaction at -vvvv, but of no estimate", async (t) => {
      const printed = capture(t);
      await deploy(await createRuntime(config, { root: project.path, verbosity: 4 }));
      printed.length = 0;
      await failures.estimateGas.store([1n]);
      await failures.write.store([2n]);
      const trees = printed.map((tree) => tree.replace(/\[[\d,]+] /g, ""));
      assert.deepEqual(trees, ["Failures.store(2)\n└─ ← ()\n"]);
    });
  });
}
