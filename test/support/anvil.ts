import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { httpProvider, type Requester } from "./http-provider.ts";

export interface Anvil extends Requester {
  url: string;
  /** The lines printed so far. With `logDrops`, they say why a transaction was discarded. */
  log: string[];
  stop(): Promise<void>;
}

export interface AnvilOptions {
  /** anvil 1.7.1 follows Tempo at these two forks only. */
  hardfork?: "T2" | "T3";
  /** anvil answers most invalid transactions with a hash, and gives the reason only in its log. */
  logDrops?: boolean;
  /** Prints nothing, which is how anvil is at its fastest. */
  silent?: boolean;
  /** More command-line arguments. */
  args?: string[];
}

/** Starts anvil in Tempo mode on a free loopback port. Call `stop` when done. */
export async function startAnvil({
  hardfork = "T3",
  logDrops = false,
  silent = false,
  args = [],
}: AnvilOptions = {}): Promise<Anvil> {
  // A silent anvil would not say which port it took.
  const port = silent ? await freePort() : 0;
  const launcher = createRequire(import.meta.url).resolve("@foundry-rs/anvil/bin.mjs");
  const child = spawn(
    process.execPath,
    [
      launcher,
      "--network",
      "tempo",
      "--hardfork",
      hardfork,
      "--host",
      "127.0.0.1",
      "--port",
      String(port),
      ...(silent ? ["--silent"] : []),
      ...args,
    ],
    {
      stdio: ["ignore", "pipe", "inherit"],
      env: {
        ...process.env,
        TARGET_TOOL: "anvil",
        NO_COLOR: "1",
        RUST_LOG: logDrops ? "backend" : "off",
      },
    },
  );
  const kill = () => child.kill();
  process.once("exit", kill);
  // "close" waits for the pipe as well, so the binary behind the launcher is gone too.
  const closed = once(child, "close").finally(() => process.off("exit", kill));

  const log: string[] = [];
  const url = await new Promise<string>((resolve, reject) => {
    createInterface({ input: child.stdout }).on("line", (line) => {
      log.push(line);
      const address = /^Listening on (\S+)/.exec(line)?.[1];
      if (address) resolve(`http://${address}`);
    });
    if (silent) firstAnswer(`http://127.0.0.1:${port}`).then(resolve, reject);
    closed.then(
      ([code]) => reject(new Error(`anvil ended with code ${code}:\n${log.join("\n")}`)),
      reject,
    );
  });

  return {
    ...httpProvider(url),
    url,
    log,
    async stop() {
      kill();
      await closed;
    },
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function firstAnswer(url: string): Promise<string> {
  for (let attempt = 0; ; attempt++) {
    try {
      await httpProvider(url).request({ method: "eth_chainId" });
      return url;
    } catch (error) {
      if (attempt === 600) throw error;
      await sleep(100, undefined, { ref: false });
    }
  }
}
