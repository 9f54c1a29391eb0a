import { FEE_BUDGET, PRICE } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
/** Runs `script` with automining off. */
async function manually(t, script) {
  await t.node.rpc("evm_setAutomine", false);
  await script().finally(() => t.node.rpc("evm_setAutomine", true));
}

export default {
  async "several-transactions"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const nonce = await t.nonce(alice);
    const keyAuthorization = t.grant(alice, key, { limits: [FEE_BUDGET, [usd, 100]] });
    await t.setup(alice, { to: bob }, { keyAuthorization });
    await manually(t, async () => {
      const hashes: string[] = [];
      for (const amount of [60, 41, 40])
        hashes.push(
          await t.submit(alice.via(key), usd.transfer(bob, amount), {
            nonce: nonce + BigInt(hashes.length + 1),
            gas: 1_000_000n,
          }),
        );
      await t.fate("before the block", hashes[0]);
      await t.warp(100);
      for (const [i, hash] of hashes.entries()) {
        const { transactionIndex, cumulativeGasUsed, logs } = await t.fate(
          `transaction ${i}`,
          hash,
        );
        t.note(
          `place of ${i}`,
          { transactionIndex, logIndexes: logs.map((log) => log.logIndex) },
          Number(cumulativeGasUsed),
        );
      }
    });
    await t.read("received", usd.balanceOf(bob));
  },

  async "queued-nonce"(t) {
    const { alice, usd, bob } = await cast(t);
    const nonce = await t.nonce(alice);
    await manually(t, async () => {
      const second = await t.submit(alice, usd.transfer(bob, 2), { nonce: nonce + 1n });
      await t.warp(100);
      await t.fate("ahead of its turn", second);
      const first = await t.submit(alice, usd.transfer(bob, 1), { nonce });
      await t.warp(101);
      await t.fate("the gap is filled", first);
      await t.fate("and it follows", second);
    });
  },

  async "queued-until-valid"(t) {
    const { alice, usd, bob } = await cast(t);
    await t.warp(100);
    await manually(t, async () => {
      const hash = await t.submit(alice, usd.transfer(bob, 1), { validAfter: t.time(150) });
      await t.warp(149);
      await t.fate("a second early", hash);
      await t.warp(150);
      await t.fate("on time", hash);
    });
  },

  async replacement(t) {
    const { alice, usd, bob } = await cast(t);
    await manually(t, async () => {
      const first = await t.submit(alice, usd.transfer(bob, 1));
      await t.submit(alice, usd.transfer(bob, 2), {
        maxFeePerGas: 2n * PRICE,
        maxPriorityFeePerGas: 2n * PRICE,
      });
      await t.warp(100);
      await t.fate("the cheaper one", first);
    });
    await t.read("received", usd.balanceOf(bob));
  },
};
