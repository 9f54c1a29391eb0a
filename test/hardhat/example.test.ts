import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, it } from "node:test";

import { createProject } from "../support/hardhat.ts";

const UNUSED = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

contract Unused {
    function one() external pure returns (uint256) {
        return 1;
    }
}
`;

describe("the subscription example", () => {
  const project = createProject("subscription", { "contracts/Unused.sol": UNUSED });
  after(project.remove);
  const read = (file) => readFileSync(join(project.path, file), "utf8");

  it("passes under mocha, and reports its gas", async () => {
    const { status, output } = await project.run(["test", "--gas-stats-json", "gas.json"]);
    assert.equal(status, 0, output);
    assert.match(output, /6 passing/);
    assert.doesNotMatch(output, /Warning/);

    const { deployment, functions } = JSON.parse(read("gas.json")).contracts[
      "contracts/Subscription.sol:Subscription"
    ];
    // Each test deploys once; five renewals succeed in all.
    assert.deepEqual([deployment.count, functions.renew.count], [6, 5]);
    assert.ok(deployment.min > 500_000 + 1_000 * deployment.runtimeSize);
  });

  it("passes under node:test, and reports its coverage", async () => {
    const { status, output } = await project.run([
      "test",
      "--config",
      "node-test.config.ts",
      "--coverage",
    ]);
    assert.equal(status, 0, output);
    assert.match(output, /6 passing/);

    const linesHit = (name) => {
      const record = read("coverage/lcov.info")
        .split("end_of_record")
        .find((text) => text.includes(name));
      return [...record.matchAll(/^DA:\d+,(\d+)/gm)].map(([, hits]) => hits !== "0");
    };
    assert.deepEqual(new Set(linesHit("Subscription.sol")), new Set([true]));
    assert.deepEqual(new Set(linesHit("Unused.sol")), new Set([false]));
  });
});
