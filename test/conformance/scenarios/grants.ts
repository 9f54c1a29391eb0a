import { keychain, scope, TRANSFER, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
export default {
  async refused(t) {
    const { alice, usd, bob, carol, key } = await cast(t);
    const refused = (label, reason, keyAuthorization, from = alice) =>
      t.fails(label, reason, from, { to: bob }, { keyAuthorization });
    const nonce = await t.nonce(alice);
    await refused("signed by a stranger", "auth-wrong-signer", t.grant(bob, key));
    await refused("for another chain", "auth-wrong-chain", t.grant(alice, key, { chainId: 1 }));
    await refused("for every chain", "auth-wrong-chain", t.grant(alice, key, { chainId: 0 }));
    await refused("expired", "key-expired", t.grant(alice, key, { expiry: t.time(1) }));
    await refused("the zero key", "key-zero", t.grant(alice, { address: ZERO, type: "p256" }));
    await t.fails("never sent", "key-not-found", alice.via(key), usd.transfer(bob, 1));
    t.note("nonces used", Number((await t.nonce(alice)) - nonce));
    await t.setup(alice, { to: bob }, { keyAuthorization: t.grant(alice, key) });
    await refused(
      "carried by another key",
      "key-cannot-authorize",
      t.grant(alice, carol),
      alice.via(key),
    );
    await t.fails("a V1 signature", "keychain-v1", alice.via(key), { to: bob }, { version: "v1" });
  },

  async "new-at-T3"(t) {
    // The outcomes differ by hardfork, so none is predicted.
    const { alice, usd, bob, key } = await cast(t);
    const grant = (label, options) =>
      t.fails(
        label,
        "*",
        alice,
        { to: bob },
        { keyAuthorization: t.grant(alice, t.key(label), options) },
      );
    await grant("periodic", { limits: [[usd, 1, 60]] });
    await grant("scoped", { scopes: [scope(usd)] });
    await grant("one token twice", {
      limits: [
        [usd, 1],
        [usd, 2],
      ],
    });
    await grant("a limit of 2^128", { limits: [[usd, 2n ** 128n]] });
    await t.setup(alice, { to: bob }, { keyAuthorization: t.grant(alice, key) });
    const other = t.key("other");
    const keyAuthorization = t.grant(alice, other, { type: "p256" });
    await t.fails(
      "first used as another type",
      "*",
      alice.via(other),
      { to: bob },
      { keyAuthorization },
    );
    await t.fails("creation by a key", "*", alice.via(key), { data: "0x60016000f3" });
  },

  async "transaction-key"(t) {
    const { alice, key } = await cast(t);
    const probe = await t.deploy("probe", alice);
    await t.ok("root", alice, probe.see());
    await t.ok("root carrying a grant", alice, probe.see(), {
      keyAuthorization: t.grant(alice, t.key("other")),
    });
    await t.ok("new key", alice.via(key), probe.see(), { keyAuthorization: t.grant(alice, key) });
    await t.ok("known key", alice.via(key), probe.see());
    await t.read("outside a transaction", keychain.getTransactionKey());
  },
};

export const t3 = {
  async "bad-scopes"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const refused = (label, ...scopes) =>
      t.fails(
        label,
        "invalid-scope",
        alice,
        { to: bob },
        { keyAuthorization: t.grant(alice, key, { scopes }) },
      );
    await refused("zero target", scope(ZERO));
    await refused("duplicate recipient", scope(usd, [TRANSFER, bob, bob]));
    await refused("recipients on a non-token", scope(bob, [TRANSFER, bob]));
    await t.read("nothing stored", keychain.getKey(alice, key));
  },
};
