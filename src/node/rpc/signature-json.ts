// Signatures as Tempo's RPC writes them, in both directions.
import { type Address, bytesToHex, wordToHex, toQuantity } from "../../protocol/bytes.ts";
import { isRecord } from "../../protocol/record.ts";
import {
  KEY_TYPES,
  KeyType,
  type P256Fields,
  type PrimitiveSignature,
  type Secp256k1Signature,
  type Signature,
} from "../../protocol/signatures/envelope.ts";
import {
  address,
  badValue,
  boolean,
  bytes,
  type Fields,
  objectOf,
  oneOf,
  type Reader,
  uint256,
} from "../chain/input.ts";
import type { Json } from "./json.ts";

export const keyType: Reader<KeyType> = (value, field) =>
  KeyType[oneOf(...KEY_TYPES)(value, field)];

const parity: Reader<number> = (value, field) => {
  const v = Number(uint256(value, field));
  if (![0, 1, 27, 28].includes(v)) throw badValue(field, "0, 1, 27 or 28", value);
  return v % 27;
};

export const secp256k1Signature: Reader<Secp256k1Signature> = objectOf((fields) => ({
  type: KeyType.secp256k1,
  r: fields.required("r", uint256),
  s: fields.required("s", uint256),
  yParity: fields.optional("yParity", parity) ?? fields.required("v", parity),
}));

export const primitiveSignature: Reader<PrimitiveSignature> = (value, field) =>
  objectOf((fields): PrimitiveSignature => {
    const type = fields.required("type", keyType);
    if (type === KeyType.secp256k1) return secp256k1Signature(value, field);
    return type === KeyType.p256
      ? { type, ...p256FieldsOf(fields), prehash: fields.optional("preHash", boolean) ?? false }
      : { type, ...p256FieldsOf(fields), data: fields.required("webauthnData", bytes) };
  })(value, field);

const keychainSignature: Reader<Signature> = objectOf((fields) => ({
  type: "keychain",
  version: fields.optional("version", oneOf("v1", "v2")) === "v2" ? 2 : 1,
  account: fields.required("userAddress", address),
  inner: fields.required("signature", primitiveSignature),
}));

export const signature: Reader<Signature> = (value, field) =>
  (isRecord(value) && "userAddress" in value ? keychainSignature : primitiveSignature)(
    value,
    field,
  );

/** `keyId` is the access key behind a keychain signature, where it is known. */
export function signatureJson(signed: Signature, keyId?: Address): Json {
  if (signed.type === "keychain") {
    return {
      userAddress: signed.account,
      signature: signatureJson(signed.inner),
      version: `v${signed.version}`,
      keyId: keyId ?? null,
    };
  }
  const type = KEY_TYPES[signed.type];
  if (signed.type === KeyType.secp256k1) return { type, ...secp256k1Json(signed) };
  return {
    type,
    r: wordToHex(signed.r),
    s: wordToHex(signed.s),
    pubKeyX: wordToHex(signed.x),
    pubKeyY: wordToHex(signed.y),
    ...(signed.type === KeyType.p256
      ? { preHash: signed.prehash }
      : { webauthnData: bytesToHex(signed.data) }),
  };
}

export function secp256k1Json({ r, s, yParity }: Secp256k1Signature): Json {
  return {
    r: toQuantity(r),
    s: toQuantity(s),
    yParity: toQuantity(yParity),
    v: toQuantity(yParity),
  };
}

function p256FieldsOf(fields: Fields): P256Fields {
  return {
    r: fields.required("r", uint256),
    s: fields.required("s", uint256),
    x: fields.required("pubKeyX", uint256),
    y: fields.required("pubKeyY", uint256),
  };
}
