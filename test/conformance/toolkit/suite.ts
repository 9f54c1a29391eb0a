// Finds the scenarios and their recordings.
import { readdirSync, readFileSync } from "node:fs";
import { Scenario } from "./scenario.ts";

export const RECORDED_FORKS = ["T2", "T3"] as const;

const folder = new URL("../scenarios/", import.meta.url);

/** Every scenario for a fork, by name. A file's default export runs on both forks, its `t3` on T3 alone. */
export async function scenariosFor(hardfork) {
  const scenarios = new Map<string, (t: Scenario) => Promise<void>>();
  for (const file of readdirSync(folder).sort()) {
    const { default: anyFork = {}, t3 = {} } = await import(new URL(file, folder).href);
    for (const [title, script] of Object.entries<any>({
      ...anyFork,
      ...(hardfork === "T2" ? {} : t3),
    }))
      scenarios.set(`${file.replace(".ts", "")}/${title}`, script);
  }
  return scenarios;
}

export const recordingPath = (hardfork) =>
  new URL(`../recordings/${hardfork.toLowerCase()}.json`, import.meta.url);

/** What anvil gave: observations by label, by scenario name. */
export const recordingFor = (hardfork) =>
  JSON.parse(readFileSync(recordingPath(hardfork), "utf8")).scenarios;

export async function play(node, name, script) {
  const t = await Scenario.start(node, name);
  await script(t);
  return t;
}
