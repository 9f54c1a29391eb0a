import { type Address, bytesToBigInt, concatBytes, utf8ToBytes } from "../../protocol/bytes.ts";
import { placeholderSignature } from "../../protocol/impersonation.ts";
import { keccak256 } from "../../protocol/keccak.ts";
import {
  KeyType,
  type Secp256k1Signature,
  type Signature,
} from "../../protocol/signatures/envelope.ts";
import { signHash } from "../../protocol/signatures/secp256k1.ts";
import {
  AUTHENTICATOR_DATA_LENGTH,
  FLAGS_OFFSET,
  USER_PRESENT,
} from "../../protocol/signatures/webauthn.ts";
import { encodeTransaction, signingPayload, sponsorHash } from "./encode.ts";
import type { TransactionFields, TransactionRequest } from "./types.ts";

/** One of the node's accounts or, without a private key, an impersonated account or access key. */
export interface Signer extends Pick<TransactionRequest, "keyId" | "keyType" | "keyData"> {
  address: Address;
  privateKey?: Uint8Array;
}

const WEBAUTHN_SIZE = { usual: 800, max: 8_192 };
const EMPTY_CLIENT_DATA = { type: "webauthn.get", challenge: "", origin: "" };

/** The raw transaction, signed by its sender and by its sponsor if it has one. */
export function signTransaction(
  fields: TransactionFields,
  signer: Signer,
  sponsor?: Signer,
): Uint8Array {
  const tx = sponsor
    ? { ...fields, feePayerSignature: signAs(sponsor, sponsorHash(fields, signer.address)) }
    : fields;
  const signature =
    signer.privateKey && signer.keyId === undefined
      ? signHash(keccak256(signingPayload(tx)), signer.privateKey)
      : standInSignature(signer);
  return encodeTransaction(tx, signature);
}

/** A placeholder that costs the gas of this signer's real signature. */
export function standInSignature({ address, keyId, keyType, keyData }: Signer): Signature {
  const pair = placeholderSignature(keyId ?? address);
  const p256 = { ...pair, x: 0n, y: 0n };
  const inner: Signature =
    keyType === KeyType.webAuthn
      ? { type: keyType, ...p256, data: webAuthnFiller(keyData) }
      : keyType === KeyType.p256
        ? { type: keyType, ...p256, prehash: false }
        : { type: KeyType.secp256k1, ...pair, yParity: 0 };
  return keyId === undefined ? inner : { type: "keychain", version: 2, account: address, inner };
}

function signAs({ address, privateKey }: Signer, hash: Uint8Array): Secp256k1Signature {
  if (privateKey) return signHash(hash, privateKey);
  return { type: KeyType.secp256k1, ...placeholderSignature(address), yParity: 0 };
}

/** Data of the size that `keyData` asks for, with the zero bytes that the node's estimates assume. */
function webAuthnFiller(keyData: Uint8Array | undefined): Uint8Array {
  const asked =
    keyData && [1, 2, 4].includes(keyData.length)
      ? Number(bytesToBigInt(keyData))
      : WEBAUTHN_SIZE.usual;
  const smallest = AUTHENTICATOR_DATA_LENGTH + JSON.stringify(EMPTY_CLIENT_DATA).length;
  const origin = "x".repeat(Math.max(Math.min(asked, WEBAUTHN_SIZE.max) - smallest, 0));
  const authenticatorData = new Uint8Array(AUTHENTICATOR_DATA_LENGTH);
  authenticatorData[FLAGS_OFFSET] = USER_PRESENT;
  return concatBytes(
    authenticatorData,
    utf8ToBytes(JSON.stringify({ ...EMPTY_CLIENT_DATA, origin })),
  );
}
