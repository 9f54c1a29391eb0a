import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

// In a process of its own, since V8 would go on compiling and collecting solc during the first rounds.
const COMPILER = `
  import { readFileSync } from "node:fs";
  import solc from "solc";
  console.log(solc.compile(readFileSync(0, "utf8")));`;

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
  const output = execFileSync(process.execPath, ["--input-type=module", "--eval", COMPILER], {
    cwd: import.meta.dirname,
    input: JSON.stringify(input),
    encoding: "utf8",
  });
  const { errors = [], contracts } = JSON.parse(output);
  for (const error of errors)
    if (error.severity === "error") throw new Error(error.formattedMessage);
  return `0x${contracts[name][name].evm.bytecode.object}`;
}
