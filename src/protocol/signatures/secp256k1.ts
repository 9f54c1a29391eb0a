import { createRequire } from "node:module";

import { type Address, bytesToBigInt, hashToAddress, wordToBytes } from "../bytes.ts";
import { keccakHex } from "../keccak.ts";
import { KeyType, type Secp256k1Signature } from "./envelope.ts";

export const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

/** Signatures are r ‖ s, and public keys are uncompressed. Each function throws on bad input. */
export interface Curve {
  recover(hash: Uint8Array, signature: Uint8Array, yParity: number): Uint8Array;
  sign(hash: Uint8Array, privateKey: Uint8Array): { signature: Uint8Array; recid: number };
  publicKey(privateKey: Uint8Array): Uint8Array;
}

const require = createRequire(import.meta.url);

/** libsecp256k1, which recovers over twenty times as fast. Throws where it has no binary. */
export function nativeCurve(): Curve {
  // The package's main entry would hide a missing binary behind a slow fallback of its own.
  const native: typeof import("secp256k1") = require("secp256k1/bindings.js");
  return {
    recover: (hash, signature, yParity) => native.ecdsaRecover(signature, yParity, hash, false),
    sign: (hash, privateKey) => native.ecdsaSign(hash, privateKey),
    publicKey: (privateKey) => native.publicKeyCreate(privateKey, false),
  };
}

export function portableCurve(): Curve {
  const noble: typeof import("@noble/curves/secp256k1.js") = require("@noble/curves/secp256k1.js");
  const { secp256k1 } = noble;
  return {
    recover: (hash, signature, yParity) =>
      secp256k1.Signature.fromBytes(signature)
        .addRecoveryBit(yParity)
        .recoverPublicKey(hash)
        .toBytes(false),
    sign(hash, privateKey) {
      const signed = secp256k1.sign(hash, privateKey, { prehash: false, format: "recovered" });
      return { signature: signed.subarray(1), recid: signed[0] ?? 0 };
    },
    publicKey: (privateKey) => secp256k1.getPublicKey(privateKey, false),
  };
}

let loaded: Curve | undefined;

function curve(): Curve {
  try {
    return (loaded ??= nativeCurve());
  } catch {
    return (loaded = portableCurve());
  }
}

/** The address of a public key on either curve, given as x ‖ y. */
export function publicKeyAddress(coordinates: Uint8Array): Address {
  return hashToAddress(keccakHex(coordinates));
}

/** As `ecrecover`: takes a high `s` too. Returns `undefined` if the signature is invalid. */
export function recoverAddress(
  hash: Uint8Array,
  r: bigint,
  s: bigint,
  yParity: number,
): Address | undefined {
  if (yParity > 1 || r === 0n || s === 0n || r >= SECP256K1_ORDER || s >= SECP256K1_ORDER)
    return undefined;
  const backend = curve();
  try {
    const publicKey = backend.recover(hash, wordToBytes((r << 256n) | s, 64), yParity);
    return publicKeyAddress(publicKey.subarray(1));
  } catch {
    // No point of the curve has this `r`.
    return undefined;
  }
}

/** As for a transaction: a high `s` is invalid (EIP-2). */
export function recoverSigner(
  hash: Uint8Array,
  r: bigint,
  s: bigint,
  yParity: number,
): Address | undefined {
  return s > SECP256K1_ORDER / 2n ? undefined : recoverAddress(hash, r, s, yParity);
}

export function signHash(hash: Uint8Array, privateKey: Uint8Array): Secp256k1Signature {
  const { signature, recid } = curve().sign(hash, privateKey);
  const [r, s] = [bytesToBigInt(signature, 0, 32), bytesToBigInt(signature, 32, 64)];
  return { type: KeyType.secp256k1, r, s, yParity: recid };
}

export function privateKeyAddress(privateKey: Uint8Array): Address {
  return publicKeyAddress(curve().publicKey(privateKey).subarray(1));
}
