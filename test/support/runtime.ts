// Hardhat's runtime inside the test's own process, with the plugin loaded from source.
import { join } from "node:path";
import type { TestContext } from "node:test";
import { fileURLToPath } from "node:url";
import { format, stripVTControlCharacters } from "node:util";

import type { HardhatUserConfig } from "hardhat/config";
import { createHardhatRuntimeEnvironment } from "hardhat/hre";
import type { GlobalOptions } from "hardhat/types/global-options";

import hardhatTempo from "../../src/index.ts";

process.env.HARDHAT_DISABLE_TELEMETRY = "true";

export const solc = {
  version: "0.8.39",
  path: fileURLToPath(import.meta.resolve("solc/soljson.js")),
};

/** Without a `root` the project has no artifacts, and nothing may be written to it. */
export function createRuntime(
  config: HardhatUserConfig = {},
  { root = join(import.meta.dirname, "..", ".."), ...options }: RuntimeOptions = {},
) {
  const defaults = { plugins: [hardhatTempo], solidity: solc };
  return createHardhatRuntimeEnvironment({ ...defaults, ...config }, options, root);
}

type RuntimeOptions = Partial<GlobalOptions> & { root?: string };

/** Collects what the test prints with `console[method]`, in place of printing it. */
export function capture(t: TestContext, method: "log" | "warn" = "log") {
  const lines: string[] = [];
  t.mock.method(console, method, (...args: unknown[]) => {
    lines.push(stripVTControlCharacters(format(...args)));
  });
  return lines;
}
