import { domainSeparator, hashTypedData, maxUint128, maxUint256 } from "viem";
import { FEE_BUDGET, plain, slotOf, word, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

const domainOf = (t, token) => ({
  name: "usd",
  version: "1",
  chainId: t.node.chainId,
  verifyingContract: token.address,
});

/** A permit call signed by `signer`, who need not be the owner. */
function permit(
  t,
  token,
  signer,
  { owner = signer, spender, value, nonce = 0n, deadline = maxUint256, v = 27 },
) {
  const fields = [
    ["owner", "address"],
    ["spender", "address"],
    ["value", "uint256"],
    ["nonce", "uint256"],
    ["deadline", "uint256"],
  ];
  const hash = hashTypedData({
    domain: domainOf(t, token),
    types: { Permit: fields.map(([name, type]) => ({ name, type })) },
    primaryType: "Permit",
    message: plain({ owner, spender, value, nonce, deadline }),
  });
  const { r, s, yParity } = signer.sign(hash).signature;
  return token.permit(owner, spender, value, deadline, v + yParity, word(r), word(s));
}

export default {
  async "transfer-from"(t) {
    const { alice, usd, bob } = await cast(t);
    const dave = await t.user("dave");
    await t.fails("no allowance", "InsufficientAllowance", dave, usd.transferFrom(alice, bob, 1));
    await t.ok("approve", alice, usd.approve(dave, 100));
    await t.slots("slot", usd, slotOf(10, alice, dave));
    await t.ok("part", dave, usd.transferFrom(alice, bob, 60));
    await t.fails("one too many", "InsufficientAllowance", dave, usd.transferFrom(alice, bob, 41));
    await t.ok("the rest, with a memo", dave, usd.transferFromWithMemo(alice, bob, 40, word(9)));
    await t.ok("infinite", alice, usd.approve(dave, maxUint256));
    await t.ok("use it", dave, usd.transferFrom(alice, bob, 5));
    await t.read("it does not shrink", usd.allowance(alice, dave));
    await t.fails(
      "more than the balance",
      "InsufficientBalance",
      dave,
      usd.transferFrom(alice, bob, 10n ** 10n),
    );
    await t.fails("to zero", "InvalidRecipient", dave, usd.transferFrom(alice, ZERO, 1));
    await t.fails(
      "an owner needs one too",
      "InsufficientAllowance",
      alice,
      usd.transferFrom(alice, bob, 1),
    );
    await t.ok("withdraw it", alice, usd.approve(dave, 0));
  },

  async permit(t) {
    const { alice, usd, bob, key } = await cast(t);
    const dave = await t.user("dave");
    const terms = { spender: dave, value: 50n };
    t.note(
      "domain",
      (await t.get(usd.DOMAIN_SEPARATOR())) === domainSeparator({ domain: domainOf(t, usd) }),
    );
    await t.fails(
      "past its deadline",
      "PermitExpired",
      dave,
      permit(t, usd, alice, { ...terms, deadline: 1n }),
    );
    await t.fails(
      "signed by a stranger",
      "InvalidSignature",
      dave,
      permit(t, usd, bob, { ...terms, owner: alice }),
    );
    await t.fails(
      "v of 0 or 1",
      "InvalidSignature",
      dave,
      permit(t, usd, alice, { ...terms, v: 0 }),
    );
    await t.ok("permit and pull", dave, [
      permit(t, usd, alice, terms),
      usd.transferFrom(alice, bob, 20),
    ]);
    await t.fails("replayed", "InvalidSignature", dave, permit(t, usd, alice, terms));
    await t.read("nonce", usd.nonces(alice));
    const keyAuthorization = t.grant(alice, key, { limits: [FEE_BUDGET] });
    await t.ok(
      "no limit counts it",
      alice.via(key),
      permit(t, usd, alice, { ...terms, value: 900n, nonce: 1n }),
      { keyAuthorization },
    );
    await t.fails(
      "signed by an access key",
      "InvalidSignature",
      dave,
      permit(t, usd, key, { ...terms, owner: alice, nonce: 2n }),
    );
  },

  async "supply-cap"(t) {
    const { alice, usd, bob } = await cast(t);
    await t.fails(
      "not the admin",
      "Unauthorized",
      await t.user("dave"),
      usd.setSupplyCap(maxUint128),
    );
    await t.fails("below the supply", "InvalidSupplyCap", alice, usd.setSupplyCap(999_999_999n));
    await t.fails("above 128 bits", "SupplyCapExceeded", alice, usd.setSupplyCap(maxUint128 + 1n));
    await t.fails("a mint that overflows", "Panic", alice, usd.mint(bob, maxUint256));
    await t.ok("ten above the supply", alice, usd.setSupplyCap(1_000_000_010n));
    await t.fails("mint eleven", "SupplyCapExceeded", alice, usd.mint(bob, 11));
    await t.ok("mint ten", alice, usd.mint(bob, 10));
    await t.ok("burning makes room", alice, [usd.burn(3), usd.mint(bob, 3)]);
  },
};
