// Builds dist/, and lets the projects in examples/ and test-fixtures/ import it as "hardhat-tempo".
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";

import { build } from "rolldown";

import { bundle } from "./bundle.mjs";
import "./extract-predeploys.mjs";

const root = join(import.meta.dirname, "..");

rmSync(join(root, "dist"), { recursive: true, force: true });
for (const folder of ["examples", "test-fixtures"]) {
  const modules = join(root, folder, "node_modules");
  mkdirSync(modules, { recursive: true });
  rmSync(join(modules, "hardhat-tempo"), { force: true });
  symlinkSync(root, join(modules, "hardhat-tempo"), "junction");
}

const { exports, bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.values(exports).filter((path) => path.endsWith(".js"));
const page = join(root, "src", "page", "browser");

await Promise.all([
  bundle(entries, "chunks", {
    plugin: ["index.ts", "hardhat/hooks/config.ts", "hardhat/hooks/hre.ts"],
    client: ["client/index.ts"],
    connection: [
      "hardhat/hooks/network.ts",
      "hardhat/network/viem.ts",
      "hardhat/network/helpers.ts",
      "client/chai.ts",
    ],
    actions: ["client/actions/index.ts"],
    node: ["node/index.ts"],
    local: ["hardhat/network/local-chain.ts"],
    clients: ["client/connection/viem-chain/index.ts", "client/tempo/contracts.ts"],
    keys: ["client/keychain/grants/authorize.ts", "client/keychain/signing/access-key.ts"],
    matchers: ["subject", "errors", "failures"].map((name) => `client/matchers/${name}.ts`),
    tasks: ["hardhat/tasks/run.ts", "hardhat/tasks/actions/show.ts"],
  }),
  // The command and the worker thread share no state with the plugin, so they need not share its chunks.
  bundle(Object.values(bin), "cli/chunks", { serve: ["cli/serve.ts"] }),
  bundle(["./dist/solidity-tests/worker.js"], "solidity-tests/chunks", {
    worker: ["solidity-tests/worker.ts"],
  }),
  build({ input: join(page, "app.ts"), output: { dir: join(root, "dist", "browser") } }),
]);
for (const name of ["index.html", "style.css", "icon.svg"]) {
  copyFileSync(join(page, name), join(root, "dist", "browser", name));
}

// Types are checked by `npm run typecheck`.
const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
const { status } = spawnSync(process.execPath, [tsc, "--noCheck", "--emitDeclarationOnly"], {
  cwd: root,
  stdio: ["ignore", 2, 2],
});
process.exit(status ?? 1);
