import { pad } from "viem";
import {
  APPROVE,
  authorize,
  FEE_BUDGET,
  keychain,
  keyHash,
  pathUSD,
  scope,
  slotOf,
  TRANSFER,
  TRANSFER_FROM,
  word,
  ZERO,
} from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

const DENIED = "CallNotAllowed";

/** The usual cast plus a Probe, with the key restricted to `scopes(actors)`. */
async function scoped(t, scopes, options) {
  const actors = await cast(t);
  const { alice, key } = actors;
  actors.probe = await t.deploy("probe", alice);
  await t.ok("authorize", alice, authorize(key, { scopes: scopes(actors), ...options }));
  return {
    ...actors,
    agent: alice.via(key),
    view: (label) => t.read(label, keychain.getAllowedCalls(alice, key)),
  };
}

export const t3 = {
  async target(t) {
    const { agent, usd, bob, carol, probe, view } = await scoped(t, ({ probe, bob }) => [
      scope(probe),
      scope(bob),
    ]);
    await view("view");
    await t.ok("any function", agent, probe.set(1, 1));
    await t.ok("two bytes of calldata", agent, { to: probe, data: "0x1234" });
    await t.ok("listed plain account", agent, { to: bob });
    await t.fails("other plain account", DENIED, agent, { to: carol });
    await t.fails("other contract", DENIED, agent, usd.transfer(bob, 1));
    await t.fails("the keychain, even a view", DENIED, agent, keychain.getTransactionKey());
    await t.ok("inner calls are not checked", agent, probe.forward(usd, usd.approve(bob, 1).data));
  },

  async selector(t) {
    const { agent, usd, bob, probe } = await scoped(t, ({ usd, probe }) => [
      scope(usd, [TRANSFER]),
      scope(probe, ["0x12345600"]),
    ]);
    await t.ok("listed", agent, usd.transfer(bob, 1));
    await t.fails("approve", DENIED, agent, usd.approve(bob, 1));
    await t.fails("transferWithMemo", DENIED, agent, usd.transferWithMemo(bob, 1, word(1)));
    await t.fails("listed for another target", DENIED, agent, { to: probe, data: TRANSFER });
    await t.fails("no calldata", DENIED, agent, { to: probe });
    await t.fails("three bytes are not padded", DENIED, agent, { to: probe, data: "0x123456" });
    await t.ok("bare selector", agent, { to: probe, data: "0x12345600" });
  },

  async "recipient-encoding"(t) {
    const { agent, usd, bob } = await scoped(t, ({ usd, bob }) => [scope(usd, [TRANSFER, bob])]);
    const { to, data } = usd.transfer(bob, 1);
    await t.fails("dirty first padding byte", DENIED, agent, {
      to,
      data: `${TRANSFER}01${data.slice(12)}`,
    });
    await t.fails("dirty last padding byte", DENIED, agent, {
      to,
      data: `${data.slice(0, 32)}01${data.slice(34)}`,
    });
    await t.fails("35 bytes", DENIED, agent, { to, data: data.slice(0, 72) });
    await t.fails("36 bytes pass the scope, not the token", "empty", agent, {
      to,
      data: data.slice(0, 74),
    });
    await t.ok("trailing bytes", agent, { to, data: `${data}ffff` });
  },

  async "deny-all"(t) {
    const { alice, agent, usd, bob, carol, view } = await scoped(t, () => []);
    await view("view");
    await t.fails("transfer", DENIED, agent, usd.transfer(bob, 1));
    const keyAuthorization = t.grant(alice, carol, { scopes: [] });
    await t.fails(
      "inline, empty list",
      DENIED,
      alice.via(carol),
      { to: bob },
      { keyAuthorization },
    );
    await t.read("inline view", keychain.getAllowedCalls(alice, carol));
  },

  async batch(t) {
    const { alice, agent, usd, bob, carol, probe } = await scoped(t, ({ usd, bob, probe }) => [
      scope(usd, [TRANSFER, bob]),
      scope(probe),
    ]);
    const nonce = await t.nonce(alice);
    await t.fails("last call is outside", DENIED, agent, [
      usd.transfer(bob, 1),
      probe.set(1, 1),
      usd.transfer(carol, 1),
    ]);
    await t.read("nothing moved", usd.balanceOf(bob));
    t.note("nonces used", Number((await t.nonce(alice)) - nonce));
    await t.fails("checked before the first call runs", DENIED, agent, [
      probe.refuse(5),
      usd.transfer(carol, 1),
    ]);
    await t.ok("all inside", agent, [usd.transfer(bob, 1), probe.set(1, 1)]);
    await t.fails("gas runs out in the check", "empty", agent, usd.transfer(bob, 1), {
      gas: 28_000n,
    });
  },

  async invalid(t) {
    const { alice, usd, bob, key } = await cast(t);
    const invalid = (label, ...scopes) =>
      t.fails(label, "InvalidCallScope", alice, authorize(key, { scopes }));
    await invalid("zero target", scope(ZERO));
    await invalid("duplicate target", scope(usd), scope(bob), scope(usd, [TRANSFER]));
    await invalid("duplicate selector", scope(usd, [TRANSFER], [TRANSFER, bob]));
    await invalid("duplicate recipient", scope(usd, [TRANSFER, bob, bob]));
    await invalid("zero recipient", scope(usd, [TRANSFER, ZERO]));
    await invalid("recipients on transferFrom", scope(usd, [TRANSFER_FROM, bob]));
    await invalid("recipients on a non-token", scope(bob, [TRANSFER, bob]));
    await invalid(
      "recipients on an undeployed token",
      scope(`0x20c0${"0".repeat(28)}12345678`, [TRANSFER, bob]),
    );
    await t.read("nothing stored", keychain.getKey(alice, key));
  },

  async "dead-keys"(t) {
    const { alice, usd, carol, key, view } = await scoped(t, ({ usd }) => [scope(usd)], {
      expiry: t.time(500),
    });
    await t.read("zero key", keychain.getAllowedCalls(alice, ZERO));
    await t.read("unknown key", keychain.getAllowedCalls(alice, carol));
    await t.fails(
      "set on unknown",
      "KeyNotFound",
      alice,
      keychain.setAllowedCalls(carol, [scope(usd)]),
    );
    await t.warp(500);
    await view("expired");
    await t.fails(
      "set on expired",
      "KeyExpired",
      alice,
      keychain.setAllowedCalls(key, [scope(usd)]),
    );
    await t.setup(alice, keychain.revokeKey(key));
    await t.fails(
      "remove on revoked",
      "KeyAlreadyRevoked",
      alice,
      keychain.removeAllowedCalls(key, usd),
    );
  },

  async "inline-and-storage"(t) {
    const { alice, usd, bob, carol, key } = await cast(t, "p256");
    const keyAuthorization = t.grant(alice, key, {
      expiry: t.time(5000),
      limits: [FEE_BUDGET, [usd, 100, 1000]],
      scopes: [scope(usd, [TRANSFER, bob, carol], [APPROVE]), scope(bob)],
    });
    await t.ok("authorize and use", alice.via(key), usd.transfer(bob, 10), { keyAuthorization });
    await t.fails("scope comes before limit", DENIED, alice.via(key), usd.transfer(alice, 1000));
    await t.fails(
      "in scope, over the limit",
      "SpendingLimitExceeded",
      alice.via(key),
      usd.transfer(carol, 1000),
    );
    await t.fails("a fee limit is no scope", DENIED, alice.via(key), pathUSD.transfer(bob, 1));
    const root = slotOf(2, keyHash(alice, key));
    const target = slotOf(root + 3n, usd);
    const rule = slotOf(target + 2n, pad(TRANSFER));
    await t.slots("isScoped, target count", keychain, root, 2);
    await t.slots("targets", keychain, slotOf(root + 1n, "[]"), 2);
    await t.slots("position of the second target", keychain, slotOf(root + 2n, bob));
    await t.slots("selector count", keychain, target);
    await t.slots("selectors", keychain, slotOf(target, "[]"));
    await t.slots("recipient count", keychain, rule);
    await t.slots("recipients", keychain, slotOf(rule, "[]"), 2);
  },
};
