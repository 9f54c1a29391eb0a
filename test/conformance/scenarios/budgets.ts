import { maxUint256 } from "viem";
import { FEE_BUDGET, keychain, keyHash, MAX_FEE, pathUSD, slotOf } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

const OVER = "SpendingLimitExceeded";

/** The usual cast, with the key granted inline at second 100 for `amount` of usd per `period`. */
async function granted(t, amount, period?) {
  const actors = await cast(t);
  const { alice, usd, bob, key } = actors;
  const keyAuthorization = t.grant(alice, key, { limits: [FEE_BUDGET, [usd, amount, period]] });
  await t.setup(alice, { to: bob }, { keyAuthorization, at: 100 });
  return {
    ...actors,
    agent: alice.via(key),
    stored: (label) => t.slots(label, keychain, slotOf(1, keyHash(alice, key), usd), 2),
  };
}

export default {
  async approvals(t) {
    const { alice, agent, usd, bob, carol, stored } = await granted(t, 100);
    await t.ok("a new approval counts whole", agent, usd.approve(bob, 40));
    await t.ok("an increase counts by the difference", agent, usd.approve(bob, 70));
    await t.ok("the same amount is free", agent, usd.approve(bob, 70));
    await t.ok("a decrease gives nothing back", agent, usd.approve(bob, 10));
    await stored("after the decrease");
    await t.fails("raising it again counts again", OVER, agent, usd.approve(bob, 41));
    await t.fails("infinite", OVER, agent, usd.approve(carol, maxUint256));
    await t.setup(alice, usd.approve(carol, maxUint256));
    await t.ok("lowering the root's infinite approval", agent, usd.approve(carol, 1_000_000n));
    await t.ok("the rest", agent, usd.approve(bob, 40));
    await stored("spent");
  },

  async "update-one-time"(t) {
    const { alice, agent, usd, bob, key, stored } = await granted(t, 100);
    await t.setup(agent, usd.transfer(bob, 80));
    await t.ok("replaces the remainder", alice, keychain.updateSpendingLimit(key, usd, 50));
    await stored("slots");
    await t.fails("over the new limit", OVER, agent, usd.transfer(bob, 51));
    await t.ok("to zero", alice, keychain.updateSpendingLimit(key, usd, 0));
    await t.fails("nothing left", OVER, agent, usd.transfer(bob, 1));
  },

  async "limiting-an-unlimited-key"(t) {
    const { alice, usd, bob, key } = await cast(t);
    await t.setup(alice.via(key), usd.transfer(bob, 500), {
      keyAuthorization: t.grant(alice, key),
    });
    await t.ok("first limit", alice, keychain.updateSpendingLimit(key, usd, 10));
    await t.read("key", keychain.getKey(alice, key));
    await t.fails(
      "the fee token now has none",
      "limit-exceeded",
      alice.via(key),
      usd.transfer(bob, 1),
    );
    await t.ok("add the fee token", alice, keychain.updateSpendingLimit(key, ...FEE_BUDGET));
    await t.ok("works again", alice.via(key), usd.transfer(bob, 10));
  },

  async "fee-must-fit"(t) {
    const { alice, bob, key, carol } = await cast(t);
    const inline = (who, amount) => ({
      keyAuthorization: t.grant(alice, who, { limits: [[pathUSD, amount]] }),
    });
    await t.fails(
      "inline, one short",
      "limit-exceeded",
      alice.via(key),
      { to: bob },
      inline(key, MAX_FEE - 1n),
    );
    await t.ok(
      "inline, exactly the maximum fee",
      alice.via(key),
      { to: bob },
      inline(key, MAX_FEE),
    );
    await t.fails("the first fee is gone", "limit-exceeded", alice.via(key), { to: bob });
    await t.ok("a lower gas limit fits", alice.via(key), { to: bob }, { gas: 100_000n });
    await t.setup(alice, { to: bob }, inline(carol, MAX_FEE + 10n));
    await t.fails(
      "calls get what the maximum fee leaves",
      OVER,
      alice.via(carol),
      pathUSD.transfer(bob, 11),
    );
  },
};

export const t3 = {
  async "update-periodic"(t) {
    const { alice, agent, usd, bob, key, stored } = await granted(t, 100, 1000);
    await t.setup(agent, usd.transfer(bob, 80));
    await t.ok("mid-period", alice, keychain.updateSpendingLimit(key, usd, 300), { at: 500 });
    await stored("period and its end are kept");
    await t.ok("the whole new limit", agent, usd.transfer(bob, 300));
    await t.ok("refills to the new maximum", agent, usd.transfer(bob, 250), { at: 1100 });
    await t.ok("after the period has ended", alice, keychain.updateSpendingLimit(key, usd, 7), {
      at: 2500,
    });
    await stored("the stale end stays");
    await t.read("view", keychain.getRemainingLimitWithPeriod(alice, key, usd));
    await t.fails("over the lower maximum", OVER, agent, usd.transfer(bob, 8));
  },

  async "skipped-periods"(t) {
    const { alice, agent, usd, bob, key, stored } = await granted(t, 100, 1000);
    await t.setup(agent, usd.transfer(bob, 10));
    await t.warp(5600);
    await t.read("five periods on", keychain.getRemainingLimitWithPeriod(alice, key, usd));
    await t.fails("they do not add up", OVER, agent, usd.transfer(bob, 101));
    await t.ok("one period's worth", agent, usd.transfer(bob, 100));
    await stored("the end stays on its grid");
    await t.ok("an approval rolls it too", agent, usd.approve(bob, 5), { at: 9100 });
    await stored("exactly on a later boundary");
    await t.ok("so does a transfer of zero", agent, usd.transfer(bob, 0), { at: 10_100 });
    await stored("rolled by zero");
  },
};
