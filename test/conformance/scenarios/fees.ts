// Paying in a new token needs a pool into the validator's token. These scenarios take that to be
// pathUSD, which is the protocol's default for a validator that has chosen nothing.
import { fees, MAX_FEE, pathUSD, role, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

async function pooled(t) {
  const actors = await cast(t);
  await t.setup(actors.alice, fees.mint(actors.usd, pathUSD, 10_000_000n, actors.alice));
  return actors;
}

export default {
  async charged(t) {
    const [alice, bob] = [await t.user("alice"), t.key("bob")];
    const step = async (label, expected, call) => {
      const before = await t.get(pathUSD.balanceOf(alice));
      const fee = await t.fails(label, expected, alice, call);
      t.note(
        `${label}: paid besides the fee`,
        String(before - (await t.get(pathUSD.balanceOf(alice))) - fee),
      );
    };
    await step("success", undefined, pathUSD.transfer(bob, 5));
    await step("revert", "InvalidRecipient", pathUSD.transfer(ZERO, 5));
  },

  async reservation(t) {
    const [alice, bob] = [await t.user("alice"), t.key("bob")];
    await t.fails("no balance", "fee-balance", bob, { to: alice });
    await t.setup(alice, pathUSD.transfer(bob, MAX_FEE - 1n));
    await t.fails("one short of the maximum fee", "fee-balance", bob, { to: alice });
    await t.setup(alice, pathUSD.transfer(bob, 11));
    await t.fails(
      "calls see the balance less the maximum fee",
      "InsufficientBalance",
      bob,
      pathUSD.transfer(alice, 11),
    );
  },

  async "token-choice"(t) {
    const { alice, usd, bob } = await pooled(t);
    const unset = { feeToken: undefined };
    await t.ok("explicit", alice, { to: bob }, { feeToken: usd });
    await t.ok("default", alice, { to: bob }, unset);
    await t.ok("inferred from a transfer", alice, usd.transfer(bob, 1), unset);
    await t.ok(
      "inferred from a batch of transfers",
      alice,
      [usd.transfer(bob, 1), usd.transfer(bob, 2)],
      unset,
    );
    await t.ok("not from approve", alice, usd.approve(bob, 1), unset);
    await t.ok("not from a mixed batch", alice, [usd.transfer(bob, 1), { to: bob }], unset);
    await t.ok("not when sponsored", alice, usd.transfer(bob, 1), {
      ...unset,
      payer: await t.user("payer"),
    });
    await t.ok("set a preference", alice, fees.setUserToken(usd), unset);
    await t.ok("preference beats inference", alice, pathUSD.transfer(bob, 1), unset);
    await t.ok("explicit beats preference", alice, { to: bob });
  },

  async amm(t) {
    const { alice, usd, bob } = await cast(t);
    await t.fails(
      "same token twice",
      "IdenticalAddresses",
      alice,
      fees.mint(usd, usd, 10_000, alice),
    );
    await t.fails(
      "first deposit too small",
      "InsufficientLiquidity",
      alice,
      fees.mint(usd, pathUSD, 2000, alice),
    );
    await t.ok("first deposit", alice, fees.mint(usd, pathUSD, 10_000_000n, alice));
    await t.ok("second deposit", alice, fees.mint(usd, pathUSD, 1_000_000n, bob));
    await t.ok("withdraw", alice, fees.burn(usd, pathUSD, 1_000_000n, alice));
    await t.read("pool", fees.getPool(usd, pathUSD));
    const fee = await t.ok("pay through the pool", alice, usd.approve(bob, 1), { feeToken: usd });
    const pool = await t.get(fees.getPool(usd, pathUSD));
    t.note(
      "reserves with the swap undone",
      `${pool.reserveUserToken - fee}, ${pool.reserveValidatorToken + (fee * 9970n) / 10_000n}`,
    );
    await t.ok("rebalance", alice, fees.rebalanceSwap(usd, pathUSD, 100, bob));
  },

  async "pausing-the-fee-token"(t) {
    const { alice, usd } = await pooled(t);
    await t.ok(
      "the refund still arrives",
      alice,
      [usd.grantRole(role("PAUSE"), alice), usd.pause()],
      { feeToken: usd },
    );
    await t.fails("afterwards", "fee-token-paused", alice, usd.paused(), { feeToken: usd });
  },
};
