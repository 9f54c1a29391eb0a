// The nonce manager, verifier, committee and zone factory, where anvil cannot check them.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { SignatureEnvelope } from "ox/tempo";
import { concat, decodeErrorResult, keccak256, maxUint64, size } from "viem";
import { Abis } from "viem/tempo";
import { setTransactionOrigin } from "../../../src/node/precompiles/account-keychain/access.ts";
import { incrementNonce, useExpiringNonce } from "../../../src/node/precompiles/nonce/nonces.ts";
import { Context } from "../../../src/node/storage/context.ts";
import {
  authorize,
  contract,
  KEY_TYPES,
  keychain,
  nonces,
  slotOf,
  validators,
  validatorsV2,
  verifier,
  word,
} from "../../conformance/toolkit/calls.ts";
import { funder, signer } from "../../conformance/toolkit/signing.ts";
import { startNode } from "../../support/node.ts";
import { START, storageChain } from "../../support/storage-chain.ts";

describe("the nonce manager", () => {
  function nonceChain(hardfork) {
    const chain = storageChain(hardfork);
    return {
      chain,
      use: (id, seconds) =>
        chain.transact((env) =>
          useExpiringNonce(Context.unmetered(env), word(id), chain.time + seconds),
        ),
      slot: (slot) => chain.world.storage(nonces.address, slot),
      setSlot: (slot, value) =>
        chain.transact((env) => env.journal.setStorage(nonces.address, slot, value)),
    };
  }

  for (const [hardfork, window, capacity] of [
    ["T10", 30n, 300_000n],
    ["T11", 300n, 3_000_000n],
  ]) {
    it(`has a window of ${window} s at ${hardfork}`, () => {
      const { use, slot } = nonceChain(hardfork);
      for (const seconds of [0n, window + 1n])
        assert.throws(() => use(1, seconds), { errorName: "InvalidExpiringNonceExpiry" });
      use(1, window);
      assert.deepEqual([slotOf(1, 1), slotOf(2, 0), 3n].map(slot), [START + window, 1n, 1n]);
    });

    it(`has a ring of ${capacity} at ${hardfork}, and overwrites only what has lapsed`, () => {
      const { chain, use, slot, setSlot } = nonceChain(hardfork);
      use(1, 10n);
      setSlot(3n, capacity - 1n);
      use(2, 10n);
      assert.equal(slot(3n), 0n);
      assert.throws(() => use(3, 10n), { errorName: "ExpiringNonceSetFull" });
      assert.throws(() => use(1, 10n), { errorName: "ExpiringNonceReplay" });
      chain.time += 10n;
      use(3, 10n);
      assert.deepEqual([slotOf(1, 1), slotOf(2, 0)].map(slot), [0n, 3n]);
    });
  }

  it("refuses to pass 2^64-1 on a nonce key", () => {
    const { chain, setSlot } = nonceChain("T12");
    setSlot(slotOf(0, funder, 5), maxUint64);
    assert.throws(
      () => chain.transact((env) => incrementNonce(Context.unmetered(env), funder.address, 5n)),
      { errorName: "NonceOverflow" },
    );
  });
});

describe("the signature verifier", () => {
  const hash = keccak256("0x01");
  const [alice, key, admin, stranger] = [1, 2, 3, 4].map((n) => signer(word(n)));
  const envelope = (by, account = alice, prefix = "0x04") =>
    concat([
      prefix,
      account.address,
      SignatureEnvelope.serialize(by.sign(keccak256(concat(["0x04", hash, account.address])))),
    ]);

  function withKeys(hardfork) {
    const chain = storageChain(hardfork);
    const manage = (call) =>
      chain.call(call, { caller: alice.address }, (env) =>
        setTransactionOrigin(Context.unmetered(env), alice.address),
      );
    manage(authorize(key, { expiry: START + 10n }));
    manage(keychain.authorizeAdminKey(admin, 0, word(0)));
    const verdicts = (name) =>
      [key, admin, stranger, alice].map(
        (by) => chain.call(verifier[name](alice, hash, envelope(by))).value,
      );
    return { chain, manage, verdicts };
  }

  it("charges 3,000 for secp256k1 and 8,000 for P256 and WebAuthn", () => {
    for (const type of KEY_TYPES) {
      const call = verifier.recover(
        hash,
        SignatureEnvelope.serialize(signer(word(1), type).sign(hash)),
      );
      const expected =
        30 * Math.ceil(size(call.data) / 32) + (type === "secp256k1" ? 3_000 : 8_000);
      assert.equal(storageChain("T12").call(call).gasUsed, expected, type);
    }
  });

  it("knows active keys and admins, from T6", () => {
    const { chain, manage, verdicts } = withKeys("T6");
    assert.deepEqual(verdicts("verifyKeychain"), [true, true, false, false]);
    assert.deepEqual(verdicts("verifyKeychainAdmin"), [false, true, false, true]);
    chain.time += 10n;
    manage(keychain.revokeKey(admin));
    assert.deepEqual(verdicts("verifyKeychain"), [false, false, false, false]);
    const early = storageChain("T5").call(verifier.verifyKeychain(alice, hash, envelope(key)));
    assert.equal(early.failure.errorName, "UnknownFunctionSelector");
  });

  it("does not take a signature made for another account", () => {
    assert.equal(
      withKeys("T12").chain.call(verifier.verifyKeychain(alice, hash, envelope(key, stranger)))
        .value,
      false,
    );
  });

  it("refuses the wrong envelope, a bad signature, and input that is too long", () => {
    const errorOf = (call) => storageChain("T12").call(call).failure.errorName;
    assert.equal(errorOf(verifier.recover(hash, envelope(key))), "InvalidFormat");
    assert.equal(
      errorOf(verifier.verifyKeychain(alice, hash, envelope(key, alice, "0x03"))),
      "InvalidFormat",
    );
    assert.equal(
      errorOf(verifier.verifyKeychain(alice, hash, SignatureEnvelope.serialize(key.sign(hash)))),
      "InvalidFormat",
    );
    assert.equal(errorOf(verifier.recover(hash, `0x${"00".repeat(65)}`)), "InvalidSignature");
    assert.equal(
      errorOf({ to: verifier.address, data: `0x${"00".repeat(2_212)}` }),
      "UnknownFunctionSelector",
    );
    assert.equal(
      errorOf({ to: verifier.address, data: `0x${"00".repeat(2_213)}` }),
      "InvalidFormat",
    );
  });
});

describe("the current committee", () => {
  const committee = contract("0xc077e00000000000000000000000000000000000", Abis.currentCommittee);

  it("is set by the zero address alone", () => {
    const chain = storageChain("T8");
    assert.deepEqual(chain.call(committee.getCommitteeMembers()).value, [0n, []]);
    assert.equal(
      chain.call(committee.setCommitteeMembers(1, []), { caller: funder.address }).failure
        .errorName,
      "Unauthorized",
    );
    chain.call(committee.setCommitteeMembers(1, [word(1), word(2)]));
    chain.call(committee.setCommitteeMembers(2, [word(3)]));
    assert.deepEqual(chain.call(committee.getCommitteeMembers()).value, [2n, [word(3)]]);
    assert.equal(chain.world.storage(committee.address, slotOf(1, "[]") + 1n), 0n);
  });
});

describe("on a fresh node", () => {
  it("the first account owns both validator registries", async () => {
    const { rpc } = startNode();
    const slot0 = ({ address }) => rpc("eth_getStorageAt", address, "0x0", "latest");
    assert.equal(await slot0(validators), word(funder));
    assert.equal(await slot0(validatorsV2), word(concat(["0x01", funder.address])));
  });

  it("every call to the zone factory fails and says why", async () => {
    const { rpc } = startNode();
    for (const data of ["0x", "0x8da5cb5b"])
      await assert.rejects(
        rpc("eth_call", { to: "0x5af2000000000000000000000000000000000000", data }, "latest"),
        (error) => {
          assert.deepEqual(decodeErrorResult({ data: error.data }).args, [
            "hardhat-tempo does not support zones",
          ]);
          return true;
        },
      );
  });
});
