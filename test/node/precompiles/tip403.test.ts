import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { keccak256, numberToHex, pad, concatHex, zeroAddress } from "viem";

import { PATH_USD, STABLECOIN_DEX, TIP403_REGISTRY } from "../../../src/protocol/addresses.ts";
import {
  ADMIN,
  ALICE,
  BLACKLIST,
  BOB,
  CAROL,
  COMPOUND,
  MEMO,
  role,
  tokenWorld,
  WHITELIST,
} from "../../support/token-world.ts";

const UNREGISTERED = `0x12345678${"fd".repeat(10)}000000000001`;

describe("transfer policies", () => {
  it("start with one that rejects all and one that allows all", () => {
    const { policies, token } = tokenWorld();
    assert.equal(policies.read("policyIdCounter"), 2n);
    assert.deepEqual(
      [0n, 1n].map((id) => policies.read("isAuthorized", id, BOB)),
      [false, true],
    );
    assert.deepEqual(policies.read("policyData", 1n), [BLACKLIST, zeroAddress]);
    assert.equal(policies.read("policyExists", 2n), false);
    policies.refuses(
      BOB,
      ["isAuthorized", 2n, BOB],
      "PolicyNotFound",
      /no policy 2; the newest is 1/,
    );
    policies.refuses(BOB, ["setPolicyAdmin", 1n, BOB], "Unauthorized", /no admin/);
    token.refuses(ADMIN, ["changeTransferPolicyId", 2n], "InvalidTransferPolicyId");
  });

  it("say which list keeps whom out", () => {
    const { token, list, enforce } = tokenWorld();
    enforce(list(WHITELIST, ALICE));
    token.refuses(
      ALICE,
      ["transfer", BOB, 1n],
      "PolicyForbids",
      /0x2222…2222 may not receive TST: it is not on whitelist 2/,
    );
    enforce(list(BLACKLIST, ALICE));
    token.refuses(
      ALICE,
      ["transfer", BOB, 1n],
      "PolicyForbids",
      /0x1111…1111 may not send TST: it is on blacklist 3/,
    );
    token.refuses(ADMIN, ["mint", ALICE, 1n], "PolicyForbids", /may not be minted TST/);
  });

  it("are edited by their admin, as the type that they are", () => {
    const { policies } = tokenWorld();
    assert.deepEqual(
      policies.send(ALICE, "createPolicyWithAccounts", BOB, BLACKLIST, [CAROL]).events,
      [
        ["BlacklistUpdated", 2n, ALICE, CAROL, true],
        ["PolicyCreated", 2n, ALICE, BLACKLIST],
        ["PolicyAdminUpdated", 2n, ALICE, BOB],
      ],
    );
    policies.refuses(
      ALICE,
      ["modifyPolicyBlacklist", 2n, CAROL, false],
      "Unauthorized",
      /is 0x2222…2222/,
    );
    policies.refuses(
      BOB,
      ["modifyPolicyWhitelist", 2n, CAROL, true],
      "IncompatiblePolicyType",
      /a blacklist, not a whitelist/,
    );
    policies.send(BOB, "setPolicyAdmin", 2n, ALICE);
    policies.send(ALICE, "modifyPolicyBlacklist", 2n, CAROL, false);
    assert.equal(policies.read("isAuthorized", 2n, CAROL), true);
    assert.deepEqual(policies.read("policyData", 2n), [BLACKLIST, ALICE]);
  });

  it("refuse an unknown type by name, and from T11 as undecodable", () => {
    tokenWorld("T10").policies.refuses(BOB, ["createPolicy", BOB, 3], "IncompatiblePolicyType");
    const { policies } = tokenWorld("T11");
    policies.refuses(BOB, ["createPolicy", BOB, 3], "", /not in its enum/);
    policies.refuses(BOB, ["createPolicy", BOB, COMPOUND], "IncompatiblePolicyType");
  });

  it("compound into a list each for senders, recipients and mints", () => {
    const { policies, token, list, enforce } = tokenWorld();
    const parts = [list(WHITELIST, ALICE), list(BLACKLIST, ALICE), 0n];
    const { value: id, events } = policies.send(BOB, "createCompoundPolicy", ...parts);
    assert.deepEqual(events, [["CompoundPolicyCreated", id, BOB, ...parts]]);
    assert.deepEqual(policies.read("compoundPolicyData", id), parts);
    const answers = ["Sender", "Recipient", "MintRecipient", ""].map((part) =>
      policies.read(`isAuthorized${part}`, id, ALICE),
    );
    assert.deepEqual(answers, [true, false, false, false]);

    enforce(id);
    token.send(ALICE, "transfer", BOB, 1n);
    token.refuses(
      BOB,
      ["transfer", CAROL, 1n],
      "PolicyForbids",
      /whitelist 2, part of the token's policy 4/,
    );
    token.refuses(
      ADMIN,
      ["mint", BOB, 1n],
      "PolicyForbids",
      /policy 0, part of .* rejects everyone/,
    );
    policies.refuses(BOB, ["createCompoundPolicy", 1n, id, 1n], "PolicyNotSimple");
    policies.refuses(BOB, ["createCompoundPolicy", 1n, 1n, 9n], "PolicyNotFound");
    policies.refuses(BOB, ["compoundPolicyData", 1n], "IncompatiblePolicyType");
    policies.refuses(BOB, ["compoundPolicyData", 9n], "PolicyNotFound");
  });

  it("bind to tokens in the registry from T9, where anyone can move an older binding", () => {
    const { policies, token, at, enforce, upgrade } = tokenWorld("T8");
    enforce(0n);
    policies.refuses(BOB, ["tokenTransferPolicyId", token.address], "UnknownFunctionSelector");
    upgrade("T9");
    assert.deepEqual(policies.read("tokenTransferPolicyId", token.address), [false, 0n]);
    policies.refuses(BOB, ["tokenTransferPolicyId", BOB], "InvalidToken");
    const unbound = at(PATH_USD).send(BOB, "transferPolicyId");

    const candidates = [token.address, BOB, PATH_USD, PATH_USD];
    assert.equal(policies.send(BOB, "migrateTransferPolicyIds", candidates).value, 2n);
    assert.deepEqual(policies.read("tokenTransferPolicyId", token.address), [true, 0n]);
    assert.equal(token.read("nextQuoteToken"), PATH_USD);
    const bound = at(PATH_USD).send(BOB, "transferPolicyId");
    assert.deepEqual([bound.value, unbound.gasUsed - bound.gasUsed], [1n, 2_100]);
    enforce(1n);
    token.send(ALICE, "transfer", BOB, 1n);
  });
});

describe("virtual addresses", () => {
  it("credit their master, and log both hops", () => {
    const { token, virtualAddress, balances } = tokenWorld();
    const virtual = virtualAddress();
    assert.deepEqual(token.send(ALICE, "transferWithMemo", virtual, 5n, MEMO).events, [
      ["Transfer", ALICE, virtual, 5n],
      ["TransferWithMemo", ALICE, virtual, 5n, MEMO],
      ["Transfer", virtual, ADMIN, 5n],
    ]);
    assert.deepEqual(token.send(ADMIN, "mint", virtual, 2n).events, [
      ["Transfer", zeroAddress, virtual, 2n],
      ["Mint", virtual, 2n],
      ["Transfer", virtual, ADMIN, 2n],
    ]);
    assert.deepEqual(balances(virtual, ADMIN), [0n, 7n]);
  });

  it("are ordinary at T2, and refuse payment without a master from T3", () => {
    const early = tokenWorld("T2");
    early.token.send(ALICE, "transfer", UNREGISTERED, 1n);
    assert.deepEqual(early.balances(UNREGISTERED), [1n]);
    const { token } = tokenWorld("T3");
    token.send(ADMIN, "pause");
    token.refuses(
      ALICE,
      ["transfer", UNREGISTERED, 1n],
      "VirtualAddressUnregistered",
      /0x12345678$/,
    );
  });

  it("fall under their master's place in a policy, and have none of their own", () => {
    const { token, policies, list, enforce, virtualAddress } = tokenWorld();
    const virtual = virtualAddress();
    enforce(list(BLACKLIST, ADMIN));
    token.refuses(ALICE, ["transfer", virtual, 1n], "PolicyForbids", /0xf39f…2266 may not receive/);
    policies.refuses(
      ADMIN,
      ["modifyPolicyBlacklist", 2n, virtual, true],
      "VirtualAddressNotAllowed",
    );
    policies.refuses(
      ADMIN,
      ["createPolicyWithAccounts", ADMIN, 0, [virtual]],
      "VirtualAddressNotAllowed",
    );
  });

  it("are registered once, with a proof of work", () => {
    const { masters, virtualAddress } = tokenWorld();
    const salt = numberToHex(0xabf52baf, { size: 32 });
    const virtual = virtualAddress();
    const masterId = `0x${keccak256(concatHex([ADMIN, salt])).slice(10, 18)}`;
    assert.deepEqual(masters.read("decodeVirtualAddress", virtual), [
      true,
      masterId,
      "0x000000000007",
    ]);
    assert.equal(masters.read("getMaster", masterId), ADMIN);
    const resolved = [virtual, UNREGISTERED, BOB].map((to) =>
      masters.read("resolveVirtualAddress", to),
    );
    assert.deepEqual(resolved, [ADMIN, zeroAddress, zeroAddress]);
    assert.equal(masters.read("resolveRecipient", BOB), BOB);
    masters.refuses(ADMIN, ["registerVirtualMaster", salt], "MasterIdCollision");
    masters.refuses(BOB, ["registerVirtualMaster", salt], "ProofOfWorkFailed");
    masters.refuses(PATH_USD, ["registerVirtualMaster", salt], "InvalidMasterAddress");
  });

  it("share their registry with the list of implicit approvals from T5", () => {
    tokenWorld("T4").masters.refuses(BOB, ["isImplicitlyApproved", BOB], "UnknownFunctionSelector");
    const { masters } = tokenWorld("T5");
    assert.deepEqual(
      [STABLECOIN_DEX, BOB].map((at) => masters.read("isImplicitlyApproved", at)),
      [true, false],
    );
  });
});

// Slots and offsets are those of the Solidity layouts that Tempo holds its own precompiles to.
describe("storage", () => {
  const word = (value) =>
    typeof value === "string" ? pad(value) : numberToHex(value, { size: 32 });
  const slot = (base, ...keys) =>
    keys.reduce((at, key) => BigInt(keccak256(concatHex([word(key), word(at)]))), BigInt(base));
  const packed = (...fields) =>
    fields.reduce((sum, [value, offset]) => sum | (BigInt(value) << BigInt(8 * offset)), 0n);
  const text = (value) =>
    BigInt(pad(`0x${Buffer.from(value).toString("hex")}`, { dir: "right" })) |
    BigInt(2 * value.length);

  function assertSlots(state, address, expected) {
    assert.deepEqual(
      expected.map(([at]) => [at, state.storage(address, at)]),
      expected,
    );
  }

  it("lays a token out as Tempo does", () => {
    const { state, token, enforce, list } = tokenWorld("T6");
    token.send(ADMIN, "setLogoURI", "data:,");
    token.send(ADMIN, "setRoleAdmin", MEMO, role("PAUSE_ROLE"));
    token.send(ALICE, "approve", BOB, 8n);
    token.send(ALICE, "setRewardRecipient", ALICE);
    token.send(ADMIN, "mint", BOB, 200n);
    token.send(BOB, "distributeReward", 200n);
    token.send(ALICE, "transfer", ALICE, 0n);
    enforce(list(BLACKLIST));
    token.send(ADMIN, "pause");
    assertSlots(state, token.address, [
      [slot(0, ADMIN, role("ISSUER_ROLE")), 1n],
      [slot(1, MEMO), BigInt(role("PAUSE_ROLE"))],
      [2n, text("TST coin")],
      [3n, text("TST")],
      [4n, text("USD")],
      [5n, text("data:,")],
      [6n, BigInt(PATH_USD)],
      [7n, packed([PATH_USD, 0], [2, 20])],
      [8n, 100_000_200n],
      [slot(9, ALICE), 100_000_000n],
      [slot(10, ALICE, BOB), 8n],
      [12n, 1n],
      [13n, 2n ** 128n - 1n],
      [15n, 2n * 10n ** 12n],
      [16n, 100_000_000n],
      [slot(17, ALICE), BigInt(ALICE)],
      [slot(17, ALICE) + 1n, 2n * 10n ** 12n],
      [slot(17, ALICE) + 2n, 200n],
    ]);
  });

  it("lays the registry out as Tempo does", () => {
    const { state, token, policies, list } = tokenWorld();
    const id = list(BLACKLIST, BOB);
    policies.send(BOB, "createCompoundPolicy", id, 1n, id);
    policies.send(BOB, "setReceivePolicy", id, 1n, CAROL);
    policies.send(BOB, "migrateTransferPolicyIds", [PATH_USD]);
    assertSlots(state, TIP403_REGISTRY, [
      [0n, 4n],
      [slot(1, 2), packed([BLACKLIST, 0], [ADMIN, 1])],
      [slot(1, 3), BigInt(COMPOUND)],
      [slot(1, 3) + 1n, packed([2, 0], [1, 8], [2, 16])],
      [slot(2, 2, BOB), 1n],
      [slot(3, BOB), packed([1, 0], [2, 1], [BLACKLIST, 9], [1, 10], [BLACKLIST, 18], [2, 19])],
      [slot(3, BOB) + 1n, BigInt(CAROL)],
      [slot(4, token.address), packed([1, 0], [1, 8])],
      // pathUSD's binding, as the node's own storage trace shows it.
      [
        10580841167589745256555125066498201604455262713089423050796677547729013916759n,
        18446744073709551617n,
      ],
    ]);
  });
});
