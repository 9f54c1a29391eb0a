import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { maxUint128, maxUint256, numberToHex, zeroAddress } from "viem";

import {
  CHANNEL_RESERVE,
  FEE_MANAGER,
  PATH_USD,
  RECEIVE_POLICY_GUARD,
  STABLECOIN_DEX,
} from "../../../src/protocol/addresses.ts";
import {
  ADMIN,
  ALICE,
  BLACKLIST,
  BOB,
  CAROL,
  KEY,
  MEMO,
  role,
  tokenWorld,
} from "../../support/token-world.ts";

describe("transfers", () => {
  for (const hardfork of ["T2", "T4", "T7", "T8", "T12"]) {
    it(`move a balance, or say how short it is, at ${hardfork}`, () => {
      const { token, balances } = tokenWorld(hardfork);
      const { value, events } = token.send(ALICE, "transfer", BOB, 3_750_000n);
      assert.equal(value, true);
      assert.deepEqual(events, [["Transfer", ALICE, BOB, 3_750_000n]]);
      token.send(BOB, "transfer", BOB, 3_750_000n);
      assert.deepEqual(balances(ALICE, BOB), [96_250_000n, 3_750_000n]);

      const short = /0x2222…2222 has 3.75 TST and needs 7.00/;
      const failure = token.refuses(
        BOB,
        ["transfer", ALICE, 7_000_000n],
        "InsufficientBalance",
        short,
      );
      assert.deepEqual(failure.args, [3_750_000n, 7_000_000n, token.address]);
    });
  }

  it("log a memo after the transfer", () => {
    const { token } = tokenWorld();
    const logs = [
      ["Transfer", ALICE, BOB, 1n],
      ["TransferWithMemo", ALICE, BOB, 1n, MEMO],
    ];
    const direct = token.send(ALICE, "transferWithMemo", BOB, 1n, MEMO);
    assert.deepEqual(direct.events, logs);
    assert.equal(direct.output.length, 0);
    token.send(ALICE, "approve", CAROL, 1n);
    assert.deepEqual(token.send(CAROL, "transferFromWithMemo", ALICE, BOB, 1n, MEMO).events, logs);
  });

  it("refuse the zero address and any address in the tokens' range", () => {
    const { token } = tokenWorld();
    token.refuses(ALICE, ["transfer", zeroAddress, 1n], "InvalidRecipient", /zero address/);
    token.refuses(ALICE, ["transfer", PATH_USD, 1n], "InvalidRecipient", /pathUSD/);
    token.refuses(ALICE, ["transfer", `${PATH_USD.slice(0, -2)}99`, 1n], "InvalidRecipient");
  });

  it("check pause, recipient, policy, allowance and balance in that order", () => {
    const { token, enforce } = tokenWorld();
    const pull = (to) => ["transferFrom", BOB, to, 5n];
    enforce(0n);
    token.send(ADMIN, "pause");
    token.refuses(CAROL, pull(zeroAddress), "ContractPaused", /TST is paused/);
    token.send(ADMIN, "unpause");
    token.refuses(CAROL, pull(zeroAddress), "InvalidRecipient");
    token.refuses(CAROL, pull(ALICE), "PolicyForbids", /rejects everyone/);
    enforce(1n);
    token.refuses(
      CAROL,
      pull(ALICE),
      "InsufficientAllowance",
      /for 0.00 TST, and this needs 0.000005/,
    );
    token.send(BOB, "approve", CAROL, 5n);
    token.refuses(CAROL, pull(ALICE), "InsufficientBalance");
  });

  it("use up an allowance, unless it is the largest", () => {
    const { token } = tokenWorld();
    for (const [approved, left] of [
      [10n, 6n],
      [maxUint256, maxUint256],
    ]) {
      assert.deepEqual(token.send(ALICE, "approve", BOB, approved).events, [
        ["Approval", ALICE, BOB, approved],
      ]);
      token.send(BOB, "transferFrom", ALICE, CAROL, 4n);
      assert.equal(token.read("allowance", ALICE, BOB), left);
    }
  });

  it("count against an access key, as does a rise of an allowance but not its use", () => {
    const { token, signWithKey } = tokenWorld();
    token.send(ALICE, "approve", BOB, 50n);
    signWithKey(ALICE, 10n);
    assert.deepEqual(token.send(ALICE, "transfer", BOB, 4n).events, [
      ["AccessKeySpend", ALICE, KEY, token.address, 4n, 6n],
      ["Transfer", ALICE, BOB, 4n],
    ]);
    token.send(ALICE, "approve", BOB, 56n);
    token.send(BOB, "transferFrom", ALICE, BOB, 56n);
    token.refuses(ALICE, ["transferWithMemo", BOB, 1n, MEMO], "SpendingLimitExceeded");
  });
});

describe("supply", () => {
  it("grows and shrinks with mints and burns, which log their memo in the middle", () => {
    const { token } = tokenWorld();
    assert.deepEqual(token.send(ADMIN, "mintWithMemo", ADMIN, 9n, MEMO).events, [
      ["Transfer", zeroAddress, ADMIN, 9n],
      ["TransferWithMemo", zeroAddress, ADMIN, 9n, MEMO],
      ["Mint", ADMIN, 9n],
    ]);
    assert.deepEqual(token.send(ADMIN, "burnWithMemo", 4n, MEMO).events, [
      ["Transfer", ADMIN, zeroAddress, 4n],
      ["TransferWithMemo", ADMIN, zeroAddress, 4n, MEMO],
      ["Burn", ADMIN, 4n],
    ]);
    assert.equal(token.read("totalSupply"), 100_000_005n);
    assert.equal(token.read("balanceOf", zeroAddress), 0n);
    token.refuses(ADMIN, ["burn", 6n], "InsufficientBalance");
    token.refuses(ALICE, ["burn", 1n], "Unauthorized", /ISSUER_ROLE on TST$/);
  });

  it("stays under its cap, which lies between the supply and 2^128", () => {
    const { token } = tokenWorld();
    assert.equal(token.read("supplyCap"), maxUint128);
    token.refuses(ADMIN, ["setSupplyCap", 99_999_999n], "InvalidSupplyCap", /100.00 TST/);
    token.refuses(ADMIN, ["setSupplyCap", maxUint128 + 1n], "SupplyCapExceeded");
    token.refuses(ADMIN, ["mint", BOB, maxUint256], "Panic");
    token.send(ADMIN, "setSupplyCap", 101_000_000n);
    token.refuses(ADMIN, ["mint", BOB, 1_000_001n], "SupplyCapExceeded", /cap of 101.00/);
    token.send(ADMIN, "mint", BOB, 1_000_000n);
  });

  it("is frozen by a pause from T3, when a mint's recipient is validated too", () => {
    for (const [hardfork, paused, invalid] of [
      ["T2"],
      ["T3", "ContractPaused", "InvalidRecipient"],
    ]) {
      const { token } = tokenWorld(hardfork);
      const errorOf = (...call) => token.attempt(ADMIN, call).failure?.errorName;
      assert.equal(errorOf("mint", PATH_USD, 1n), invalid);
      token.send(ADMIN, "pause");
      assert.equal(errorOf("mint", ADMIN, 1n), paused);
      assert.equal(errorOf("burn", 0n), paused);
      token.send(ALICE, "approve", BOB, 1n);
    }
  });

  it("lets `burnBlocked` take only from an account that may not send", () => {
    const { token, list, enforce } = tokenWorld();
    token.refuses(
      ADMIN,
      ["burnBlocked", ALICE, 1n],
      "PolicyForbids",
      /policy 1 lets 0x1111…1111 send/,
    );
    enforce(list(BLACKLIST, ALICE));
    token.refuses(BOB, ["burnBlocked", ALICE, 1n], "Unauthorized", /BURN_BLOCKED_ROLE/);
    assert.deepEqual(token.send(ADMIN, "burnBlocked", ALICE, 1n).events, [
      ["Transfer", ALICE, zeroAddress, 1n],
      ["BurnBlocked", ALICE, 1n],
    ]);
    assert.equal(token.read("totalSupply"), 99_999_999n);
  });

  it("protects more custodians from forced burns with each fork", () => {
    const portal = "0x5ad0000000000000000000000000000000000001";
    for (const [hardfork, count] of Object.entries({ T4: 2, T5: 4, T6: 5, T11: 5, T12: 6 })) {
      const { token, enforce } = tokenWorld(hardfork);
      enforce(0n);
      const all = [
        FEE_MANAGER,
        STABLECOIN_DEX,
        CHANNEL_RESERVE,
        token.address,
        RECEIVE_POLICY_GUARD,
        portal,
      ];
      const errorOf = (holder) =>
        token.attempt(ADMIN, ["burnBlocked", holder, 0n]).failure?.errorName;
      assert.deepEqual(
        all.filter((holder) => errorOf(holder) === "ProtectedAddress"),
        all.slice(0, count),
      );
    }
  });

  it("has `burnAt` from T12, which ignores the policy but not a pause or the holder's key", () => {
    const before = tokenWorld("T11").token;
    before.refuses(ADMIN, ["burnAt", ALICE, 1n], "UnknownFunctionSelector", /from T12/);
    before.refuses(ADMIN, ["BURN_AT_ROLE"], "UnknownFunctionSelector");

    const { token, enforce, signWithKey } = tokenWorld("T12");
    enforce(0n);
    assert.equal(token.read("BURN_AT_ROLE"), role("BURN_AT_ROLE"));
    token.refuses(BOB, ["burnAt", ALICE, 1n], "Unauthorized", /BURN_AT_ROLE/);
    token.refuses(ADMIN, ["burnAt", STABLECOIN_DEX, 0n], "ProtectedAddress", /StablecoinDEX/);
    assert.deepEqual(token.send(ADMIN, "burnAt", ALICE, 7n).events, [
      ["Transfer", ALICE, zeroAddress, 7n],
      ["BurnAt", ADMIN, ALICE, 7n],
    ]);
    assert.equal(token.read("totalSupply"), 99_999_993n);
    signWithKey(ALICE, 5n);
    token.refuses(ADMIN, ["burnAt", ALICE, 6n], "SpendingLimitExceeded");
    token.send(ADMIN, "pause");
    token.refuses(ADMIN, ["burnAt", ALICE, 0n], "ContractPaused");
  });
});

describe("roles", () => {
  it("tell a new token's admin how to become its issuer", () => {
    const fresh = tokenWorld().createToken("NEW");
    fresh.refuses(ADMIN, ["mint", ADMIN, 1n], "Unauthorized", /ISSUER_ROLE on NEW; .*`grantRole`/);
  });

  it("are granted and revoked by their admin role, and renounced by their holder", () => {
    const { token } = tokenWorld();
    const [pauser, manager] = [role("PAUSE_ROLE"), role("MANAGER")];
    token.refuses(BOB, ["grantRole", pauser, BOB], "Unauthorized", /DEFAULT_ADMIN_ROLE/);
    token.send(ADMIN, "grantRole", manager, BOB);
    assert.deepEqual(token.send(ADMIN, "setRoleAdmin", pauser, manager).events, [
      ["RoleAdminUpdated", pauser, manager, ADMIN],
    ]);
    assert.equal(token.read("getRoleAdmin", pauser), manager);
    token.refuses(ADMIN, ["revokeRole", pauser, ADMIN], "Unauthorized");
    assert.deepEqual(token.send(BOB, "revokeRole", pauser, ADMIN).events, [
      ["RoleMembershipUpdated", pauser, ADMIN, BOB, false],
    ]);
    token.refuses(ADMIN, ["pause"], "Unauthorized", /PAUSE_ROLE/);
    token.send(BOB, "renounceRole", manager);
    assert.equal(token.read("hasRole", BOB, manager), false);
    token.refuses(BOB, ["renounceRole", manager], "Unauthorized");
  });

  it("include one that nobody can be granted", () => {
    tokenWorld().token.refuses(
      ADMIN,
      ["grantRole", numberToHex(maxUint256), ADMIN],
      "Unauthorized",
    );
  });
});
