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

const ROUNDS = 7;

const config = (plugin: string) => `
import { fileURLToPath } from "node:url";
import hardhatMocha from "@nomicfoundation/hardhat-mocha";
import plugin from "${plugin}";

export default {
  plugins: [plugin, hardhatMocha],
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
  "test/request.ts": test(`
  expect(await connection.provider.request({ method: "eth_blockNumber" })).to.equal("0x0");`),
  "test/contract.ts": test(`
  const workloads = await connection.viem.deployContract("Workloads");
  await workloads.write.store([1n]);
  expect(await workloads.read.calls([3n])).to.equal(3n);`),
  "test/key.ts": test(`
  const key = await connection.keychain.authorize({ limits: [{ token: "AlphaUSD", limit: "10" }] });
  const token = await connection.tempo.getToken("AlphaUSD", { key });
  await token.write.transfer([key.id, 1_000_000n]);
  await expect(token.write.transfer([key.id, 20_000_000n])).toExceedSpendingLimit();`),
  "test/again.ts": test(`
  const start = performance.now();
  await (await network.create()).provider.request({ method: "eth_blockNumber" });
  console.log("took", performance.now() - start);`),
};

// The plugin brings hardhat-viem, so the project without it has that one.
const [plain, tempo] = ["@nomicfoundation/hardhat-viem", "hardhat-tempo"].map((plugin) =>
  createProject(undefined, { ...FILES, "hardhat.config.ts": config(plugin) }),
);

async function run(project, args: string[]): Promise<string> {
  const { status, output } = await project.run(args);
  assert.equal(status, 0, output);
  return output;
}

const testing = (file: string) => ["test", "mocha", `test/${file}.ts`];
const timed = (project, args: string[]) => () => time(() => run(project, args));
const secondCreate = (project) => async () =>
  Number(/took (\S+)/.exec(await run(project, testing("again")))[1]);

/** The milliseconds of each side, round by round, after one run that fills the caches. */
async function alternate(...sides: (() => Promise<number>)[]): Promise<number[][]> {
  const millis = sides.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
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

async function oneTest(name: string, file: string, plainFile = file): Promise<string[]> {
  const sides = await alternate(timed(plain, testing(plainFile)), timed(tempo, testing(file)));
  const ratio = medianRatio(sides[1], sides[0]);
  return row(name, sides, `× ${formatRatio(ratio)}`, formatTarget("× 1.5", ratio <= 1.5));
}

async function noConnection(): Promise<string[]> {
  const sides = await alternate(timed(plain, ["build"]), timed(tempo, ["build"]));
  const added = median(sides[1].map((millis, round) => millis - sides[0][round]));
  const target = formatTarget("+ 30 ms", added < 30);
  return row("`hardhat build`, nothing to compile", sides, `+ ${Math.round(added)} ms`, target);
}

async function secondConnection(): Promise<string[]> {
  const sides = await alternate(secondCreate(plain), secondCreate(tempo));
  const millis = median(sides[1]);
  const target = formatTarget("10 ms", millis < 10);
  return row("A second `network.create()` and a request", sides, formatMillis(millis), target);
}

try {
  printTable(
    "Start-up",
    ["Command", "Without the plugin", "With it", "Result", "At most"],
    [
      await oneTest("One test: a request", "request"),
      await oneTest("One test: deploy, write, read", "contract"),
      await oneTest("One test: an access key, against the row above", "key", "contract"),
      await noConnection(),
      await secondConnection(),
    ],
  );
} finally {
  plain.remove();
  tempo.remove();
}
