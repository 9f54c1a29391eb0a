import { EXPIRING, nonces, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
/** Options for an expiring nonce that lasts `seconds` past the next block. */
const expiring = (t, seconds) => ({
  nonceKey: EXPIRING,
  validBefore: t.time(t.clock + 1 + seconds),
});

export default {
  async window(t) {
    const { alice, usd, bob } = await cast(t);
    const pay = usd.transfer(bob, 1);
    const nonce = await t.nonce(alice);
    await t.ok("inside", alice, pay, expiring(t, 10));
    await t.ok("the last second", alice, pay, expiring(t, 30));
    await t.fails("one second too far", "expiring-nonce", alice, pay, expiring(t, 31));
    await t.fails("no validBefore", "expiring-nonce", alice, pay, { nonceKey: EXPIRING });
    await t.fails("a nonce other than zero", "expiring-nonce", alice, pay, {
      ...expiring(t, 10),
      nonce: 1n,
    });
    await t.fails("a revert", "InvalidRecipient", alice, usd.transfer(ZERO, 1), expiring(t, 10));
    t.note("protocol nonces used", Number((await t.nonce(alice)) - nonce));
    await t.read("its lane", nonces.getNonce(alice, EXPIRING));
  },

  async replay(t) {
    const { alice, usd, bob, key } = await cast(t);
    const [payer, other] = [await t.user("payer"), await t.user("other")];
    const pay = usd.transfer(bob, 1);
    await t.setup(alice, pay, { keyAuthorization: t.grant(alice, key) });
    const options = expiring(t, 25);
    await t.ok("sponsored", alice, pay, { ...options, payer });
    await t.fails("with another sponsor", "expiring-nonce", alice, pay, {
      ...options,
      payer: other,
    });
    await t.fails("signed by a key instead", "expiring-nonce", alice.via(key), pay, {
      ...options,
      payer,
    });
    await t.ok("other calls", alice.via(key), usd.transfer(bob, 2), { ...options, payer });
    await t.ok("a new account's first transaction", bob, usd.transfer(alice, 1), {
      ...options,
      payer,
    });
  },
};
