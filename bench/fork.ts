// An access-key transfer on a fork of a slow remote.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { createTempoNode } from "../src/node/index.ts";
import { serveOnLoopback } from "../test/support/loopback.ts";
import { PATH_USD, transfer } from "../test/support/raw-chain.ts";
import { grantFor, keys, Payer, send } from "./support/payer.ts";
import {
  formatMillis,
  formatRatio,
  formatTarget,
  median,
  medianRatio,
  printTable,
  time,
} from "./support/report.ts";

const LATENCY_MS = 50;
const ROUNDS = 11;

const payer = new Payer();
const key = keys.secp256k1;
const grant = payer.sign(transfer(PATH_USD, 1n), { keyAuthorization: grantFor(key) });
const payment = payer.sign(transfer(PATH_USD, 2n), { key });

const remote = createTempoNode();
await send(remote, grant);
const server = await serveOnLoopback(remote);
server.intercept = () => sleep(LATENCY_MS, false);
const root = mkdtempSync(join(tmpdir(), "tempo-bench-"));

/** Starts a node, sends it `setup`, and times the payment apart from that. */
async function rehearse(options, setup: string[] = []) {
  server.requests.length = 0;
  let node;
  const start = await time(() => {
    node = createTempoNode(options);
    return node.request({ method: "eth_chainId" });
  });
  for (const raw of setup) await send(node, raw);
  // A fork has just waited for its remote, and code runs slower after any wait, so each chain has one.
  await sleep(LATENCY_MS);
  const transfer = await time(() => send(node, payment));
  await node.close();
  return { start, transfer, requests: server.requests.length };
}

const [fresh, cold, cached] = [[], [], []];
try {
  for (let round = 0; round < ROUNDS; round++) {
    const forking = { url: server.url, blockNumber: 1, cacheDir: join(root, String(round)) };
    cold.push(await rehearse({ forking }));
    cached.push(await rehearse({ forking }));
    fresh.push(await rehearse({}, [grant]));
  }
} finally {
  server.close();
  rmSync(root, { recursive: true });
}

const field = (runs, name: string) => runs.map((run) => run[name]);
const row = (name: string, runs, target = "") => [
  name,
  ...["start", "transfer"].map((step) => formatMillis(median(field(runs, step)))),
  String(runs.at(-1).requests),
  target,
];
const coldMillis = median(cold.map(({ start, transfer }) => start + transfer));
const ratio = medianRatio(field(cached, "transfer"), field(fresh, "transfer"));

printTable(
  `Forking, with ${LATENCY_MS} ms added to each request`,
  ["Chain", "Start", "Access-key transfer", "HTTP requests", "At most"],
  [
    row("Fresh", fresh),
    row("Cold fork", cold, formatTarget("1500 ms for both", coldMillis < 1_500)),
    row("Cached fork", cached, formatTarget(`2 × fresh (is ${formatRatio(ratio)})`, ratio <= 2)),
  ],
);
