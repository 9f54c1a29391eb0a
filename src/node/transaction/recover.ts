import { type Address, concatBytes, hexToBytes } from "../../protocol/bytes.ts";
import { placeholderSigner } from "../../protocol/impersonation.ts";
import { keccak256, keccakHex } from "../../protocol/keccak.ts";
import {
  type PrimitiveSignature,
  primitiveOf,
  type Signature,
} from "../../protocol/signatures/envelope.ts";
import { keychainHash, recoverPrimitive } from "../../protocol/signatures/verify.ts";
import {
  delegationHash,
  encodeTransaction,
  grantHash,
  signingPayload,
  sponsorHash,
} from "./encode.ts";
import { invalidRequest, type Rejection } from "./rejection.ts";
import type { Impersonation, SignedTransaction, Transaction, TransactionFields } from "./types.ts";

/** Resolves every signature of a transaction. Only the sender's must be valid at this point. */
export function recoverTransaction(
  fields: TransactionFields,
  signature: Signature,
  impersonation: Impersonation,
): SignedTransaction {
  const payload = signingPayload(fields);
  const hash = keccak256(payload);
  const keychain = signature.type === "keychain" ? signature : undefined;
  const primitive = primitiveOf(signature);
  const signer = signerOf(primitive, keychain ? keychainHash(keychain, hash) : hash, (claimed) =>
    keychain
      ? impersonation.isKeyImpersonated(keychain.account, claimed)
      : impersonation.isImpersonated(claimed),
  );
  const placeholder = placeholderSigner(primitive.r, primitive.s);
  if (signer === undefined) throw invalidSignature(placeholder, keychain?.account);

  const sender = keychain?.account ?? signer;
  // As on the node, the hash is that of the canonical form, whichever `v` a signature came with.
  const raw = encodeTransaction(fields, signature);
  return {
    ...fields,
    ...recoverCosigners(fields, sender, impersonation),
    signature,
    sender,
    keyId: keychain && signer,
    uniqueId: keccakHex(concatBytes(payload, hexToBytes(sender))),
    impersonated: placeholder !== undefined,
    hash: keccakHex(raw),
    raw,
  };
}

/** The sponsor, the signer of the key authorisation, and those of the delegations. */
export function recoverCosigners(
  fields: TransactionFields,
  sender: Address,
  impersonation: Impersonation,
): Pick<Transaction, "feePayer" | "grantSigner" | "authorities"> {
  const { feePayerSignature, keyAuthorization: grant } = fields;
  const isAccount = (claimed: Address): boolean => impersonation.isImpersonated(claimed);
  const isAccountOrKey = (claimed: Address): boolean =>
    isAccount(claimed) || impersonation.isKeyImpersonated(sender, claimed);
  return {
    feePayer: feePayerSignature
      ? signerOf(feePayerSignature, sponsorHash(fields, sender), isAccount)
      : sender,
    grantSigner: grant && signerOf(grant.signature, grantHash(grant), isAccountOrKey),
    // An access key cannot delegate its account.
    authorities: fields.delegations.map((entry) =>
      entry.signature.type === "keychain"
        ? undefined
        : signerOf(entry.signature, delegationHash(entry), isAccount),
    ),
  };
}

function signerOf(
  signature: PrimitiveSignature,
  hash: Uint8Array,
  isImpersonated: (claimed: Address) => boolean,
): Address | undefined {
  const claimed = placeholderSigner(signature.r, signature.s);
  if (claimed === undefined) return recoverPrimitive(signature, hash);
  return isImpersonated(claimed) ? claimed : undefined;
}

function invalidSignature(claimed: Address | undefined, owner: Address | undefined): Rejection {
  let explanation =
    "It does not verify against these fields. `s` must be in the lower half of its range, and WebAuthn data must assert the transaction's hash.";
  if (claimed !== undefined) {
    const method = owner ? "tempo_impersonateKey" : "hardhat_impersonateAccount";
    const who = owner ? `key ${claimed} of ${owner}` : claimed;
    explanation = `It is a placeholder for ${who}, which is not impersonated. Call ${method} first.`;
  }
  return invalidRequest(
    "InvalidTransactionSignature",
    "invalid transaction signature",
    explanation,
  );
}
