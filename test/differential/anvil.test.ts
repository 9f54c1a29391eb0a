import assert from "node:assert/strict";
import { test } from "node:test";
import { emptyMix, runDifferential } from "./run.ts";

test("random keychain, token, fee and DEX transactions run as on anvil at T3", async () => {
  const mix = emptyMix();
  const slots = await runDifferential("short", 300, mix);

  // Agreement proves little unless the run got somewhere.
  assert.ok(mix.outcomes.success > 150, "most transactions succeed");
  assert.ok(mix.outcomes.reverted > 0 && mix.outcomes.rejected > 0, "some fail, in both ways");
  for (const event of ["AccessKeySpend", "OrderFilled", "OrderCancelled", "RebalanceSwap"]) {
    assert.ok(mix.events[event] > 0, `${event} was logged`);
  }
  assert.ok(slots > 300, "storage was compared");
});
