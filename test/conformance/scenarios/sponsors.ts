import { fees, pathUSD } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
export default {
  async paying(t) {
    const { alice, usd, bob, key } = await cast(t);
    const payer = await t.user("payer");
    const before = await t.get(pathUSD.balanceOf(payer));
    const first = await t.ok("a sender with no funds", bob, { to: alice }, { payer });
    const second = await t.fails("a revert", "InsufficientBalance", bob, usd.transfer(alice, 1), {
      payer,
    });
    t.note(
      "the sponsor paid besides the fees",
      String(before - (await t.get(pathUSD.balanceOf(payer))) - first - second),
    );
    t.note("nonces", `${await t.nonce(bob)}, ${await t.nonce(payer)}`);
    const keyAuthorization = t.grant(alice, key, { limits: [[usd, 5]] });
    await t.ok("authorize and use with no fee budget", alice.via(key), usd.transfer(bob, 5), {
      payer,
      keyAuthorization,
    });
    await t.fails("its own sponsor", "self-sponsored", alice, { to: bob }, { payer: alice });
  },

  async "sponsor-chooses-the-token"(t) {
    const { alice, usd, bob } = await cast(t);
    const payer = await t.user("payer");
    await t.setup(alice, [
      fees.mint(usd, pathUSD, 10_000_000n, alice),
      usd.transfer(payer, 5_000_000n),
    ]);
    await t.ok("explicit", bob, { to: alice }, { payer, feeToken: usd });
    await t.setup(payer, fees.setUserToken(usd));
    await t.ok("the sponsor's preference", bob, { to: alice }, { payer, feeToken: undefined });
    await t.fails(
      "a sponsor with no funds",
      "fee-balance",
      alice,
      { to: bob },
      { payer: t.key("poor") },
    );
  },

  async "refused-fee-tokens"(t) {
    const { alice, usd, bob } = await cast(t);
    const eur = await t.token("eur", alice, [alice], { currency: "EUR" });
    const pay = (label, reason, feeToken) =>
      t.fails(label, reason, alice, { to: bob }, { feeToken });
    await pay("no pool", "fee-liquidity", usd);
    await pay("not USD", "fee-token-invalid", eur);
    await t.fails("as a preference, not USD", "InvalidCurrency", alice, fees.setUserToken(eur));
    await t.fails("as a preference, not a token", "InvalidToken", alice, fees.setUserToken(bob));
    await t.ok("a euro transfer pays in pathUSD", alice, eur.transfer(bob, 1), {
      feeToken: undefined,
    });
    await t.setup(alice, fees.mint(usd, pathUSD, 100_000n, alice));
    await pay("a pool below the maximum fee", "fee-liquidity", usd);
    await t.setup(alice, [
      fees.mint(usd, pathUSD, 10_000_000n, alice),
      usd.changeTransferPolicyId(0),
    ]);
    await pay("barred by policy", "fee-policy", usd);
  },
};
