import assert from "node:assert/strict";
import { it } from "node:test";

import { Journal } from "../../src/node/state/journal.ts";
import { EMPTY_STATE } from "../../src/node/state/reader.ts";

const CONTRACT = `0x${"c0".repeat(20)}` as const;
const base = { ...EMPTY_STATE, storage: (_, key) => key + 1n };

const KINDS_OF_KEYS = {
  "that follow each other": (index) => index,
  "that differ only in their high bits": (index) => index << 128n,
  "of which some share their low bits": (index) => (index << 200n) | (index % 50n),
};

for (const [kind, keyAt] of Object.entries(KINDS_OF_KEYS)) {
  it(`a journal keeps 3,000 slots apart, with keys ${kind}`, () => {
    const keys = Array.from({ length: 3_000 }, (_, index) => keyAt(BigInt(index)));
    const journal = new Journal(base);
    const write = (key) => {
      assert.equal(journal.warmSlot(CONTRACT, key), true);
      assert.equal(journal.storage(CONTRACT, key), key + 1n);
      journal.setStorage(CONTRACT, key, key + 2n);
    };
    const [kept, undone] = [keys.slice(0, 2_000), keys.slice(2_000)];
    kept.forEach(write);
    const checkpoint = journal.checkpoint();
    undone.forEach(write);
    journal.revertTo(checkpoint);

    assert.deepEqual(
      journal.changes().slots,
      kept.map((key) => ({ address: CONTRACT, slot: key, value: key + 2n })),
    );
    assert.deepEqual(
      keys.filter((key) => journal.warmSlot(CONTRACT, key)),
      undone,
    );
  });
}
