import {
  authorize,
  FEE_BUDGET,
  keychain,
  NEVER,
  pathUSD,
  scope,
  slotOf,
  word,
  ZERO,
} from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

export default {
  async "inline-and-use"(t) {
    const { alice, usd, bob, key } = await cast(t, "p256");
    const keyAuthorization = t.grant(alice, key, {
      expiry: t.time(1000),
      limits: [FEE_BUDGET, [usd, 100]],
    });
    await t.ok("authorize and use", alice.via(key), usd.transfer(bob, 60), { keyAuthorization });
    await t.read("key", keychain.getKey(alice, key));
    await t.slots("key slot", keychain, slotOf(0, alice, key));
    await t.fails("same authorization again", "key-exists", alice.via(key), usd.transfer(bob, 1), {
      keyAuthorization,
    });
    await t.fails(
      "limit carried over",
      "SpendingLimitExceeded",
      alice.via(key),
      usd.transfer(bob, 41),
    );
    await t.ok("the rest", alice.via(key), usd.transfer(bob, 40));
  },

  async "inline-survives-revert"(t) {
    const { alice, usd, bob, key } = await cast(t);
    const keyAuthorization = t.grant(alice, key, { limits: [FEE_BUDGET, [usd, 100]] });
    await t.fails(
      "first use is too large",
      "SpendingLimitExceeded",
      alice.via(key),
      usd.transfer(bob, 101),
      { keyAuthorization },
    );
    await t.read("key exists", keychain.getKey(alice, key));
    await t.ok("whole limit", alice.via(key), usd.transfer(bob, 100));
  },

  async expiry(t) {
    const { alice, usd, bob, key } = await cast(t);
    const keyAuthorization = t.grant(alice, key, {
      expiry: t.time(500),
      limits: [FEE_BUDGET, [usd, 100]],
    });
    await t.setup(alice, { to: bob }, { keyAuthorization });
    await t.ok("last second", alice.via(key), usd.transfer(bob, 1), { at: 499 });
    await t.fails("at expiry", "key-expired", alice.via(key), usd.transfer(bob, 1), { at: 500 });
    await t.read("key", keychain.getKey(alice, key));
    await t.fails(
      "update its limit",
      "KeyExpired",
      alice,
      keychain.updateSpendingLimit(key, usd, 5),
    );
    await t.fails(
      "grant it again",
      "key-exists",
      alice,
      { to: bob },
      { keyAuthorization: t.grant(alice, key) },
    );
    await t.ok("revoke it", alice, keychain.revokeKey(key));
  },

  async revocation(t) {
    const { alice, usd, bob, key } = await cast(t, "webAuthn");
    await t.fails("revoke unknown", "KeyNotFound", alice, keychain.revokeKey(key));
    await t.fails(
      "update unknown",
      "KeyNotFound",
      alice,
      keychain.updateSpendingLimit(key, usd, 5),
    );
    await t.setup(
      alice,
      { to: bob },
      { keyAuthorization: t.grant(alice, key, { limits: [FEE_BUDGET, [usd, 100]] }) },
    );
    await t.ok("revoke", alice, keychain.revokeKey(key));
    await t.read("key", keychain.getKey(alice, key));
    await t.slots("key slot", keychain, slotOf(0, alice, key));
    await t.fails("use", "key-revoked", alice.via(key), usd.transfer(bob, 1));
    await t.fails("revoke twice", "KeyNotFound", alice, keychain.revokeKey(key));
    await t.fails("update", "KeyAlreadyRevoked", alice, keychain.updateSpendingLimit(key, usd, 5));
    await t.fails(
      "grant again",
      "key-revoked",
      alice,
      { to: bob },
      { keyAuthorization: t.grant(alice, key) },
    );
  },

  async "legacy-selectors"(t) {
    // Live at T2, retired at T3: the outcomes differ by hardfork, so none is predicted.
    const { alice, usd, key } = await cast(t);
    await t.fails(
      "five-argument authorizeKey",
      "*",
      alice,
      keychain.authorizeKey(key, 0, NEVER, true, [{ token: usd, amount: 7 }]),
    );
    await t.read("getRemainingLimit", keychain.getRemainingLimit(alice, key, usd));
    await t.read(
      "getRemainingLimitWithPeriod",
      keychain.getRemainingLimitWithPeriod(alice, key, usd),
    );
    await t.read("unknown selector", { to: keychain, data: "0x12345678" });
    await t.read("three bytes", { to: keychain, data: "0x123456" });
    await t.read("arguments cut short", {
      to: keychain,
      data: keychain.getKey(alice, key).data.slice(0, 74),
    });
  },
};

export const t3 = {
  async "authorize-call"(t) {
    const { alice, usd, bob, carol, key } = await cast(t, "p256");
    await t.read("before", keychain.getKey(alice, key));
    await t.fails("zero key", "ZeroPublicKey", alice, authorize({ address: ZERO, type: "p256" }));
    await t.fails("expiry zero", "ExpiryInPast", alice, authorize(key, { expiry: 0 }));
    await t.fails("expiry now", "ExpiryInPast", alice, authorize(key, { expiry: t.time(100) }), {
      at: 100,
    });
    const { to, data } = authorize(key);
    await t.fails("signature type 3", "*", alice, {
      to,
      data: data.slice(0, 74) + word(3).slice(2) + data.slice(138),
    });
    await t.ok("authorize", alice, authorize(key, { expiry: t.time(1000) }));
    await t.read("after", keychain.getKey(alice, key));
    await t.fails("twice", "KeyAlreadyExists", alice, authorize(key));
    await t.ok("use", alice.via(key), usd.transfer(bob, 1));
    await t.ok("authorize and revoke in one batch", alice, [
      authorize(carol),
      keychain.revokeKey(carol),
    ]);
    await t.fails("authorize a revoked key", "KeyAlreadyRevoked", alice, authorize(carol));
    await t.ok("own address as a key", alice, authorize(alice));
  },

  async "admin-from-access-key"(t) {
    const { alice, usd, carol, key } = await cast(t);
    await t.setup(alice, authorize(key));
    const denied = (label, call) => t.fails(label, "UnauthorizedCaller", alice.via(key), call);
    await denied("authorizeKey", authorize(carol));
    await denied("revokeKey", keychain.revokeKey(key));
    await denied("updateSpendingLimit", keychain.updateSpendingLimit(key, usd, 1));
    await denied("setAllowedCalls", keychain.setAllowedCalls(key, [scope(usd)]));
    await denied("removeAllowedCalls", keychain.removeAllowedCalls(key, usd));
  },

  async "admin-via-contract"(t) {
    const { alice, key } = await cast(t);
    const probe = await t.deploy("probe", alice);
    await t.fails(
      "authorizeKey",
      "UnauthorizedCaller",
      alice,
      probe.forward(keychain, authorize(key).data),
    );
    await t.setup(alice, authorize(key));
    await t.fails(
      "revokeKey",
      "UnauthorizedCaller",
      alice,
      probe.forward(keychain, keychain.revokeKey(key).data),
    );
    await t.ok(
      "revokeKey by staticcall",
      alice,
      probe.attempt(1, keychain, keychain.revokeKey(key).data),
    );
    await t.ok(
      "revokeKey by delegatecall",
      alice,
      probe.attempt(2, keychain, keychain.revokeKey(key).data),
    );
    await t.read("untouched", keychain.getKey(alice, key));
  },

  async "shared-key"(t) {
    const { alice, bob, key } = await cast(t);
    const dave = await t.user("dave");
    await t.setup(alice, authorize(key));
    await t.setup(dave, authorize(key));
    await t.ok("alice revokes", alice, keychain.revokeKey(key));
    await t.fails("for alice", "key-revoked", alice.via(key), pathUSD.transfer(bob, 1));
    await t.ok("for dave", dave.via(key), pathUSD.transfer(bob, 1));
  },
};
