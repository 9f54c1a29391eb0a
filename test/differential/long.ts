// The long differential run: node test/differential/long.ts [--seed NAME] [--runs N] [--length N]
import { parseArgs } from "node:util";
import { emptyMix, runDifferential } from "./run.ts";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "long" },
    runs: { type: "string", default: "10" },
    length: { type: "string", default: "1000" },
  },
});

function count(name: "runs" | "length"): number {
  if (/^[1-9]\d*$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} must be a positive whole number, not "${values[name]}"`);
}

const mix = emptyMix();
for (let run = 1; run <= count("runs"); run++) {
  const seed = `${values.seed}-${run}`;
  const slots = await runDifferential(seed, count("length"), mix);
  console.log(`${seed}: ${values.length} transactions and ${slots} storage slots agree`);
}
for (const [group, counts] of Object.entries(mix)) {
  const ranked = Object.entries(counts).sort(([, a], [, b]) => b - a);
  console.log(`\n${group}: ${ranked.map(([name, n]) => `${name} ${n}`).join(", ")}`);
}
