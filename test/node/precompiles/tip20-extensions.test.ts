import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { hashDomain, numberToHex, parseSignature, zeroAddress, zeroHash } from "viem";
import { privateKeyToAccount } from "viem/accounts";

import { PATH_USD } from "../../../src/protocol/addresses.ts";
import { ADMIN, ALICE, BOB, CAROL, MEMO, tokenWorld } from "../../support/token-world.ts";

describe("permit", () => {
  const owner = privateKeyToAccount(numberToHex(7, { size: 32 }));
  const NOW = 1_800_000_000n;
  const fields = (text) =>
    text.split(", ").map((field) => ({ type: field.split(" ")[0], name: field.split(" ")[1] }));
  const types = {
    EIP712Domain: fields("string name, string version, uint256 chainId, address verifyingContract"),
    Permit: fields(
      "address owner, address spender, uint256 value, uint256 nonce, uint256 deadline",
    ),
  };
  const domainOf = (token) => ({
    name: "TST coin",
    version: "1",
    chainId: 31337n,
    verifyingContract: token.address,
  });

  async function signed(token, deadline) {
    const message = { owner: owner.address, spender: BOB, value: 9n, nonce: 0n, deadline };
    const signature = await owner.signTypedData({
      domain: domainOf(token),
      types,
      primaryType: "Permit",
      message,
    });
    const { v, r, s } = parseSignature(signature);
    return ["permit", owner.address, BOB, 9n, deadline, Number(v), r, s];
  }

  it("sets an allowance once, up to the second of its deadline", async () => {
    const { token } = tokenWorld();
    assert.equal(token.read("DOMAIN_SEPARATOR"), hashDomain({ domain: domainOf(token), types }));
    token.refuses(CAROL, await signed(token, NOW - 1n), "PermitExpired", /07:59:59 UTC/);
    const permit = await signed(token, NOW);
    token.send(CAROL, ...permit);
    assert.equal(token.read("allowance", owner.address, BOB), 9n);
    assert.equal(token.read("nonces", owner.address), 1n);
    token.refuses(CAROL, permit, "InvalidSignature", /nonce 1, .* chain id 31337/);
  });

  it("refuses a v of 0 or 1, a high s and a blank signature", async () => {
    const { token } = tokenWorld();
    const permit = await signed(token, NOW);
    const [head, [v, r, s]] = [permit.slice(0, 5), permit.slice(5)];
    const order = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
    token.refuses(CAROL, [...head, v - 27, r, s], "InvalidSignature", /27 or 28/);
    token.refuses(
      CAROL,
      [...head, 55 - v, r, numberToHex(order - BigInt(s))],
      "InvalidSignature",
      /low s/,
    );
    token.refuses(
      CAROL,
      ["permit", zeroAddress, BOB, 9n, NOW, 27, zeroHash, zeroHash],
      "InvalidSignature",
    );
  });
});

describe("rewards", () => {
  function rewarded(hardfork) {
    const world = tokenWorld(hardfork);
    world.token.send(ADMIN, "mint", BOB, 300_000_000n);
    world.token.send(ADMIN, "mint", ADMIN, 400n);
    world.token.send(ALICE, "setRewardRecipient", ALICE);
    world.token.send(BOB, "setRewardRecipient", CAROL);
    return { ...world, distribution: world.token.send(ADMIN, "distributeReward", 400n) };
  }

  it("are shared by opted-in balance until T6, and reach a delegate when its holder is touched", () => {
    const { token, balances } = rewarded("T6");
    assert.equal(token.read("optedInSupply"), 400_000_000n);
    assert.equal(token.read("getPendingRewards", ALICE), 100n);
    assert.equal(token.read("getPendingRewards", CAROL), 0n);
    token.send(BOB, "transfer", ADMIN, 50_000_000n);
    assert.equal(token.send(CAROL, "claimRewards").value, 300n);
    assert.deepEqual(token.send(ALICE, "claimRewards").events, [
      ["Transfer", token.address, ALICE, 100n],
    ]);
    assert.deepEqual(balances(token.address, CAROL), [0n, 300n]);
    assert.equal(token.read("optedInSupply"), 350_000_100n);
    token.send(BOB, "setRewardRecipient", zeroAddress);
    assert.equal(token.read("optedInSupply"), 100_000_100n);
  });

  it("need an amount, somebody opted in, and a recipient that is not virtual", () => {
    const { token, virtualAddress } = tokenWorld("T5");
    token.refuses(ALICE, ["distributeReward", 0n], "InvalidAmount");
    token.refuses(ALICE, ["distributeReward", 1n], "NoOptedInSupply", /setRewardRecipient/);
    token.refuses(ALICE, ["setRewardRecipient", virtualAddress()], "InvalidRecipient");
  });

  it("silently do nothing from T7", () => {
    const { token, distribution, balances } = rewarded("T7");
    assert.deepEqual(distribution.events, []);
    assert.deepEqual(balances(ADMIN), [400n]);
    assert.equal(token.read("optedInSupply"), 0n);
  });

  it("still accrue from old distributions at T7; from T8 only settled ones are paid", () => {
    for (const [hardfork, pending] of Object.entries({ T7: 100n, T8: 0n })) {
      const { token, upgrade } = rewarded("T6");
      token.send(BOB, "transfer", BOB, 0n);
      upgrade(hardfork);
      assert.equal(token.read("getPendingRewards", ALICE), pending);
      assert.equal(token.send(ALICE, "claimRewards").value, pending);
      assert.equal(token.send(CAROL, "claimRewards").value, 300n);
    }
  });
});

describe("metadata", () => {
  it("keeps a logo from T5, of an allowed scheme and at most 256 bytes", () => {
    tokenWorld("T4").token.refuses(ADMIN, ["logoURI"], "UnknownFunctionSelector", /from T5/);
    const { token } = tokenWorld("T5");
    for (const uri of [`https://${"é".repeat(124)}`, "IPFS://x", "data:,", "http:", ""]) {
      assert.deepEqual(token.send(ADMIN, "setLogoURI", uri).events, [
        ["LogoURIUpdated", ADMIN, uri],
      ]);
      assert.equal(token.read("logoURI"), uri);
    }
    token.refuses(ADMIN, ["setLogoURI", `https://${"é".repeat(124)}x`], "LogoURITooLong", /257/);
    for (const uri of ["javascript:x", " https://x", "https", "httpſ://x", "\nhttps://x"]) {
      token.refuses(ADMIN, ["setLogoURI", uri], "InvalidLogoURI");
    }
    token.refuses(ALICE, ["setLogoURI", ""], "Unauthorized");
  });

  it("changes its quote token in two steps, never into a loop", () => {
    const { token, createToken, at } = tokenWorld();
    const child = createToken("KID", "USD", token.address);
    const euro = createToken("EUR", "EUR");
    token.refuses(
      ADMIN,
      ["setNextQuoteToken", euro.address],
      "InvalidQuoteToken",
      /"EUR", not "USD"/,
    );
    token.refuses(ADMIN, ["setNextQuoteToken", BOB], "InvalidQuoteToken");
    at(PATH_USD).refuses(ADMIN, ["setNextQuoteToken", token.address], "InvalidQuoteToken", /root/);
    token.send(ADMIN, "setNextQuoteToken", child.address);
    token.refuses(ADMIN, ["completeQuoteTokenUpdate"], "InvalidQuoteToken", /TST in KID .* loop/);

    euro.send(ADMIN, "setNextQuoteToken", child.address);
    assert.equal(euro.read("quoteToken"), PATH_USD);
    euro.send(ADMIN, "completeQuoteTokenUpdate");
    assert.equal(euro.read("quoteToken"), child.address);
  });

  it("spells out the control characters of a symbol in an explanation", () => {
    const token = tokenWorld().createToken("\u001b[2JX");
    token.refuses(BOB, ["transfer", ALICE, 1n], "InsufficientBalance", /\\u\{1b\}\[2JX/);
  });
});

describe("the factory", () => {
  const definition = (...rest) => [
    "createToken",
    "A long name that needs a slot or two",
    "NEW",
    "USD",
    PATH_USD,
    BOB,
    ...rest,
  ];

  it("creates a token at the address that creator and salt give, once", () => {
    const { factory, at } = tokenWorld();
    const address = factory.read("getTokenAddress", ALICE, MEMO);
    assert.equal(factory.read("isTIP20", address), false);
    at(address).refuses(ALICE, ["decimals"], "Uninitialized", /no TIP-20 token has been created/);

    const { value, events } = factory.send(ALICE, ...definition(MEMO));
    assert.equal(value, address);
    assert.deepEqual(events, [
      ["RoleMembershipUpdated", zeroHash, BOB, ALICE, true],
      ["TokenCreated", address, ...definition(MEMO).slice(1)],
    ]);
    const views = ["name", "decimals", "nextQuoteToken", "transferPolicyId", "paused"];
    assert.deepEqual(
      views.map((name) => at(address).read(name)),
      [definition()[1], 6, PATH_USD, 1n, false],
    );
    factory.refuses(ALICE, definition(MEMO), "TokenAlreadyExists", /salt for NEW/);
    assert.notEqual(factory.send(BOB, ...definition(MEMO)).value, address);
  });

  it("wants a deployed quote token, in USD for a USD token", () => {
    const { factory, createToken } = tokenWorld();
    for (const quote of [
      zeroAddress,
      `${PATH_USD.slice(0, -1)}9`,
      createToken("EUR", "EUR").address,
    ]) {
      factory.refuses(ALICE, definition(MEMO).with(4, quote), "InvalidQuoteToken");
    }
  });

  it("takes a logo from T5, and checks it first", () => {
    tokenWorld("T4").factory.refuses(ALICE, definition(MEMO, ""), "UnknownFunctionSelector");
    const { factory } = tokenWorld("T5");
    assert.deepEqual(factory.send(ALICE, ...definition(MEMO, "ipfs://x")).events.at(-1), [
      "LogoURIUpdated",
      ALICE,
      "ipfs://x",
    ]);
    factory.refuses(ALICE, definition(MEMO, "ftp://x"), "InvalidLogoURI");
    assert.equal(factory.send(BOB, ...definition(MEMO, "")).events.length, 2);
  });
});
