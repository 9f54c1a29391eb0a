// Builds dist/, and lets the projects in test-fixtures/ import it as "hardhat-tempo".
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";

import "./extract-predeploys.mjs";

const root = join(import.meta.dirname, "..");
const modules = join(root, "test-fixtures", "node_modules");

rmSync(join(root, "dist"), { recursive: true, force: true });
mkdirSync(modules, { recursive: true });
rmSync(join(modules, "hardhat-tempo"), { force: true });
symlinkSync(root, join(modules, "hardhat-tempo"), "junction");

// Types are checked by `npm run typecheck`.
const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
const { status } = spawnSync(process.execPath, [tsc, "--noCheck"], {
  cwd: root,
  stdio: ["ignore", 2, 2],
});
process.exit(status ?? 1);
