import { errorsOf } from "../../../protocol/abi/revert.ts";
import { signatureVerifierAbi } from "../../../protocol/abis/signature-verifier.ts";
import { type Address, type Hex, hexToBytes } from "../../../protocol/bytes.ts";
import { GAS } from "../../../protocol/gas.ts";
import {
  KeyType,
  parsePrimitiveSignature,
  parseSignature,
  type PrimitiveSignature,
} from "../../../protocol/signatures/envelope.ts";
import { keychainHash, recoverPrimitive } from "../../../protocol/signatures/verify.ts";
import type { Context } from "../../storage/context.ts";
import { KEY_TYPE_NAMES } from "../account-keychain/interface.ts";

export const verifierErrors = errorsOf(signatureVerifierAbi);

const P256_GAS = 8_000;

function signerOf(ctx: Context, hash: Uint8Array, signature: PrimitiveSignature): Address {
  ctx.useGas(signature.type === KeyType.secp256k1 ? GAS.ecrecover : P256_GAS);
  const signer = recoverPrimitive(signature, hash);
  if (signer !== undefined) return signer;
  throw verifierErrors
    .InvalidSignature()
    .because(
      `the ${KEY_TYPE_NAMES[signature.type]} signature does not hold for this hash, or its s is in the upper half of the curve's order`,
    );
}

/** The address of the key that made a secp256k1, P256 or WebAuthn signature. */
export function recover(ctx: Context, hash: Hex, signature: Hex): Address {
  const bytes = hexToBytes(signature);
  const parsed = parsePrimitiveSignature(bytes);
  if (parsed !== undefined) return signerOf(ctx, hexToBytes(hash), parsed);
  throw verifierErrors
    .InvalidFormat()
    .because(
      parseSignature(bytes) === undefined
        ? `these ${bytes.length} bytes are not a secp256k1 (65 bytes), P256 (0x01 and 129 more) or WebAuthn (0x02) signature`
        : "this is an access key's signature in a keychain envelope, which only `verifyKeychain` and `verifyKeychainAdmin` take",
    );
}

/** The key behind a keychain signature, if it signed for `account`. */
export function recoverAccessKey(
  ctx: Context,
  account: Address,
  hash: Hex,
  signature: Hex,
): Address | undefined {
  const parsed = parseSignature(hexToBytes(signature));
  if (parsed?.type !== "keychain" || parsed.version !== 2) {
    throw verifierErrors
      .InvalidFormat()
      .because(
        "this takes a V2 keychain signature: 0x04, the account, then the key's own signature",
      );
  }
  const keyId = signerOf(ctx, keychainHash(parsed, hexToBytes(hash)), parsed.inner);
  return parsed.account === account ? keyId : undefined;
}
