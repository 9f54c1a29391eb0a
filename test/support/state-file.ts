import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";

import { encodeFunctionData, erc20Abi, pad } from "viem";

import { createTempoNode } from "../../src/node/index.ts";
import { PATH_USD } from "../../src/protocol/addresses.ts";

export const root = mkdtempSync(join(tmpdir(), "tempo-state-"));
process.once("exit", () => rmSync(root, { recursive: true }));
export const newPath = () => join(mkdtempSync(join(root, "case-")), ".tempo", "chain.sqlite");

export const fixtureOfFormat = (format) =>
  new URL(`../../test-fixtures/state-files/format-${format}.sqlite`, import.meta.url);

/** A copy of that one file, in a folder of its own. */
export function copyOf(source) {
  const path = newPath();
  mkdirSync(dirname(path));
  copyFileSync(source, path);
  return path;
}

export const SHOP = `0x${"5a".repeat(20)}` as const;
const transfer = (amount) => ({
  to: PATH_USD,
  data: encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [SHOP, amount] }),
});
const balanceCall = { to: PATH_USD, data: `0x70a08231${pad(SHOP).slice(2)}` };

/** Opens the file, runs `use` on its chain, and closes it. */
export async function withChain(stateFile, use, options = {}) {
  const node = createTempoNode({ stateFile, ...options });
  const rpc = (method, ...params) => node.request({ method, params });
  const pay = (amount, fields = {}) =>
    rpc("eth_sendTransaction", { ...transfer(amount), ...fields });
  const balance = async (block = "latest") => BigInt(await rpc("eth_call", balanceCall, block));
  try {
    return await use({ rpc, pay, balance });
  } finally {
    await node.close();
  }
}

/** Runs `code` in another process. It has `open(options)`, `rpc(node, method)` and `pay(node)`. */
export function startProcess(code) {
  const program = `
    import { createTempoNode as open } from ${JSON.stringify(import.meta.resolve("../../src/node/index.ts"))};
    const rpc = (node, method, ...params) => node.request({ method, params });
    const pay = (node) => rpc(node, "eth_sendTransaction", ${JSON.stringify(transfer(1n))});
    ${code}`;
  const child = spawn(process.execPath, ["--input-type=module", "-e", program], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const lines = createInterface({ input: child.stdout });
  const printed = [];
  lines.on("line", (line) => printed.push(line));
  return { child, lines, printed, closed: once(child, "close") };
}

/** Pays 1 unit `count` times with no pause, and prints each hash once it is acknowledged. */
export function startPayer(stateFile, count) {
  return startProcess(`
    const node = open({ stateFile: ${JSON.stringify(stateFile)} });
    for (let i = 0; i < ${count}; i++) console.log(await pay(node));`);
}
