// Loading viem and warming up the node take longer than most test files do, so a few processes share
// the files out and run them one after another.
import { globSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, mock } from "node:test";
import { pathToFileURL } from "node:url";

const root = join(import.meta.dirname, "..", "..");

/** Runs every nth test file, where `share` is one of the n files of test/shares/. */
export async function runShare(share: string) {
  const shares = readdirSync(join(root, "test", "shares")).toSorted();
  const position = shares.indexOf(basename(share));
  const files = globSync(process.env.TEST_FILES ?? "test/**/*.test.ts", { cwd: root }).toSorted();
  for (const file of files.filter((_, index) => index % shares.length === position)) {
    // A suite for each file keeps the file's hooks to itself.
    await describe(file, async () => {
      await import(pathToFileURL(join(root, file)).href);
    });
    mock.reset();
  }
}
