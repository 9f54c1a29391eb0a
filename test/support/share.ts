// Loading viem and warming up the node take longer than most test files do, so a few processes share
// out the files in the folders of test/. A file directly in test/ gets a process of its own.
import { globSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, mock } from "node:test";
import { pathToFileURL } from "node:url";

import { givenWarnings } from "../../src/extensions/errors/warnings.ts";

const root = join(import.meta.dirname, "..", "..");

/** Runs every nth test file, where `share` is one of the n files of test/shares/. */
export async function runShare(share: string) {
  const shares = readdirSync(join(root, "test", "shares")).toSorted();
  const position = shares.indexOf(basename(share));
  const pattern = process.env.TEST_FILES ?? "test/*/**/*.test.ts";
  const files = globSync(pattern, { cwd: root }).toSorted();
  if (files.length === 0) throw new Error(`No test file matches ${pattern}`);
  const left = files.filter((_, index) => index % shares.length === position);

  process.once("exit", () => {
    if (left.length === 0) return;
    console.error(`The process ended before it had run ${left.join(", ")}`);
    process.exitCode = 1;
  });

  // The runner keeps an idle process alive only until its first suite has ended.
  const keepAlive = setInterval(() => {}, 60_000);
  for (; left.length > 0; left.shift()) {
    // A suite for each file keeps the file's hooks to itself.
    await describe(left[0], async () => {
      await import(pathToFileURL(join(root, left[0])).href);
    });
    mock.reset();
    givenWarnings.clear();
  }
  clearInterval(keepAlive);
}
