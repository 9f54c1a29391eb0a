import assert from "node:assert/strict";
import { describe, it } from "node:test";

import {
  decodeAbiParameters,
  encodeAbiParameters,
  parseAbiParameters,
  zeroAddress,
  zeroHash,
} from "viem";

import {
  FEE_MANAGER,
  PATH_USD,
  RECEIVE_POLICY_GUARD as GUARD,
  STORAGE_CREDITS,
} from "../../../src/protocol/addresses.ts";
import {
  ADMIN,
  ALICE,
  BLACKLIST,
  BOB,
  CAROL,
  MEMO,
  tokenWorld,
  WHITELIST,
} from "../../support/token-world.ts";

const UNREGISTERED = `0x12345678${"fd".repeat(10)}000000000001`;

describe("receive policies", () => {
  const RECEIPT = parseAbiParameters(
    "uint8, address, address, address, address, uint64, uint64, uint8, uint8, bytes32",
  );
  const receiptOf = ({ events }) => events.at(-1).at(-1);

  /** Bob accepts nobody's payments, and the guard holds 5 units that Alice sent him. */
  function blocked(authority) {
    const world = tokenWorld();
    world.policies.send(BOB, "setReceivePolicy", 0n, 1n, authority);
    const payment = world.token.send(ALICE, "transferWithMemo", BOB, 5n, MEMO);
    return { ...world, payment, receipt: receiptOf(payment) };
  }

  it("blame the claim's address when gas runs out in looking up a virtual recipient", () => {
    const { guard, virtualAddress } = tokenWorld();
    const fields = [1, PATH_USD, BOB, ALICE, virtualAddress(), 0n, 1n, 2, 0, zeroHash];
    const claim = ["claim", BOB, encodeAbiParameters(RECEIPT, fields)];
    const { failure, gasUsed } = guard.attempt(BOB, claim, { gas: 2_000 });
    // 14 words of input, and the warm part of the read whose cold part was too dear.
    assert.deepEqual([failure.errorName, gasUsed], ["InvalidClaimAddress", 14 * 30 + 100]);
  });

  it("exist from T6, and take simple policies and an authority that can act", () => {
    tokenWorld("T5").policies.refuses(
      BOB,
      ["receivePolicy", BOB],
      "UnknownFunctionSelector",
      /from T6/,
    );
    const { policies, list, upgrade } = tokenWorld("T6");
    const senders = list(WHITELIST, ALICE);
    const compound = policies.send(BOB, "createCompoundPolicy", 1n, 1n, 1n).value;
    const set = (...args) => ["setReceivePolicy", ...args];
    policies.refuses(BOB, set(compound, 1n, BOB), "InvalidReceivePolicyType");
    policies.refuses(BOB, set(1n, 9n, BOB), "PolicyNotFound");
    policies.refuses(UNREGISTERED, set(1n, 1n, BOB), "VirtualAddressNotAllowed");
    for (const authority of [PATH_USD, FEE_MANAGER, UNREGISTERED]) {
      policies.refuses(BOB, set(1n, 1n, authority), "InvalidRecoveryAuthority");
    }
    for (const authority of [STORAGE_CREDITS, BOB, zeroAddress]) {
      policies.send(BOB, ...set(senders, 1n, authority));
      assert.deepEqual(policies.read("receivePolicy", BOB), [
        true,
        senders,
        WHITELIST,
        1n,
        BLACKLIST,
        authority,
      ]);
    }
    upgrade("T7");
    policies.refuses(BOB, set(1n, 1n, STORAGE_CREDITS), "InvalidRecoveryAuthority");
  });

  it("filter the token first, then the sender", () => {
    const { policies, token, list } = tokenWorld();
    policies.send(BOB, "setReceivePolicy", list(WHITELIST, ALICE), list(BLACKLIST, PATH_USD), BOB);
    const verdict = (of, from) => policies.read("validateReceivePolicy", of, from, BOB);
    assert.deepEqual(verdict(token.address, ALICE), [true, 0]);
    assert.deepEqual(verdict(PATH_USD, CAROL), [false, 1]);
    assert.deepEqual(verdict(token.address, CAROL), [false, 2]);
  });

  it("divert a blocked transfer to the guard, which issues a receipt in place of the memo's log", () => {
    const { token, guard, payment, receipt, balances } = blocked(CAROL);
    const fields = [1, token.address, CAROL, ALICE, BOB, 1_800_000_000n, 1n, 2, 0, MEMO];
    assert.deepEqual(payment.events, [
      ["Transfer", ALICE, GUARD, 5n],
      ["TransferBlocked", token.address, BOB, 1n, 5n, 1, encodeAbiParameters(RECEIPT, fields)],
    ]);
    assert.deepEqual(balances(BOB, GUARD), [0n, 5n]);
    assert.equal(guard.read("balanceOf", receipt), 5n);
    assert.equal(
      guard.read("balanceOf", encodeAbiParameters(RECEIPT, fields.with(9, zeroHash))),
      0n,
    );
    guard.refuses(BOB, ["balanceOf", "0x01"], "InvalidReceipt", /TransferBlocked/);
  });

  it("divert a blocked mint, whose originator is the issuer", () => {
    const { token } = blocked(BOB);
    const mint = token.send(ADMIN, "mintWithMemo", BOB, 3n, MEMO);
    assert.deepEqual(mint.events.slice(0, -1), [
      ["Transfer", zeroAddress, GUARD, 3n],
      ["Mint", GUARD, 3n],
    ]);
    const [, , , originator, , , nonce, , kind] = decodeAbiParameters(RECEIPT, receiptOf(mint));
    assert.deepEqual([originator.toLowerCase(), nonce, kind], [ADMIN, 2n, 1]);
    assert.equal(token.read("totalSupply"), 100_000_003n);
  });

  it("keep direct payments away from the guard", () => {
    tokenWorld("T5").token.send(ALICE, "transfer", GUARD, 1n);
    const { token } = tokenWorld("T6");
    token.refuses(ALICE, ["transfer", GUARD, 1n], "AddressReserved");
    token.refuses(ADMIN, ["mint", GUARD, 1n], "AddressReserved");
  });

  for (const [who, authority, claimer] of [
    ["sender", zeroAddress, ALICE],
    ["receiver", BOB, BOB],
    ["third party", CAROL, CAROL],
  ]) {
    it(`let the ${who} alone claim, once`, () => {
      const { token, guard, receipt } = blocked(authority);
      for (const other of [ALICE, BOB, CAROL].filter((account) => account !== claimer)) {
        guard.refuses(other, ["claim", ADMIN, receipt], "UnauthorizedClaimer");
      }
      guard.refuses(claimer, ["claim", GUARD, receipt], "InvalidClaimAddress");
      guard.refuses(claimer, ["claim", zeroAddress, receipt], "InvalidRecipient");
      assert.deepEqual(guard.send(claimer, "claim", ADMIN, receipt).events, [
        ["Transfer", GUARD, ADMIN, 5n],
        [
          "ReceiptClaimed",
          token.address,
          BOB,
          1n,
          1_800_000_000n,
          1,
          ALICE,
          BOB,
          authority,
          claimer,
          ADMIN,
          5n,
        ],
      ]);
      guard.refuses(claimer, ["claim", ADMIN, receipt], "InvalidReceipt", /claimed/);
    });
  }

  it("do not let the sender force a payment through by claiming it", () => {
    const { guard, receipt } = blocked(zeroAddress);
    guard.refuses(
      ALICE,
      ["claim", BOB, receipt],
      "PolicyForbids",
      /does not accept payments from 0x1111…1111/,
    );
  });

  it("treat a claim to another address as the owner's own transfer, for policy and key", () => {
    const { guard, policies, receipt, list, enforce, signWithKey, balances } = blocked(BOB);
    enforce(policies.send(BOB, "createCompoundPolicy", list(BLACKLIST, BOB), 1n, 1n).value);
    guard.refuses(BOB, ["claim", CAROL, receipt], "PolicyForbids", /may not send/);
    enforce(1n);
    signWithKey(BOB, 4n);
    guard.refuses(BOB, ["claim", CAROL, receipt], "SpendingLimitExceeded");
    guard.send(BOB, "claim", BOB, receipt);
    assert.deepEqual(balances(BOB, GUARD), [5n, 0n]);
  });

  it("do not charge a third party's key for a claim", () => {
    const { guard, receipt, signWithKey, balances } = blocked(CAROL);
    signWithKey(CAROL, 0n);
    guard.send(CAROL, "claim", CAROL, receipt);
    assert.deepEqual(balances(CAROL), [5n]);
  });

  it("apply the master's policy to a virtual recipient", () => {
    const { token, policies, guard, virtualAddress, balances } = tokenWorld();
    policies.send(ADMIN, "setReceivePolicy", 0n, 1n, ADMIN);
    const payment = token.send(ALICE, "transfer", virtualAddress(), 5n);
    assert.equal(payment.events.at(-1)[2], ADMIN);
    guard.send(ADMIN, "claim", ADMIN, receiptOf(payment));
    assert.deepEqual(balances(ADMIN), [5n]);
  });

  it("let held tokens be burned when their owner is blocked", () => {
    const { token, guard, receipt, list, enforce } = blocked(CAROL);
    enforce(list(BLACKLIST, ALICE, CAROL));
    guard.refuses(ADMIN, ["burnBlockedReceipt", receipt], "PolicyForbids", /lets 0x2222…2222 send/);
    enforce(list(BLACKLIST, BOB));
    guard.refuses(CAROL, ["burnBlockedReceipt", receipt], "Unauthorized");
    assert.deepEqual(guard.send(ADMIN, "burnBlockedReceipt", receipt).events, [
      ["Transfer", GUARD, zeroAddress, 5n],
      ["BurnBlocked", BOB, 5n],
      ["ReceiptBurned", token.address, BOB, 1n, 1_800_000_000n, 1, ALICE, BOB, CAROL, ADMIN, 5n],
    ]);
    assert.equal(token.read("totalSupply"), 99_999_995n);
    assert.equal(guard.read("balanceOf", receipt), 0n);
  });
});
