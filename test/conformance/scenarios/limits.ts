import { maxUint128 } from "viem";
import {
  authorize,
  dex,
  FEE_BUDGET,
  fees,
  keychain,
  keyHash,
  NEVER,
  pathUSD,
  slotOf,
  word,
  ZERO,
} from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

const OVER = "SpendingLimitExceeded";

/** The usual cast, with the key authorized at second 100 for `amount` of usd per `period`. */
async function limited(t, amount, period, expiry) {
  const actors = await cast(t);
  const { alice, usd, key } = actors;
  await t.ok(
    "authorize",
    alice,
    authorize(key, { expiry, limits: [FEE_BUDGET, [usd, amount, period]] }),
    { at: 100 },
  );
  return {
    ...actors,
    agent: alice.via(key),
    view: (label) => t.read(label, keychain.getRemainingLimitWithPeriod(alice, key, usd)),
    stored: (label) => t.slots(label, keychain, slotOf(1, keyHash(alice, key), usd), 2),
  };
}

const feeLimit = async (t, alice, key) =>
  (await t.get(keychain.getRemainingLimitWithPeriod(alice, key, pathUSD)))[0];

export const t3 = {
  async "one-time"(t) {
    const { alice, agent, usd, bob, view, stored } = await limited(t, 100);
    await stored("fresh slots");
    await t.ok("part", agent, usd.transfer(bob, 60));
    await t.fails("one too many", OVER, agent, usd.transfer(bob, 41));
    await t.ok("root is not counted", alice, usd.transfer(bob, 500));
    await t.ok("to self is counted", agent, usd.transfer(alice, 10));
    await t.ok("memo is counted", agent, usd.transferWithMemo(bob, 30, word(7)));
    await t.ok("zero with nothing left", agent, usd.transfer(bob, 0));
    await t.fails("never refills", OVER, agent, usd.transfer(bob, 1), { at: 60_000 });
    await view("remaining");
    await stored("spent slots");
  },

  async "unlisted-token"(t) {
    const { alice, agent, bob, key } = await limited(t, 100);
    const other = await t.token("other", alice);
    await t.fails("transfer", OVER, agent, other.transfer(bob, 1));
    await t.ok("zero", agent, other.transfer(bob, 0));
    await t.ok("add it", alice, keychain.updateSpendingLimit(key, other, 5));
    await t.ok("transfer now", agent, other.transfer(bob, 5));
  },

  async "empty-list"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const payer = await t.user("payer");
    await t.ok(
      "grant",
      alice,
      { to: bob },
      { keyAuthorization: t.grant(alice, key, { limits: [] }) },
    );
    await t.read("key", keychain.getKey(alice, key));
    await t.fails("own fee", "limit-exceeded", alice.via(key), { to: bob });
    await t.ok("sponsored call", alice.via(key), { to: bob }, { payer });
    await t.fails("sponsored transfer", OVER, alice.via(key), usd.transfer(bob, 1), { payer });
  },

  async "period-boundary"(t) {
    const { agent, usd, bob, view, stored } = await limited(t, 100, 1000);
    await stored("fresh slots");
    await t.ok("all of period one", agent, usd.transfer(bob, 100));
    await t.fails("a second before periodEnd", OVER, agent, usd.transfer(bob, 1), { at: 1099 });
    await view("view a second before");
    await t.ok("exactly at periodEnd", agent, usd.transfer(bob, 30), { at: 1100 });
    await stored("slots in period two");
    await t.warp(2100);
    await view("the view rolls over");
    await stored("storage does not");
    await t.fails("unused amount is not carried", OVER, agent, usd.transfer(bob, 101));
    await stored("nor does a failed spend");
  },

  async "period-extremes"(t) {
    const { alice, agent, usd, bob, carol, view } = await limited(t, 10, 1);
    await t.ok("one-second period", agent, usd.transfer(bob, 10));
    await t.ok("next second", agent, usd.transfer(bob, 10));
    await view("view");
    await t.ok("period of u64 max", alice, authorize(carol, { limits: [[usd, 10, NEVER]] }));
    await t.read("periodEnd saturates", keychain.getRemainingLimitWithPeriod(alice, carol, usd));
  },

  async "periodic-inline"(t) {
    const { alice, usd, bob, key } = await cast(t, "webAuthn");
    const keyAuthorization = t.grant(alice, key, { limits: [FEE_BUDGET, [usd, 100, 600]] });
    await t.ok("authorize and use", alice.via(key), usd.transfer(bob, 100), {
      keyAuthorization,
      at: 300,
    });
    await t.slots("slots", keychain, slotOf(1, keyHash(alice, key), usd), 2);
    await t.ok("next period", alice.via(key), usd.transfer(bob, 100), { at: 900 });
  },

  async "u128-and-duplicates"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const invalid = (label, call) => t.fails(label, "InvalidSpendingLimit", alice, call);
    await invalid("authorize 2^128", authorize(key, { limits: [[usd, maxUint128 + 1n]] }));
    await invalid(
      "duplicate token",
      authorize(key, { limits: [[usd, 1], FEE_BUDGET, [usd, 2, 60]] }),
    );
    await t.ok(
      "u128 max, and a non-token",
      alice,
      authorize(key, {
        limits: [
          [usd, maxUint128],
          [bob, 5],
        ],
      }),
    );
    await t.slots("slots", keychain, slotOf(1, keyHash(alice, key), usd), 2);
    await invalid("update to 2^128", keychain.updateSpendingLimit(key, usd, maxUint128 + 1n));
  },

  async "views-of-dead-keys"(t) {
    const { alice, usd, key, view, stored } = await limited(t, 100, 300, t.time(1000));
    await t.warp(999);
    await view("last second");
    await t.warp(1000);
    await view("expired");
    await t.setup(alice, keychain.revokeKey(key));
    await view("revoked");
    await stored("storage is left behind");
    await t.read("zero key", keychain.getRemainingLimitWithPeriod(alice, ZERO, usd));
  },

  async "transfer-from"(t) {
    const { alice, agent, usd, bob, view } = await limited(t, 100);
    const probe = await t.deploy("probe", alice);
    await t.setup(alice, [
      usd.approve(probe, 5000),
      usd.approve(alice, 5000),
      usd.transfer(probe, 5000),
    ]);
    await t.ok(
      "a contract pulls more than the limit",
      agent,
      probe.forward(usd, usd.transferFrom(alice, bob, 1000).data),
    );
    await t.ok(
      "a contract spends its own money",
      agent,
      probe.forward(usd, usd.transfer(bob, 1000).data),
    );
    await t.ok("the key uses a self-approval", agent, usd.transferFrom(alice, bob, 1000));
    await view("none of it counted");
    await t.ok("approve and pull in one batch", agent, [
      usd.approve(probe, 4060),
      probe.forward(usd, usd.transferFrom(alice, bob, 60).data),
    ]);
    await view("counted once");
  },

  async batch(t) {
    const { agent, usd, bob, carol, view } = await limited(t, 100);
    await t.fails("sum too large", OVER, agent, [usd.transfer(bob, 60), usd.transfer(carol, 41)]);
    await t.fails("later call fails", "InvalidRecipient", agent, [
      usd.transfer(bob, 60),
      usd.transfer(ZERO, 1),
    ]);
    await view("rolled back");
    await t.read("bob got nothing", usd.balanceOf(bob));
    await t.ok("sum fits", agent, [usd.transfer(bob, 60), usd.transfer(carol, 40)]);
  },

  async "other-spending"(t) {
    const { alice, agent, usd, bob, view } = await limited(t, 150_000_000n);
    const other = await t.token("other", alice);
    await t.ok("mint", agent, usd.mint(bob, 900_000_000n));
    await t.ok("burn", agent, usd.burn(1_000_000n));
    await view("after mint and burn");
    await t.ok("fee pool deposit", agent, fees.mint(other, usd, 1_000_000n, alice));
    // A first order by the root, since the first one on a chain costs extra gas.
    const order = dex.place(usd, 100_000_000n, false, 0);
    await t.setup(alice, [usd.approve(dex, 900_000_000n), order]);
    t.id("order", "ask", await t.get(dex.nextOrderId()));
    await t.ok("DEX order under the root's approval", agent, order);
    await t.setup(alice, usd.setRewardRecipient(alice));
    await t.ok("reward distribution", agent, usd.distributeReward(1_000_000n));
    await view("remaining");
  },

  async "fees-count"(t) {
    const { alice, agent, usd, bob, key } = await limited(t, 100);
    const payer = await t.user("payer");
    const step = async (label, expected, calls, options) => {
      const before = await feeLimit(t, alice, key);
      const fee = await t.fails(label, expected, agent, calls, options);
      t.note(
        `${label}: limit used besides the own fee`,
        String(before - (await feeLimit(t, alice, key)) - (options?.payer ? 0n : fee)),
      );
    };
    await step("success", undefined, pathUSD.transfer(bob, 1000));
    await step("revert", OVER, usd.transfer(bob, 101));
    await step("sponsored", undefined, pathUSD.transfer(bob, 1000), { payer });
  },

  async "fee-rolls-the-period"(t) {
    const { alice, bob, key } = await cast(t);
    await t.setup(alice, authorize(key, { limits: [[pathUSD, 1_000_000n, 1000]] }), { at: 100 });
    await t.setup(alice.via(key), pathUSD.transfer(bob, 500_000n));
    const fee = await t.ok("in the next period", alice.via(key), { to: bob }, { at: 1100 });
    t.note("remaining plus the fee", String((await feeLimit(t, alice, key)) + fee));
    await t.slots("max, period, periodEnd", keychain, slotOf(1, keyHash(alice, key), pathUSD) + 1n);
  },
};
