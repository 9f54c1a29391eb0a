import { SignatureEnvelope, TxEnvelopeTempo, KeyAuthorization } from "ox/tempo";
import {
  recoverTransactionAddress,
  type Address,
  type Hex,
  type TransactionSerialized,
} from "viem";
import { lowerCase } from "../../protocol/bytes.ts";
import { placeholderSigner } from "../../protocol/impersonation.ts";
import type { RpcTransaction } from "../connection/receipts.ts";

/** A transaction or a request for one, with the access key that signs it. */
export interface KeyedTransaction extends RpcTransaction {
  keyId?: Address | undefined;
  keyType?: string | undefined;
}

/** Who signed a raw transaction and, if it is of type 0x76, what it does. */
export async function readRawTransaction(raw: Hex): Promise<KeyedTransaction> {
  if (!raw.startsWith("0x76")) {
    const serializedTransaction = raw as TransactionSerialized;
    return { from: lowerCase(await recoverTransactionAddress({ serializedTransaction })) };
  }
  const envelope = TxEnvelopeTempo.deserialize(raw as TxEnvelopeTempo.Serialized);
  const { signature, calls, feeToken, keyAuthorization } = envelope;
  const fields = {
    calls,
    feeToken: typeof feeToken === "string" ? feeToken : undefined,
    keyAuthorization: keyAuthorization && KeyAuthorization.toRpc(keyAuthorization),
  };
  if (signature === undefined) return fields;
  if (signature.type !== "keychain") {
    return { ...fields, from: signerOf(signature, TxEnvelopeTempo.getSignPayload(envelope)) };
  }
  const from = lowerCase(signature.userAddress);
  const payload = TxEnvelopeTempo.getSignPayload(envelope, { from });
  return {
    ...fields,
    from,
    keyId: signerOf(signature.inner, payload),
    keyType: signature.inner.type,
  };
}

function signerOf(signature: SignatureEnvelope.SignatureEnvelope, payload: Hex): Address {
  const values = signature.signature;
  const impersonated = typeof values === "object" && placeholderSigner(values.r, values.s);
  return impersonated || lowerCase(SignatureEnvelope.extractAddress({ payload, signature }));
}
