import { RULES_BY_FORK } from "./rules.ts";

export type Hardfork = keyof typeof RULES_BY_FORK;

export type RuleName = (typeof RULES_BY_FORK)[Hardfork][number];

/** Which rules hold on a chain. Code asks for a rule by name and never compares forks. */
export type Rules = Readonly<Record<RuleName, boolean>> & { readonly hardfork: Hardfork };

/** The supported hardforks, oldest first. */
export const HARDFORKS = Object.keys(RULES_BY_FORK) as [Hardfork, ...Hardfork[]];

export const DEFAULT_HARDFORK: Hardfork = "T12";

const FIRST_FORK = Object.fromEntries(
  HARDFORKS.flatMap((fork) => RULES_BY_FORK[fork].map((rule) => [rule, fork])),
) as Readonly<Record<RuleName, Hardfork>>;

/** The hardfork that brought a rule. */
export function firstForkOf(rule: RuleName): Hardfork {
  return FIRST_FORK[rule];
}

export function rulesFor(hardfork: Hardfork): Rules {
  const position = HARDFORKS.indexOf(hardfork);
  const flags = Object.entries(FIRST_FORK).map(([rule, first]) => [
    rule,
    HARDFORKS.indexOf(first) <= position,
  ]);
  return { ...Object.fromEntries(flags), hardfork } as Rules;
}

/** The hardfork of that name, in either letter case, if it is supported. */
export function findHardfork(name: string): Hardfork | undefined {
  return HARDFORKS.find((hardfork) => hardfork === name.trim().toUpperCase());
}

/** Why `findHardfork` does not know this name, and what to write instead. */
export function unsupportedHardfork(name: unknown): string {
  const range = `Use "${HARDFORKS[0]}" to "${HARDFORKS.at(-1)}"`;
  const fork = typeof name === "string" ? name.trim().toUpperCase() : "";
  if (/^(GENESIS|T0|T1[ABC]?)$/.test(fork)) {
    return `hardfork ${fork} is older than any that hardhat-tempo supports. ${range}`;
  }
  if (/^T[1-9]\d+[A-Z]?$/.test(fork)) {
    return `hardfork ${fork} is newer than any that hardhat-tempo supports. ${range}`;
  }
  const shown = typeof name === "string" ? `"${name}"` : String(name);
  return `${shown} is not a Tempo hardfork. ${range}`;
}
