// `TEST_SCALE=50 TEST_SEED=7 npm test` runs every seeded test 50 times as long, on other inputs.
import assert from "node:assert/strict";

function setting(name) {
  const value = Number(process.env[name] || 1);
  assert.ok(Number.isSafeInteger(value) && value > 0, `${name} must be a positive integer`);
  return value;
}

/** fast-check's parameters for a test that makes `runs` runs in `npm test`. */
export function seeded(runs) {
  return { seed: setting("TEST_SEED"), numRuns: runs * setting("TEST_SCALE") };
}

/** Counts outcomes, so that a test can show that its generator reaches the interesting ones. */
export class Mix {
  #counts = new Map();

  add(outcome) {
    this.#counts.set(outcome, (this.#counts.get(outcome) ?? 0) + 1);
  }

  assertReached(...outcomes) {
    const missed = outcomes.filter((outcome) => !this.#counts.has(outcome));
    assert.deepEqual(missed, [], `the generator never reached these, only: ${String(this)}`);
  }

  toString() {
    const commonestFirst = [...this.#counts].sort(([, a], [, b]) => b - a);
    return commonestFirst.map(([outcome, count]) => `${outcome} ${count}`).join(", ");
  }
}
