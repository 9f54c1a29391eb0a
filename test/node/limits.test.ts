import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { it } from "node:test";

it("refuses what is past its limits, and runs what is within them, in a heap of 1 GB", (t) => {
  const cases = join(import.meta.dirname, "limits-cases.ts");
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=1024", "--test-reporter=tap", cases],
    { encoding: "utf8", timeout: 240_000, env: { ...process.env, NODE_TEST_CONTEXT: undefined } },
  );
  assert.equal(status, 0, stdout + stderr);
  assert.match(stdout, /^# pass [1-9]/m);
  t.diagnostic(/^# (pass \d+)/m.exec(stdout)[1]);
});
