import { nonces, slotOf, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

export default {
  async protocol(t) {
    const { alice, usd, bob } = await cast(t);
    await t.fails("used nonce", "nonce-too-low", alice, usd.transfer(bob, 1), { nonce: 0n });
    await t.fails("a revert uses one", "InvalidRecipient", alice, usd.transfer(ZERO, 1));
    t.note("count", Number(await t.nonce(alice)));
    await t.read("key zero in the precompile", nonces.getNonce(alice, 0));
  },

  async "two-dimensional"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const pay = usd.transfer(bob, 1);
    await t.setup(alice, pay, { keyAuthorization: t.grant(alice, key) });
    await t.ok("new lane", alice, pay, { nonceKey: 7n });
    await t.ok("old lane", alice, pay, { nonceKey: 7n });
    await t.ok("an access key shares the lane", alice.via(key), pay, { nonceKey: 7n });
    await t.fails("a revert uses one", "InvalidRecipient", alice, usd.transfer(ZERO, 1), {
      nonceKey: 7n,
    });
    await t.fails("used nonce", "nonce-too-low", alice, usd.transfer(bob, 2), {
      nonceKey: 7n,
      nonce: 1n,
    });
    await t.ok("wide lane number", alice, pay, { nonceKey: 2n ** 200n });
    await t.read("lane 7", nonces.getNonce(alice, 7));
    await t.slots("lane 7 slot", nonces, slotOf(0, alice, 7));
    t.note("protocol nonce", Number(await t.nonce(alice)));
  },

  async "validity-window"(t) {
    const { alice, usd, bob } = await cast(t);
    const pay = usd.transfer(bob, 1);
    await t.warp(100);
    await t.ok("inside", alice, pay, { validAfter: t.time(50), validBefore: t.time(200) });
    await t.ok("exactly at validAfter", alice, pay, { validAfter: t.time(150), at: 150 });
    await t.fails("validBefore has passed", "valid-before", alice, pay, {
      validBefore: t.time(120),
    });
    await t.fails("validAfter hours away", "valid-after", alice, pay, {
      validAfter: t.time(20_000),
    });
  },
};
