import { readFileSync } from "node:fs";

import solc from "solc";

/** The creation code of the contract in bench/contracts/<name>.sol. */
export function compile(name: string): `0x${string}` {
  const content = readFileSync(new URL(`../contracts/${name}.sol`, import.meta.url), "utf8");
  const input = {
    language: "Solidity",
    sources: { [name]: { content } },
    settings: {
      evmVersion: "cancun",
      optimizer: { enabled: true, runs: 200 },
      outputSelection: { "*": { "*": ["evm.bytecode.object"] } },
    },
  };
  const { errors = [], contracts } = JSON.parse(solc.compile(JSON.stringify(input)));
  for (const error of errors)
    if (error.severity === "error") throw new Error(error.formattedMessage);
  return `0x${contracts[name][name].evm.bytecode.object}`;
}
