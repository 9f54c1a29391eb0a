import {
  APPROVE,
  authorize,
  keychain,
  keyHash,
  MEMO,
  NEVER,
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

export const t3 = {
  async recipients(t) {
    const { alice, usd, bob, carol, key } = await cast(t);
    const [agent, dave] = [alice.via(key), t.key("dave")];
    const scopes = [
      scope(usd, [TRANSFER, bob, carol], [MEMO, carol], [APPROVE, dave], [TRANSFER_FROM]),
    ];
    await t.ok("authorize", alice, authorize(key, { scopes }));
    await t.read("view", keychain.getAllowedCalls(alice, key));
    await t.ok("the view's gas", alice, keychain.getAllowedCalls(alice, key));
    await t.ok("first recipient", agent, usd.transfer(bob, 1));
    await t.ok("second recipient", agent, usd.transfer(carol, 1));
    await t.fails("another function's recipient", DENIED, agent, usd.transfer(dave, 1));
    await t.ok("memo", agent, usd.transferWithMemo(carol, 1, word(1)));
    await t.fails("memo to the wrong one", DENIED, agent, usd.transferWithMemo(bob, 1, word(1)));
    await t.ok("approve", agent, usd.approve(dave, 1));
    await t.fails("approve the wrong one", DENIED, agent, usd.approve(bob, 1));
    await t.ok("a rule without recipients", agent, usd.transferFrom(alice, dave, 0));
  },

  async replace(t) {
    const { alice, usd, bob, carol, key } = await cast(t);
    const set = (label, ...scopes) => t.ok(label, alice, keychain.setAllowedCalls(key, scopes));
    const view = (label) => t.read(label, keychain.getAllowedCalls(alice, key));
    await t.setup(alice, authorize(key));
    await view("unscoped");
    await t.ok(
      "removing from an unscoped key does nothing",
      alice,
      keychain.removeAllowedCalls(key, usd),
    );
    await t.fails("an empty list", "InvalidCallScope", alice, keychain.setAllowedCalls(key, []));
    await set("first scope", scope(usd, [TRANSFER, bob, carol], [APPROVE]));
    await t.fails("others are now out", DENIED, alice.via(key), { to: bob });
    await set("another target", scope(bob));
    await set("fewer recipients", scope(usd, [TRANSFER, carol]));
    await view("only that target changed");
    await t.fails("the dropped recipient", DENIED, alice.via(key), usd.transfer(bob, 1));
    await t.fails("the dropped function", DENIED, alice.via(key), usd.approve(bob, 1));
    await set("any recipient", scope(usd, [TRANSFER]));
    await t.ok("the recipient is back", alice.via(key), usd.transfer(bob, 1));
    await set("any function", scope(usd));
    await t.fails(
      "a bad second scope",
      "InvalidCallScope",
      alice,
      keychain.setAllowedCalls(key, [scope(carol), scope(ZERO)]),
    );
    await view("at the end");
  },

  async remove(t) {
    const { alice, usd, bob, carol, key } = await cast(t);
    const remove = (label, target) => t.ok(label, alice, keychain.removeAllowedCalls(key, target));
    const root = slotOf(2, keyHash(alice, key));
    await t.setup(
      alice,
      authorize(key, {
        scopes: [scope(usd, [TRANSFER, bob]), scope(bob), scope(carol, [APPROVE])],
      }),
    );
    await remove("an unlisted target", pathUSD);
    await remove("the first", usd);
    await t.read("the last takes its place", keychain.getAllowedCalls(alice, key));
    await t.slots("targets", keychain, slotOf(root + 1n, "[]"), 3);
    await t.fails("the removed target", DENIED, alice.via(key), usd.transfer(bob, 1));
    await remove("the last", bob);
    await remove("the only one", carol);
    await t.read("scoped and empty", keychain.getAllowedCalls(alice, key));
    await t.fails("nothing is allowed", DENIED, alice.via(key), { to: bob });
    await t.ok(
      "add the first again",
      alice,
      keychain.setAllowedCalls(key, [scope(usd, [TRANSFER, carol])]),
    );
    await t.fails("its old recipient is gone", DENIED, alice.via(key), usd.transfer(bob, 1));
  },

  async "selectors-over-two-slots"(t) {
    const { alice, bob, key } = await cast(t);
    const rules = Array.from({ length: 10 }, (_, i) => [`0x0102030${i}`]);
    const selectors = slotOf(slotOf(slotOf(2, keyHash(alice, key)) + 3n, bob), "[]");
    await t.ok("ten selectors", alice, authorize(key, { scopes: [scope(bob, ...rules)] }));
    await t.slots("packed", keychain, selectors, 2);
    await t.ok("the view's gas", alice, keychain.getAllowedCalls(alice, key));
    await t.ok("the tenth", alice.via(key), { to: bob, data: rules[9][0] });
    await t.ok(
      "down to two",
      alice,
      keychain.setAllowedCalls(key, [scope(bob, rules[9], rules[0])]),
    );
    await t.slots("repacked", keychain, selectors, 2);
  },

  async "ignored-fields"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const limit = { token: usd, amount: 1, period: 0 };
    const config = {
      expiry: NEVER,
      enforceLimits: false,
      limits: [limit, limit],
      allowAnyCalls: true,
      allowedCalls: [scope(ZERO)],
    };
    await t.ok(
      "limits and scopes behind their switches",
      alice,
      keychain.authorizeKey(key, 0, config),
    );
    await t.ok("the key is unrestricted", alice.via(key), usd.transfer(bob, 5));
    await t.read("no limit was stored", keychain.getRemainingLimitWithPeriod(alice, key, usd));
  },
};
