import { createRequire } from "node:module";

import {
  type Address,
  bytesToBigInt,
  bytesToHex,
  equalBytes,
  hashToAddress,
  type Hex,
  hexToBytes,
  wordToBytes,
} from "../encoding/bytes.ts";
import { keccakHex } from "../encoding/keccak.ts";
import { memoize } from "../../util/memoize.ts";
import { Recent } from "../../util/recent.ts";
import { KeyType, type Secp256k1Signature } from "./envelope.ts";

export const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

/** Signatures are r ‖ s, and public keys are uncompressed. Each function throws on bad input. */
export interface Curve {
  recover(hash: Uint8Array, signature: Uint8Array, yParity: number): Uint8Array;
  sign(hash: Uint8Array, privateKey: Uint8Array): { signature: Uint8Array; recid: number };
  publicKey(privateKey: Uint8Array): Uint8Array;
}

const require = createRequire(import.meta.url);

/** libsecp256k1, which recovers about ten times as fast as WebAssembly. Throws where it has no binary. */
export function nativeCurve(): Curve {
  // The package's main entry would hide a missing binary behind a slow fallback of its own.
  const native: typeof import("secp256k1") = require("secp256k1/bindings.js");
  return {
    recover: (hash, signature, yParity) => native.ecdsaRecover(signature, yParity, hash, false),
    sign: (hash, privateKey) => native.ecdsaSign(hash, privateKey),
    publicKey: (privateKey) => native.publicKeyCreate(privateKey, false),
  };
}

/** The same library as WebAssembly. */
export function portableCurve(): Curve {
  const portable: typeof import("tiny-secp256k1") = require("tiny-secp256k1");
  const found = (point: Uint8Array | null): Uint8Array => {
    if (point === null) throw new RangeError("There is no such point on secp256k1");
    return point;
  };
  return {
    recover: (hash, signature, yParity) =>
      found(portable.recover(hash, signature, yParity === 0 ? 0 : 1, false)),
    sign(hash, privateKey) {
      const { signature, recoveryId } = portable.signRecoverable(hash, privateKey);
      return { signature, recid: recoveryId };
    },
    publicKey: (privateKey) => found(portable.pointFromScalar(privateKey, false)),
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

interface Known {
  readonly hash: Uint8Array;
  readonly s: bigint;
  readonly yParity: number;
  readonly signer: Address;
}

/**
 * The latest signatures that were made or recovered here, by their `r`. The node reads what it has
 * just signed, and a client then asks for the transaction again.
 */
const known = new Recent<bigint, Known>(256);

function remember(r: bigint, { hash, s, yParity, signer }: Known): Address {
  known.set(r, { hash: Buffer.from(hash), s, yParity, signer });
  return signer;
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
  const seen = known.get(r);
  if (seen?.s === s && seen.yParity === yParity && equalBytes(seen.hash, hash)) return seen.signer;
  const backend = curve();
  try {
    const publicKey = backend.recover(hash, wordToBytes((r << 256n) | s, 64), yParity);
    return remember(r, { hash, s, yParity, signer: publicKeyAddress(publicKey.subarray(1)) });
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

/** Uncompressed, with its leading byte. */
export function publicKeyOf(privateKey: Uint8Array): Uint8Array {
  return curve().publicKey(privateKey);
}

export function signHash(hash: Uint8Array, privateKey: Uint8Array): Secp256k1Signature {
  const { signature, recid } = curve().sign(hash, privateKey);
  const [r, s] = [bytesToBigInt(signature, 0, 32), bytesToBigInt(signature, 32, 64)];
  remember(r, { hash, s, yParity: recid, signer: privateKeyAddress(privateKey) });
  return { type: KeyType.secp256k1, r, s, yParity: recid };
}

const addressOfKey = memoize((privateKey: Hex) =>
  publicKeyAddress(curve().publicKey(hexToBytes(privateKey)).subarray(1)),
);

export function privateKeyAddress(privateKey: Uint8Array): Address {
  return addressOfKey(bytesToHex(privateKey));
}
