import { SignatureEnvelope } from "ox/tempo";
import { keccak256 } from "viem";
import { KEY_TYPES, keychain, pathUSD, slotOf, verifier } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";

const P256_ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
const withS = (change) => (s) => ({
  ...s,
  signature: { ...s.signature, s: change(s.signature.s) },
});

const rootAndKeys = (rootType) => async (t) => {
  const [alice, bob] = [await t.user("alice", rootType), t.key("bob")];
  await t.ok("first root transaction", alice, pathUSD.transfer(bob, 1));
  await t.ok("second root transaction", alice, pathUSD.transfer(bob, 1));
  for (const type of KEY_TYPES) {
    const key = t.key(type, type);
    await t.ok(
      `grant a ${type} key`,
      alice,
      { to: bob },
      { keyAuthorization: t.grant(alice, key) },
    );
    await t.ok(`use the ${type} key`, alice.via(key), pathUSD.transfer(bob, 1));
    await t.slots(`${type} key slot`, keychain, slotOf(0, alice, key));
  }
};

export default {
  ...Object.fromEntries(KEY_TYPES.map((type) => [`root-${type}`, rootAndKeys(type)])),

  async malformed(t) {
    const [alice, web, bob] = [
      await t.user("alice", "p256"),
      await t.user("web", "webAuthn"),
      t.key("bob"),
    ];
    const pay = pathUSD.transfer(bob, 1);
    const flags = (byte) => (s) => ({
      ...s,
      metadata: {
        ...s.metadata,
        authenticatorData: s.metadata.authenticatorData.replace(/(?<=^.{66})../, byte),
      },
    });
    await t.ok("p256 with prehash", alice, pay, { prehash: true });
    await t.fails("p256 altered", "bad-signature", alice, pay, { tamper: withS((s) => s - 1n) });
    await t.fails("p256 high s", "bad-signature", alice, pay, {
      tamper: withS((s) => P256_ORDER - s),
    });
    await t.fails("webAuthn other challenge", "bad-signature", web, pay, {
      tamper: () => web.sign(keccak256("0x")),
    });
    await t.fails("webAuthn flags cleared", "bad-signature", web, pay, { tamper: flags("00") });
    await t.fails("other chain", "wrong-chain", alice, pay, { chainId: t.node.chainId + 1 });
  },

  async "type-mismatch"(t) {
    const { alice, usd, bob, key } = await cast(t, "p256");
    const other = t.key("other");
    const pay = usd.transfer(bob, 1);
    await t.ok("p256 key declared webAuthn", alice, pay, {
      keyAuthorization: t.grant(alice, key, { type: "webAuthn" }),
    });
    await t.fails("signs as p256", "key-type-mismatch", alice.via(key), pay);
    await t.ok("same key pair signs as webAuthn", alice.via(t.key("key", "webAuthn")), pay);
    await t.ok("secp256k1 key declared p256", alice, pay, {
      keyAuthorization: t.grant(alice, other, { type: "p256" }),
    });
    await t.fails("signs as secp256k1", "key-type-mismatch", alice.via(other), pay);
  },
};

export const t3 = {
  async verifier(t) {
    const hash = keccak256("0x01");
    for (const type of KEY_TYPES) {
      const key = t.key(type, type);
      const signature = SignatureEnvelope.serialize(key.sign(hash));
      await t.read(`recover ${type}`, verifier.recover(hash, signature));
      await t.read(
        `verify ${type} against a stranger`,
        verifier.verify(t.key("bob"), hash, signature),
      );
    }
    await t.read("truncated", verifier.recover(hash, "0x0102"));
  },
};
