import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { createTempoNode } from "../../src/node/index.ts";
import { play, RECORDED_FORKS, recordingFor, scenariosFor } from "./toolkit/suite.ts";
import { connect } from "./toolkit/target.ts";

for (const hardfork of RECORDED_FORKS) {
  const scenarios = await scenariosFor(hardfork);
  const recording = recordingFor(hardfork);

  describe(`behaviour and gas equal anvil's at ${hardfork}`, () => {
    const node = createTempoNode({ hardfork });
    after(() => node.close());

    it("has a recording for each scenario and no other", () => {
      assert.deepEqual([...scenarios.keys()], Object.keys(recording));
    });

    for (const [name, script] of scenarios)
      it(name, async () => {
        const { observations } = await play(await connect(node), name, script);
        assert.deepEqual(observations, recording[name]);
      });
  });
}
