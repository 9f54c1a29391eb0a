import { factory, fees, pathUSD, policies, role, slotOf, word, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

const [WHITELIST, BLACKLIST] = [0, 1];
const nextPolicy = async (t, name) => t.id("policy", name, await t.get(policies.policyIdCounter()));

/** The first policy on a chain costs extra gas, so make sure that one exists. */
async function withPolicies(t) {
  const actors = await cast(t);
  await t.setup(actors.alice, policies.createPolicy(actors.alice, WHITELIST));
  return actors;
}

export default {
  async factory(t) {
    const alice = await t.user("alice");
    const create = (currency, quote, salt) =>
      factory.createToken("Token", "TOK", currency, quote, alice, word(salt));
    const token = await t.get(factory.getTokenAddress(alice, word(1)));
    await t.read("before", factory.isTIP20(token));
    await t.fails("call before creation", "Uninitialized", alice, {
      ...pathUSD.transfer(alice, 0),
      to: token,
    });
    await t.ok("create", alice, create("USD", pathUSD, 1));
    await t.read("after", factory.isTIP20(token));
    t.note("code", await t.node.rpc("eth_getCode", token, "latest"));
    await t.slots("slots 2 to 13", { address: token }, 2, 12);
    await t.fails("same salt", "TokenAlreadyExists", alice, create("USD", pathUSD, 1));
    await t.fails("quote is no token", "InvalidQuoteToken", alice, create("USD", alice, 2));
    const eur = await t.token(
      "a euro token whose name needs more than one storage slot",
      alice,
      [],
      { currency: "EUR" },
    );
    await t.fails("USD quoted in EUR", "InvalidQuoteToken", alice, create("USD", eur, 3));
    for (const view of ["name", "currency", "decimals", "quoteToken", "supplyCap"])
      await t.read(view, eur[view]());
    await t.slots("long name", eur, slotOf(2, "[]"), 2);
  },

  async transfer(t) {
    const { alice, usd, bob, carol } = await cast(t);
    await t.ok("to a new holder", alice, usd.transfer(bob, 100));
    await t.ok("to an old holder", alice, usd.transfer(bob, 100));
    await t.ok("zero", alice, usd.transfer(carol, 0));
    await t.ok("to self", alice, usd.transfer(alice, 5));
    await t.ok("with memo", alice, usd.transferWithMemo(bob, 1, word(0xabc)));
    await t.fails("too much", "InsufficientBalance", alice, usd.transfer(bob, 1_000_000_000n));
    await t.fails("to zero", "InvalidRecipient", alice, usd.transfer(ZERO, 1));
    await t.fails("to a token", "InvalidRecipient", alice, usd.transfer(pathUSD, 1));
    const { to, data } = usd.transfer(bob, 1);
    await t.fails("dirty address padding", "*", alice, {
      to,
      data: `${data.slice(0, 10)}ff${data.slice(12)}`,
    });
    await t.ok("everything", alice, usd.transfer(bob, await t.get(usd.balanceOf(alice))));
    await t.slots("balance slot", usd, slotOf(9, bob));
  },

  async roles(t) {
    const { alice, usd, bob } = await cast(t);
    const [dave, issuer] = [await t.user("dave"), role("ISSUER")];
    await t.fails("mint without the role", "Unauthorized", dave, usd.mint(bob, 1));
    await t.fails("grant without being admin", "Unauthorized", dave, usd.grantRole(issuer, dave));
    await t.ok("grant", alice, usd.grantRole(issuer, dave));
    await t.slots("role slot", usd, slotOf(0, dave, issuer));
    await t.ok("mint with memo", dave, usd.mintWithMemo(dave, 10, word(1)));
    await t.ok("burn with memo", dave, usd.burnWithMemo(4, word(2)));
    await t.fails("burn too much", "InsufficientBalance", dave, usd.burn(7));
    await t.ok("renounce", dave, usd.renounceRole(issuer));
    await t.fails("renounce twice", "Unauthorized", dave, usd.renounceRole(issuer));
    await t.ok("change the role admin", alice, usd.setRoleAdmin(issuer, role("PAUSE")));
    await t.fails("the old admin is out", "Unauthorized", alice, usd.revokeRole(issuer, alice));
    await t.read("supply", usd.totalSupply());
  },

  async pause(t) {
    const { alice, usd, bob } = await cast(t);
    await t.fails("admin alone", "Unauthorized", alice, usd.pause());
    await t.ok("pause", alice, [usd.grantRole(role("PAUSE"), alice), usd.pause()]);
    await t.fails("transfer", "ContractPaused", alice, usd.transfer(bob, 1));
    await t.fails("mint", "*", alice, usd.mint(bob, 1));
    await t.fails("burn", "*", alice, usd.burn(1));
    await t.ok("approve", alice, usd.approve(bob, 1));
    await t.fails("unpause needs its own role", "Unauthorized", alice, usd.unpause());
    await t.ok("unpause", alice, [
      usd.grantRole(role("UNPAUSE"), alice),
      usd.unpause(),
      usd.transfer(bob, 1),
    ]);
  },

  async "quote-token"(t) {
    const { alice, usd } = await cast(t);
    const child = await t.token("child", alice, [], { quote: usd });
    await t.ok("stage a loop", alice, usd.setNextQuoteToken(child));
    await t.fails("complete the loop", "InvalidQuoteToken", alice, usd.completeQuoteTokenUpdate());
    await t.ok("move the child", alice, [
      child.setNextQuoteToken(pathUSD),
      child.completeQuoteTokenUpdate(),
    ]);
  },

  async rewards(t) {
    const { alice, usd, bob } = await cast(t);
    const dave = await t.user("dave");
    await t.fails("nobody opted in", "NoOptedInSupply", alice, usd.distributeReward(1000));
    await t.setup(alice, usd.transfer(dave, 3000));
    await t.ok("opt in", dave, usd.setRewardRecipient(dave));
    await t.ok("distribute", alice, usd.distributeReward(1000));
    await t.read("pending", usd.getPendingRewards(dave));
    await t.ok("transfer while opted in", dave, usd.transfer(bob, 1000));
    await t.ok("claim", dave, usd.claimRewards());
    await t.read("opted-in supply", usd.optedInSupply());
  },

  async blacklist(t) {
    const { alice, usd, bob, carol } = await withPolicies(t);
    await t.setup(alice, [usd.transfer(bob, 100), usd.grantRole(role("BURN_BLOCKED"), alice)]);
    const list = await nextPolicy(t, "list");
    await t.fails(
      "unknown policy",
      "InvalidTransferPolicyId",
      alice,
      usd.changeTransferPolicyId(list),
    );
    await t.ok("create", alice, policies.createPolicyWithAccounts(alice, BLACKLIST, [bob]));
    await t.ok("apply", alice, usd.changeTransferPolicyId(list));
    await t.fails("to a listed account", "PolicyForbids", alice, usd.transfer(bob, 1));
    await t.fails("mint to a listed account", "PolicyForbids", alice, usd.mint(bob, 1));
    await t.ok("to anyone else", alice, usd.transfer(carol, 1));
    await t.ok("burnBlocked", alice, usd.burnBlocked(bob, 40));
    await t.fails(
      "burnBlocked on a free account",
      "PolicyForbids",
      alice,
      usd.burnBlocked(carol, 1),
    );
    await t.fails(
      "burnBlocked on the fee manager",
      "ProtectedAddress",
      alice,
      usd.burnBlocked(fees, 1),
    );
    await t.fails(
      "wrong kind of edit",
      "IncompatiblePolicyType",
      alice,
      policies.modifyPolicyWhitelist(list, bob, true),
    );
    await t.ok("unlist", alice, [
      policies.modifyPolicyBlacklist(list, bob, false),
      usd.transfer(bob, 1),
    ]);
  },

  async "whitelist-and-compound"(t) {
    const { alice, usd, bob, carol } = await withPolicies(t);
    const list = await nextPolicy(t, "list");
    await t.ok("create", alice, [
      policies.createPolicyWithAccounts(alice, WHITELIST, [bob]),
      usd.changeTransferPolicyId(list),
    ]);
    await t.fails("sender not listed", "PolicyForbids", alice, usd.transfer(bob, 1));
    const compound = await nextPolicy(t, "compound");
    await t.ok("compound", alice, [
      policies.createCompoundPolicy(1, list, 0),
      usd.changeTransferPolicyId(compound),
    ]);
    await t.ok("listed recipient", alice, usd.transfer(bob, 1));
    await t.fails("other recipient", "PolicyForbids", alice, usd.transfer(carol, 1));
    await t.fails("nobody may be minted to", "PolicyForbids", alice, usd.mint(bob, 1));
    await t.ok("hand over", alice, policies.setPolicyAdmin(list, bob));
    await t.fails(
      "old admin",
      "Unauthorized",
      alice,
      policies.modifyPolicyWhitelist(list, carol, true),
    );
  },
};
