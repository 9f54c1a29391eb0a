import { styleText } from "node:util";

/** Test files that share a process each start with this empty. */
export const givenWarnings = new Set<string>();

/** Prints a warning the first time that this process meets it. */
export function warnOnce(message: string): void {
  if (givenWarnings.has(message)) return;
  givenWarnings.add(message);
  console.warn(`${styleText("yellow", "Warning from hardhat-tempo:")} ${message}`);
}

/** Input that is valid but probably a mistake: an error in strict mode, and otherwise a warning. */
export function doubt(strict: boolean, error: Error): void {
  if (strict) throw error;
  warnOnce(`${error.message} With \`tempo: { strict: true }\` this is an error.`);
}
