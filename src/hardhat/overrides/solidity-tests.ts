import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";

import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import type { TaskOverrideActionFunction } from "hardhat/types/tasks";

import { isPrecompileAddress } from "../../protocol/system-precompiles.ts";
import { PLUGIN_ID } from "../names.ts";
import { warnOnce } from "../network/warnings.ts";

const STRING_OR_COMMENT = /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|\/\/.*|\/\*[^]*?\*\//g;
const IMPORT = /\bimport\b[^"';]*["']([^"']+)["']/g;
const ADDRESS = /\b0x([0-9a-f]{40})\b/g;

/** Solidity tests run in Hardhat's own engine; says so if they seem to count on Tempo. */
const testSolidity: TaskOverrideActionFunction = async (args, hre, runSuper) => {
  const seen = new Set<string>();
  const file = (await testFiles(args.testFiles, hre)).find((path) => refersToTempo(path, seen));
  if (file !== undefined) {
    warnOnce(
      `${relative(hre.config.paths.root, file)} refers to Tempo's precompiles, itself or through ` +
        "an import. Solidity tests run in Hardhat's own engine, where those addresses have no " +
        "code. Test such calls from TypeScript, or put a mock there with vm.etch.",
    );
  }
  return await runSuper(args);
};

export default testSolidity;

async function testFiles(named: string[], hre: HardhatRuntimeEnvironment): Promise<string[]> {
  if (named.length > 0) return named.map((path) => resolve(path));
  const scope = hre.config.solidity.splitTestsCompilation ? "tests" : "contracts";
  const roots = await hre.solidity.getRootFilePaths({ scope });
  const scopes = await Promise.all(roots.map((path) => hre.solidity.getScope(path)));
  return roots.filter((_, index) => scopes[index] === "tests");
}

/** Follows the project's own, relative imports. A package may name Tempo without using it. */
function refersToTempo(path: string, seen: Set<string>): boolean {
  if (seen.has(path) || !path.endsWith(".sol") || !existsSync(path)) return false;
  seen.add(path);
  const code = readFileSync(path, "utf8").replace(STRING_OR_COMMENT, "$1");
  for (const [, digits] of code.toLowerCase().matchAll(ADDRESS)) {
    if (isPrecompileAddress(`0x${digits}`)) return true;
  }
  return [...code.matchAll(IMPORT)].some(([, target = ""]) =>
    target.startsWith(".")
      ? refersToTempo(resolve(dirname(path), target), seen)
      : target.startsWith(`${PLUGIN_ID}/`),
  );
}
