// Where Tempo's node answers in a way that one would not guess, and a test must meet the same.
import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { getContractAddress, maxUint256 } from "viem";

import { ALICE, startChain } from "../../support/chain.ts";
import { devAccount } from "../../support/node.ts";

const MANUAL = { mining: { auto: false } };

describe("a receipt's contractAddress", () => {
  /** Leaves one byte of code. */
  const calls = [{ data: "0x60015ff3" }];
  const gas = 2_000_000n;
  const addressAt = (nonce) => getContractAddress({ from: ALICE, nonce }).toLowerCase();
  const warningsOf = (t) => {
    const warnings = [];
    t.mock.method(process, "emitWarning", (text) => warnings.push(text));
    return warnings;
  };

  it("follows the nonce field, and one warning says where the contract is", async (t) => {
    const { rpc, send, sendSigned, receipt, block, time } = startChain(MANUAL);
    const warnings = warningsOf(t);
    await send({ to: ALICE });
    const keyed = await sendSigned({ calls, gas, nonceKey: 7n });
    const validBefore = (await time()) + 200;
    const expiring = await sendSigned({ calls, gas, nonceKey: maxUint256, nonce: 9, validBefore });
    await block("pending");
    assert.deepEqual(warnings, []);

    await rpc("evm_mine");
    await rpc("debug_traceTransaction", keyed, { tracer: "callTracer" });
    assert.equal((await receipt(keyed)).contractAddress, addressAt(0n));
    assert.equal((await receipt(expiring)).contractAddress, addressAt(9n));
    const codes = [0n, 1n, 2n, 9n].map((nonce) => rpc("eth_getCode", addressAt(nonce), "latest"));
    assert.deepEqual(await Promise.all(codes), ["0x", "0x00", "0x00", "0x"]);
    assert.equal(warnings.length, 2);
    assert.match(warnings[0], RegExp(`at ${addressAt(1n)}, .* says ${addressAt(0n)}.*nonce key 7`));
    assert.match(warnings[1], RegExp(`at ${addressAt(2n)}, .*an expiring nonce`));
  });

  it("brings no warning where it is right, or nothing was deployed", async (t) => {
    const { sendSigned, receipt } = startChain({ throwOnTransactionFailures: false });
    const warnings = warningsOf(t);
    const hashes = [
      await sendSigned({ calls, gas, nonceKey: 7n }),
      await sendSigned({ calls, gas, nonce: 1, feePayer: devAccount(1) }),
      await sendSigned({ calls: [{ data: "0xfe" }], gas, nonceKey: 8n }),
      await sendSigned({ nonceKey: 9n }),
    ];
    const receipts = await Promise.all(hashes.map(receipt));
    assert.deepEqual(
      receipts.map(({ contractAddress }) => contractAddress),
      [addressAt(0n), addressAt(1n), addressAt(0n), null],
    );
    assert.deepEqual(warnings, []);
  });
});
