// What the plugin adds to the time of a Hardhat command.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { createProject } from "../test/support/hardhat.ts";
import {
  formatMillis,
  formatRatio,
  formatTarget,
  median,
  medianRatio,
  printTable,
  time,
} from "./support/report.ts";

const ROUNDS = 9;

const config = (...plugins: string[]) => `
import { fileURLToPath } from "node:url";
${plugins.map((name, index) => `import plugin${index} from "${name}";`).join("\n")}

export default {
  plugins: [${plugins.map((_, index) => `plugin${index}`).join(", ")}],
  solidity: { version: "0.8.39", path: fileURLToPath(import.meta.resolve("solc/soljson.js")) },
};`;

const test = (body: string) => `
import { expect } from "chai";
import { network } from "hardhat";

it("works", async () => {
  const connection = await network.create();
  ${body}
});`;

const FILES = {
  "contracts/Workloads.sol": readFileSync(
    new URL("contracts/Workloads.sol", import.meta.url),
    "utf8",
  ),
  "scripts/empty.ts": "",
  "test/request.ts": test(`
  expect(await connection.provider.request({ method: "eth_blockNumber" })).to.equal("0x0");`),
  "test/contract.ts": test(`
  const workloads = await connection.viem.deployContract("Workloads");
  await workloads.write.store([1n]);
  expect(await workloads.read.calls([3n])).to.equal(3n);
  expect(await workloads.read.sort([2n ** 200n]).catch(String)).to.contain("reverted");`),
  "test/key.ts": test(`
  const key = await connection.keychain.authorize({ limits: [{ token: "AlphaUSD", limit: "10" }] });
  const token = await connection.tempo.getToken("AlphaUSD", { key });
  await token.write.transfer([key.id, 1_000_000n]);
  await expect(token.write.transfer([key.id, 20_000_000n])).toExceedSpendingLimit();`),
  "test/again.ts": test(`
  await connection.provider.request({ method: "eth_blockNumber" });
  for (let count = 2; count <= 12; count++) {
    const start = performance.now();
    await (await network.create()).provider.request({ method: "eth_blockNumber" });
    console.log("took", performance.now() - start);
  }`),
};

const [bare, withViem, tempo] = [[], ["@nomicfoundation/hardhat-viem"], ["hardhat-tempo"]].map(
  (plugins) =>
    createProject(undefined, {
      ...FILES,
      "hardhat.config.ts": config(...plugins, "@nomicfoundation/hardhat-mocha"),
    }),
);

async function run(project, args: string[]): Promise<string> {
  const { status, output } = await project.run(args);
  assert.equal(status, 0, output);
  return output;
}

// Loading the compiler from npm would add the same second to both sides, and flatter the ratio.
const testing = (file: string) => ["test", "mocha", "--no-compile", `test/${file}.ts`];
const timed = (project, args: string[]) => () => time(() => run(project, args));
/** `pick` is given the milliseconds of the second connection and of the ten after it. */
const laterCreates = (project, pick: (millis: number[]) => number) => async () => {
  const lines = (await run(project, testing("again"))).matchAll(/took (\S+)/g);
  return pick([...lines].map(([, millis]) => Number(millis)));
};

/** The milliseconds of each side, round by round, after one run that fills the caches. */
async function alternate(rounds: number, ...sides: (() => Promise<number>)[]): Promise<number[][]> {
  const millis = sides.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [position, side] of sides.entries()) millis[position].push(await side());
  }
  return millis.map((side) => side.slice(1));
}

const row = (name: string, sides: number[][], result: string, target: string) => [
  name,
  ...sides.map((millis) => formatMillis(median(millis))),
  result,
  target,
];

async function oneTest(name: string, file: string, plain, plainFile = file): Promise<string[]> {
  const sides = await alternate(
    ROUNDS,
    timed(plain, testing(plainFile)),
    timed(tempo, testing(file)),
  );
  const ratio = medianRatio(sides[1], sides[0]);
  return row(name, sides, `× ${formatRatio(ratio)}`, formatTarget("× 1.5", ratio <= 1.5));
}

async function noConnection(): Promise<string[]> {
  const command = ["run", "--no-compile", "scripts/empty.ts"];
  // More rounds, since the difference is about as large as the noise.
  const sides = await alternate(3 * ROUNDS, timed(bare, command), timed(tempo, command));
  const added = median(sides[1].map((millis, round) => millis - sides[0][round]));
  const target = formatTarget("+ 30 ms", added < 30);
  return row("A script that opens no connection", sides, `+ ${Math.round(added)} ms`, target);
}

async function laterConnection(
  name: string,
  pick: (millis: number[]) => number,
): Promise<string[]> {
  const sides = await alternate(ROUNDS, laterCreates(bare, pick), laterCreates(tempo, pick));
  const millis = median(sides[1]);
  return row(name, sides, formatMillis(millis), formatTarget("10 ms", millis < 10));
}

try {
  for (const project of [bare, withViem, tempo]) await run(project, ["build"]);
  printTable(
    "Start-up",
    ["Command", "Without the plugin", "With it", "Result", "At most"],
    [
      await oneTest("One test: a request", "request", bare),
      await oneTest("One test: deploy, write, read and revert, with viem", "contract", withViem),
      await oneTest("One test: an access key, against the row above", "key", withViem, "contract"),
      await noConnection(),
      await laterConnection("A second `network.create()` and a request", ([second]) => second),
      await laterConnection("Each of the next ten", (millis) => median(millis.slice(1))),
    ],
  );
} finally {
  for (const project of [bare, withViem, tempo]) project.remove();
}
