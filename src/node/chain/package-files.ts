import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A JSON file of this package, by its path from the root: the build moves code to other depths. */
export function readPackageJson<Content>(path: string): Content {
  const manifest = createRequire(import.meta.url).resolve("hardhat-tempo/package.json");
  return JSON.parse(readFileSync(join(dirname(manifest), path), "utf8"));
}
