// Checks a node at a URL against the recordings, or records them again from anvil.
import { writeFileSync } from "node:fs";
import { matchesGlob } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { startAnvil } from "../support/anvil.ts";
import { httpProvider } from "../support/http-provider.ts";
import {
  play,
  RECORDED_FORKS,
  recordingFor,
  recordingPath,
  scenariosFor,
} from "./toolkit/suite.ts";
import { connect } from "./toolkit/target.ts";

const USAGE = `node test/conformance/run.ts (--url URL | --record) [--hardfork T2|T3] [--only GLOB]
  --url       check the fresh, automining node at URL against the recording
  --record    start anvil and write the recording
  --hardfork  default T3
  --only      scenario names, for example 'limits/*'`;

const { values: args } = parseArgs({
  options: {
    url: { type: "string" },
    record: { type: "boolean" },
    hardfork: { type: "string", default: "T3" },
    only: { type: "string", default: "**" },
  },
});
const hardfork = RECORDED_FORKS.find((name) => name === args.hardfork.toUpperCase());
if (!hardfork || !args.url === !args.record) {
  console.error(USAGE);
  process.exit(2);
}

const scenarios = await scenariosFor(hardfork);
const recording = recordingFor(hardfork);
const problems: string[] = [];

async function playSelected(node) {
  const played = new Map();
  const selected = [...scenarios].filter(([name]) => matchesGlob(name, args.only));
  if (!selected.length) problems.push("no scenario matches");
  for (const [name, script] of selected)
    await play(node, name, script).then(
      (t) => played.set(name, t),
      (error) => problems.push(`ABORTED ${name}: ${error.shortMessage ?? error.message}`),
    );
  return played;
}

async function record() {
  const anvil = await startAnvil({ hardfork, logDrops: true });
  const played = await playSelected(await connect(anvil, anvil.log)).finally(() => anvil.stop());
  for (const [name, t] of played)
    problems.push(...t.surprises.map((text) => `SURPRISE ${name} > ${text}`));
  const merged = Object.fromEntries(
    [...scenarios.keys()].map((name) => [
      name,
      played.get(name)?.observations ?? recording[name] ?? {},
    ]),
  );
  writeFileSync(
    recordingPath(hardfork),
    `${JSON.stringify({ hardfork, scenarios: merged }, null, 2)}\n`,
  );
  const results = Object.values(merged).flatMap((steps) => Object.values<object>(steps));
  return `${scenarios.size} scenarios, ${results.length} results, ${results.filter((r) => "gas" in r).length} with gas`;
}

async function check(url) {
  const score = { behaviour: { equal: 0, all: 0 }, gas: { equal: 0, all: 0 } };
  for (const [name, t] of await playSelected(await connect(httpProvider(url)))) {
    if (!recording[name]) problems.push(`NOT RECORDED ${name}`);
    for (const [label, step] of Object.entries<object>(recording[name] ?? {}))
      for (const [field, want] of Object.entries(step)) {
        const got = t.observations[label]?.[field];
        score[field].all++;
        if (isDeepStrictEqual(got, want)) score[field].equal++;
        else
          problems.push(
            `${field} ${name} > ${label}\n  want ${JSON.stringify(want)}\n  got  ${JSON.stringify(got)}`,
          );
      }
  }
  return Object.entries(score)
    .map(([field, { equal, all }]) => `${field} ${equal}/${all}`)
    .join(", ");
}

const summary = await (args.url ? check(args.url) : record());
console.log([...problems, summary].join("\n"));
process.exitCode = problems.length ? 1 : 0;
