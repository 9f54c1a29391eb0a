import {
  type Address,
  bytesToBigInt,
  bytesToHex,
  concatHex,
  type Hex,
  wordToHex,
} from "../bytes.ts";

/** Key types, numbered as in the keychain and in key authorisations. */
export const KeyType = { secp256k1: 0, p256: 1, webAuthn: 2 } as const;
export type KeyType = (typeof KeyType)[keyof typeof KeyType];

/** Their names in JSON-RPC and in viem, by number. */
export const KEY_TYPES = ["secp256k1", "p256", "webAuthn"] as const;

export function findKeyType(number: number): KeyType | undefined {
  return Object.values(KeyType).find((type) => type === number);
}

export interface Secp256k1Signature {
  type: typeof KeyType.secp256k1;
  r: bigint;
  s: bigint;
  yParity: number;
}

/** A P-256 signature with the public key that made it. */
export interface P256Fields {
  r: bigint;
  s: bigint;
  x: bigint;
  y: bigint;
}

export interface P256Signature extends P256Fields {
  type: typeof KeyType.p256;
  /** Whether the signer hashed the digest again with SHA-256, as WebCrypto does. */
  prehash: boolean;
}

export interface WebAuthnSignature extends P256Fields {
  type: typeof KeyType.webAuthn;
  /** The authenticator data, then the client data JSON. */
  data: Uint8Array;
}

export type PrimitiveSignature = Secp256k1Signature | P256Signature | WebAuthnSignature;

/** An access key's signature on behalf of `account`. */
export interface KeychainSignature {
  type: "keychain";
  version: 1 | 2;
  account: Address;
  inner: PrimitiveSignature;
}

export type Signature = PrimitiveSignature | KeychainSignature;

export const KEYCHAIN_PREFIX = { 1: 0x03, 2: 0x04 } as const;

const SECP256K1_LENGTH = 65;
const P256_FIELDS_LENGTH = 128;
const MAX_WEBAUTHN_LENGTH = 2048;
const KEYCHAIN_HEADER_LENGTH = 21;

/** Reads any signature envelope, or returns `undefined` if it is malformed. */
export function parseSignature(bytes: Uint8Array): Signature | undefined {
  const version = bytes[0] === KEYCHAIN_PREFIX[2] ? 2 : bytes[0] === KEYCHAIN_PREFIX[1] ? 1 : 0;
  if (version === 0 || bytes.length === SECP256K1_LENGTH) return parsePrimitiveSignature(bytes);

  const inner = parsePrimitiveSignature(bytes.subarray(KEYCHAIN_HEADER_LENGTH));
  if (inner === undefined) return undefined;
  const account = bytesToHex(bytes, 1, KEYCHAIN_HEADER_LENGTH);
  return { type: "keychain", version, account, inner };
}

/** Reads a secp256k1, P256 or WebAuthn signature, or returns `undefined` if it is none of them. */
export function parsePrimitiveSignature(bytes: Uint8Array): PrimitiveSignature | undefined {
  // The length alone marks secp256k1, which has no type byte.
  if (bytes.length === SECP256K1_LENGTH) {
    const yParity = parityOf(BigInt(bytes[64] ?? 0));
    if (yParity === undefined) return undefined;
    return { type: KeyType.secp256k1, r: wordAt(bytes, 0), s: wordAt(bytes, 32), yParity };
  }

  const length = bytes.length - 1;
  if (bytes[0] === KeyType.p256 && length === P256_FIELDS_LENGTH + 1) {
    return { type: KeyType.p256, ...p256FieldsAt(bytes, 1), prehash: bytes[length] !== 0 };
  }
  if (
    bytes[0] === KeyType.webAuthn &&
    length >= P256_FIELDS_LENGTH &&
    length <= MAX_WEBAUTHN_LENGTH
  ) {
    const fields = bytes.length - P256_FIELDS_LENGTH;
    return {
      type: KeyType.webAuthn,
      ...p256FieldsAt(bytes, fields),
      data: bytes.subarray(1, fields),
    };
  }
  return undefined;
}

/** The canonical bytes of a signature, which are what a transaction's hash covers. */
export function serializeSignature(signature: Signature): Hex {
  if (signature.type === "keychain") {
    const prefix = byteHex(KEYCHAIN_PREFIX[signature.version]);
    return concatHex(prefix, signature.account, serializeSignature(signature.inner));
  }

  const pair = wordToHex((signature.r << 256n) | signature.s, 64);
  if (signature.type === KeyType.secp256k1) return concatHex(pair, byteHex(27 + signature.yParity));
  const prefix = byteHex(signature.type);
  const key = wordToHex((signature.x << 256n) | signature.y, 64);
  return signature.type === KeyType.p256
    ? concatHex(prefix, pair, key, byteHex(Number(signature.prehash)))
    : concatHex(prefix, bytesToHex(signature.data), pair, key);
}

function byteHex(value: number): Hex {
  return wordToHex(BigInt(value), 1);
}

/** The signature that a key made, without the keychain's wrapping. */
export function primitiveOf(signature: Signature): PrimitiveSignature {
  return signature.type === "keychain" ? signature.inner : signature;
}

/** The y parity in a `v` of 0 or 1, of 27 or 28, or of EIP-155. */
function parityOf(v: bigint): number | undefined {
  if (v <= 1n) return Number(v);
  return v === 27n || v === 28n || v >= 35n ? Number((v + 1n) % 2n) : undefined;
}

function p256FieldsAt(bytes: Uint8Array, offset: number): P256Fields {
  return {
    r: wordAt(bytes, offset),
    s: wordAt(bytes, offset + 32),
    x: wordAt(bytes, offset + 64),
    y: wordAt(bytes, offset + 96),
  };
}

function wordAt(bytes: Uint8Array, offset: number): bigint {
  return bytesToBigInt(bytes, offset, offset + 32);
}
