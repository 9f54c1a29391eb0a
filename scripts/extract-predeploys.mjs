// Tempo's genesis holds contracts that others wrote. Their canonical bytecode is taken from an npm
// package at build time, so that users need not install that package's other 120 MB.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const source = "@eth-optimism/contracts-bedrock/src/libraries/Preinstalls.sol";
const solidity = readFileSync(join(root, "node_modules", source), "utf8");

function constant(name) {
  const hex = new RegExp(`constant ${name} =\\s*hex"(\\w+)"`).exec(solidity)?.[1];
  if (hex === undefined) throw new Error(`${source} has no constant ${name}`);
  return `0x${hex}`;
}

const predeploys = {
  credit: `From ${source} (MIT): mds1/multicall, Uniswap/permit2 and Arachnid/deterministic-deployment-proxy.`,
  multicall3: constant("MultiCall3Code"),
  create2Deployer: constant("DeterministicDeploymentProxyCode"),
  permit2: constant("Permit2TemplateCode"),
};

mkdirSync(join(root, "generated"), { recursive: true });
writeFileSync(join(root, "generated", "predeploys.json"), JSON.stringify(predeploys, null, 2));
