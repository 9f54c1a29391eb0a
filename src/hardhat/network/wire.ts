// The fields of the node's JSON that the plugin reads.
import type { Address, Hex } from "../../protocol/bytes.ts";

export interface CallJson {
  to: Address | null;
  value: Hex;
  input: Hex;
}

/** An access key's signature has `keyId`, and wraps the key's own. */
export interface SignatureJson {
  type?: string;
  r?: Hex;
  s?: Hex;
  yParity?: Hex;
  keyId?: Address;
  signature?: SignatureJson;
}

/** A Tempo transaction has `calls` and `signature` in place of the fields of one call. */
export interface TransactionJson extends CallJson {
  from: Address;
  nonce: Hex;
  gas: Hex;
  calls?: CallJson[];
  signature?: SignatureJson;
  keyAuthorization?: { keyId: Address; keyType: string } | null;
}

export interface ReceiptJson {
  blockNumber: Hex;
  gasUsed: Hex;
  effectiveGasPrice: Hex;
  contractAddress: Address | null;
  feePayer: Address;
  feeToken?: Address;
}
