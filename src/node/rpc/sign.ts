// Signing messages with the keys of the node's accounts.
import { concatBytes, type Hex, utf8ToBytes } from "../../protocol/bytes.ts";
import { keccak256 } from "../../protocol/keccak.ts";
import { serializeSignature } from "../../protocol/signatures/envelope.ts";
import { signHash } from "../../protocol/signatures/secp256k1.ts";
import type { Chain } from "../chain/chain.ts";
import { invalidParams, RpcError } from "../chain/errors.ts";
import { address, badValue, bytes, listOf, mapOf, objectOf, type Reader } from "../chain/input.ts";
import type { Methods } from "./method.ts";

function signDigest(chain: Chain, account: unknown, digest: Uint8Array): Hex {
  const privateKey = chain.accounts.requirePrivateKey(address(account, "address"));
  return serializeSignature(signHash(digest, privateKey));
}

/** EIP-191 */
function messageDigest(given: unknown): Uint8Array {
  const message = bytes(given, "message");
  return keccak256(
    concatBytes(utf8ToBytes(`\x19Ethereum Signed Message:\n${message.length}`), message),
  );
}

const text: Reader<string> = (value, field) => {
  if (typeof value === "string") return value;
  throw badValue(field, "a string", value);
};

const anObject = objectOf(() => true);
const member = objectOf((fields) => [fields.required("name", text), fields.required("type", text)]);

/** The library checks the values against their types, but takes this outline for granted. */
const checkOutline = objectOf((fields) => [
  fields.required("types", mapOf(text, listOf(member))),
  fields.required("primaryType", text),
  fields.required("domain", anObject),
  fields.required("message", anObject),
]);

export const signMethods: Methods = {
  eth_sign: ({ chain }, [account, message]) => signDigest(chain, account, messageDigest(message)),
  personal_sign: ({ chain }, [message, account]) =>
    signDigest(chain, account, messageDigest(message)),

  async eth_signTypedData_v4({ chain }, [account, typedData]) {
    const privateKey = chain.accounts.requirePrivateKey(address(account, "address"));
    // Loaded here, since few runs need it.
    const { signTyped } = await import("micro-eth-signer");
    try {
      const parsed = (
        typeof typedData === "string" ? JSON.parse(typedData) : typedData
      ) as Parameters<typeof signTyped>[0];
      checkOutline(parsed, "typedData");
      return signTyped(parsed, privateKey, false);
    } catch (error) {
      if (error instanceof RpcError) throw error;
      throw invalidParams(
        `Invalid typedData: ${error instanceof Error ? error.message : String(error)}`,
      );
    }
  },
};
