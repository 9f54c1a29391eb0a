import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { describe, it } from "node:test";

import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { Bytes, Hash, Hex } from "ox";
import { SignatureEnvelope } from "ox/tempo";

import {
  parsePrimitiveSignature,
  parseSignature,
  serializeSignature,
} from "../../src/protocol/signatures/envelope.ts";
import { invert } from "../../src/protocol/signatures/modular.ts";
import { verifyP256 } from "../../src/protocol/signatures/p256.ts";
import {
  nativeCurve,
  portableCurve,
  privateKeyAddress,
  recoverAddress,
  recoverSigner,
  signHash,
} from "../../src/protocol/signatures/secp256k1.ts";
import { recoverPrimitive } from "../../src/protocol/signatures/verify.ts";
import { makeKey } from "../support/signing.ts";

const digestOf = (text) => Hash.keccak256(Bytes.fromString(text));
const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
const word = (value) => Bytes.fromNumber(value, { size: 32 });
const hash = digestOf("message");
const signedBy = (key) => Bytes.from(SignatureEnvelope.serialize(key.sign(Hex.from(hash))));

describe("signature envelopes", () => {
  for (const kind of ["secp256k1", "p256", "prehashed", "webAuthn"]) {
    const key = makeKey(kind, kind);
    const bytes = signedBy(key);
    const signature = parsePrimitiveSignature(bytes);

    it(`${kind}: names its signer, for that hash alone`, () => {
      assert.equal(recoverPrimitive(signature, hash), key.address);
      assert.notEqual(recoverPrimitive(signature, digestOf("another")), key.address);
      assert.equal(serializeSignature(signature), Hex.from(bytes));
    });

    it(`${kind}: refuses a high s, and a zero r or s`, () => {
      const order = (kind === "secp256k1" ? secp256k1 : p256).Point.Fn.ORDER;
      const mirrored = { s: order - signature.s, yParity: 1 - signature.yParity };
      for (const change of [mirrored, { r: 0n }, { s: 0n }, { r: order }]) {
        assert.equal(recoverPrimitive({ ...signature, ...change }, hash), undefined);
      }
    });

    it(`${kind}: is malformed if cut short, and may be wrapped once for the keychain`, () => {
      assert.equal(parseSignature(bytes.subarray(0, 64)), undefined);
      const wrap = (inner) => Bytes.concat(Bytes.from([4]), Bytes.from(key.address), inner);
      assert.deepEqual(parseSignature(wrap(bytes)), {
        type: "keychain",
        version: 2,
        account: key.address,
        inner: signature,
      });
      assert.equal(parseSignature(wrap(wrap(bytes))), undefined);
      assert.equal(parsePrimitiveSignature(wrap(bytes)), undefined);
    });
  }

  it("takes v as 0 or 1, 27 or 28, or in the form of EIP-155", () => {
    const parityWith = (v) =>
      parseSignature(Uint8Array.from([...word(1n), ...word(1n), v]))?.yParity;
    assert.deepEqual([0, 1, 27, 28, 35, 36, 2, 26, 29, 34].map(parityWith), [
      0,
      1,
      0,
      1,
      0,
      1,
      ...Array(4).fill(undefined),
    ]);
  });

  it("takes up to 2,048 bytes of WebAuthn", () => {
    const ofSize = (size) => parseSignature(new Uint8Array(1 + size).fill(2));
    assert.equal(ofSize(2048).data.length, 1920);
    assert.equal(ofSize(2049), undefined);
  });
});

describe("secp256k1", () => {
  const key = makeKey("secp256k1", "curve");
  const privateKey = Bytes.from(key.privateKey);

  it("signs and derives addresses as ox does", () => {
    assert.equal(privateKeyAddress(privateKey), key.address);
    assert.equal(serializeSignature(signHash(hash, privateKey)), Hex.from(signedBy(key)));
  });

  it("takes a high s in ecrecover only", () => {
    const { r, s, yParity } = signHash(hash, privateKey);
    const mirrored = [hash, r, secp256k1.Point.Fn.ORDER - s, 1 - yParity];
    assert.equal(recoverAddress(...mirrored), key.address);
    assert.equal(recoverSigner(...mirrored), undefined);
  });

  it("refuses an r that is on no point", () => {
    assert.equal(recoverAddress(hash, 5n, 1n, 0), undefined);
  });

  it("gives the same answers without the native binding", () => {
    const answersOf = (curve) => {
      const { signature, recid } = curve.sign(hash, privateKey);
      return [
        recid,
        ...[signature, curve.publicKey(privateKey), curve.recover(hash, signature, recid)].map(
          (bytes) => Hex.fromBytes(bytes),
        ),
      ];
    };
    assert.deepEqual(answersOf(portableCurve()), answersOf(nativeCurve()));
  });
});

describe("P-256 over a bare digest", () => {
  const { Fn, BASE } = p256.Point;
  const agrees = (digest, r, s, point, expected) => {
    const signature = Bytes.concat(word(r), word(s));
    assert.equal(
      p256.verify(signature, digest, point.toBytes(), { prehash: false, lowS: false }),
      expected,
    );
    assert.equal(verifyP256(digest, r, s, point.x, point.y), expected);
  };
  const signWith = (secret, nonce, z) => {
    const r = Fn.create(BASE.multiply(nonce).x);
    return [r, Fn.div(Fn.create(z(r) + r * secret), nonce)];
  };

  it("agrees with @noble/curves on valid and on altered signatures", () => {
    for (let i = 0; i < 20; i++) {
      const digest = digestOf(`digest ${i}`);
      const secret = Fn.create(Bytes.toBigInt(digestOf(`secret ${i}`)));
      const point = BASE.multiply(secret);
      const [r, s] = signWith(secret, secret / 3n, () => Bytes.toBigInt(digest));
      agrees(digest, r, s, point, true);
      agrees(digest, r, Fn.neg(s), point, true);
      agrees(digest, r, s, point.negate(), false);
      agrees(digest, r + 1n, s, point, false);
      agrees(hash, r, s, point, false);
    }
  });

  it("handles a zero digest, a doubling and a sum at infinity", () => {
    const point = BASE.multiply(7n);
    agrees(word(0n), ...signWith(7n, 11n, () => 0n), point, true);
    agrees(word(Fn.ORDER), ...signWith(7n, 11n, () => 0n), point, true);
    const [r, s] = signWith(7n, 11n, (r) => 7n * r);
    agrees(word(Fn.create(7n * r)), r, s, point, true);
    agrees(word(Fn.create(-7n * r)), r, s, point, false);
  });

  it("inverts numbers of every size", () => {
    for (let bits = 1n; bits < 256n; bits++) {
      const random = BigInt.asUintN(Number(bits), Bytes.toBigInt(digestOf(`${bits}`))) + 1n;
      for (const value of [random, 1n << bits, (1n << bits) - 1n, Fn.ORDER - random]) {
        assert.equal(invert(value, Fn.ORDER), Fn.inv(value));
      }
    }
  });

  it("refuses a key that is off the curve", () => {
    assert.equal(verifyP256(hash, 1n, 1n, BASE.x, BASE.y + 1n), false);
    assert.equal(verifyP256(hash, 1n, 1n, 0n, 0n), false);
  });
});

describe("WebAuthn assertions", () => {
  const key = makeKey("p256", "passkey");
  const challenge = Buffer.from(hash).toString("base64url");
  const usual = `{"type":"webauthn.get","challenge":"${challenge}"}`;
  const signerOf = (json, flags = 0x05) => {
    const authenticator = Buffer.alloc(37).fill(flags, 32, 33);
    const digest = sha256(Buffer.concat([authenticator, sha256(json)]));
    const signed = parseSignature(
      Bytes.from(SignatureEnvelope.serialize(key.sign(Hex.fromBytes(digest)))),
    );
    return recoverPrimitive(
      { ...signed, type: 2, data: Buffer.concat([authenticator, Buffer.from(json)]) },
      hash,
    );
  };

  it("needs user presence or verification, and no attached data", () => {
    assert.deepEqual(
      [0x01, 0x04, 0x1d].map((flags) => signerOf(usual, flags)),
      Array(3).fill(key.address),
    );
    assert.deepEqual(
      [0x00, 0x45, 0x85].map((flags) => signerOf(usual, flags)),
      Array(3).fill(undefined),
    );
  });

  it("ignores spacing, order, the origin and other members", () => {
    const json = ` { "x": {"type": [1, "}"]}, "challenge" : "${challenge}", "origin": "a\\"b", "type": "webauthn.get" }`;
    assert.equal(signerOf(json), key.address);
  });

  for (const [fault, json] of Object.entries({
    "another type": usual.replace("get", "create"),
    "another challenge": usual.replace(challenge, `${challenge}=`),
    "a repeated member": usual.replace("{", '{"challenge":"first",'),
    "an escape in the type": usual.replace("get", "\\u0067et"),
    "members that are nested": `{"inner":${usual}}`,
    "broken JSON": `${usual},`,
  })) {
    it(`refuses ${fault}`, () => assert.equal(signerOf(json), undefined));
  }
});
