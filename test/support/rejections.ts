import assert from "node:assert/strict";
import { it } from "node:test";

import { alice, rawChain } from "./raw-chain.ts";

export async function errorOf(promise) {
  return promise.then(
    () => assert.fail("it was not refused"),
    (error) => error,
  );
}

/** Expects the node's whole text on the first line, an explanation after it, and no block. */
export async function refuses(
  chain,
  tx,
  reason,
  text,
  { code = -32000, explains = /\w/, data = {} } = {},
) {
  const raw = typeof tx === "string" ? tx : await chain.sign(tx);
  const before = [await chain.rpc("eth_blockNumber"), await chain.nonceOf(alice)];
  const error = await errorOf(chain.sendRaw(raw));
  const [first, explanation = ""] = error.message.split("\n");
  assert.equal(first, text);
  assert.match(explanation, explains);
  assert.partialDeepStrictEqual(
    { code: error.code, data: error.data },
    { code, data: { reason, ...data } },
  );
  assert.deepEqual([await chain.rpc("eth_blockNumber"), await chain.nonceOf(alice)], before);
}

/** A test for each row, on a fresh chain: the transaction, then the arguments of `refuses`. */
export function table(rows) {
  for (const [name, [tx, reason, text, options]] of Object.entries(rows)) {
    it(name, () => refuses(rawChain(options?.at), tx, reason, text, options));
  }
}
