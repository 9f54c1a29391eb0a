// npm on Node 20 silently skips the native package of Hardhat's engine, which asks for Node 22.
// Scripts run on the Node 24 of our devDependencies, so installing again from here brings it.
import { spawnSync } from "node:child_process";

try {
  await import("@nomicfoundation/edr");
} catch {
  const args = [process.env.npm_execpath, "install", "--no-save", "--ignore-scripts"];
  // Standard output stays empty, for `npm pack --json`.
  process.exit(spawnSync(process.execPath, args, { stdio: ["ignore", 2, 2] }).status ?? 1);
}
