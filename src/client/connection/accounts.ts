import { PublicKey, Signature, WebAuthnP256 } from "ox";
import { SignatureEnvelope } from "ox/tempo";
import type { Address, Hex, LocalAccount } from "viem";
import { Account } from "viem/tempo";
import { hexToBytes } from "../../protocol/encoding/bytes.ts";
import { PLACEHOLDER_CONFIG, placeholderSignature } from "../../extensions/impersonation.ts";
import { publicKeyOf, signHash } from "../../protocol/signatures/secp256k1.ts";
import { InputError } from "../errors/classes.ts";
import type { KeyType } from "../types/values.ts";
import { privateKeyIn } from "../input/address.ts";
import { freshBytes } from "./entropy.ts";
import type { Session } from "./session.ts";

/** A passkey that signs without a browser. Tempo does not check the origin. */
const RELYING_PARTY = { rpId: "localhost", origin: "http://localhost" };

/** `accountFrom`, with a fresh private key if none is given. */
export function newAccount(
  session: Session,
  type: KeyType,
  privateKey?: unknown,
): Promise<Account.RootAccount>;
export function newAccount(
  session: Session,
  type: KeyType,
  privateKey: unknown,
  owner: Address,
): Promise<Account.AccessKeyAccount>;
export async function newAccount(
  session: Session,
  type: KeyType,
  privateKey?: unknown,
  owner?: Address,
): Promise<Account.Account> {
  const purpose = owner === undefined ? "account" : "key";
  const secret = privateKey === undefined ? await freshBytes(session, purpose) : privateKey;
  return owner === undefined ? accountFrom(type, secret) : accountFrom(type, secret, owner);
}

/** A viem account of the given type. With `owner` it is an access key of that account. */
export function accountFrom(type: KeyType, privateKey: unknown): Account.RootAccount;
export function accountFrom(
  type: KeyType,
  privateKey: unknown,
  owner: Address,
): Account.AccessKeyAccount;
export function accountFrom(type: KeyType, privateKey: unknown, owner?: Address): Account.Account {
  const secret = parsePrivateKey(privateKey);
  if (type === "configurable") {
    throw new InputError(
      "type",
      "a configurable account has no private key. Make one with tempo.createAccount({ owners, threshold }), and pass it as `signer` to make it a key.",
    );
  }
  const options = owner === undefined ? {} : { access: owner };
  try {
    if (type === "secp256k1") return Account.from({ ...secp256k1Signer(secret), ...options });
    if (type === "p256") return Account.fromP256(secret, options);
    return Account.fromHeadlessWebAuthn(secret, { ...options, ...RELYING_PARTY });
  } catch {
    // The curve library's error would print the key.
    throw new InputError("privateKey", `it is outside the range of ${type} keys.`);
  }
}

type Signer = Pick<Account.from.Parameters, "keyType" | "publicKey" | "sign">;

/** The same signatures as viem's own signer gives, from the node's much faster curve. */
function secp256k1Signer(privateKey: Hex): Signer {
  const secret = hexToBytes(privateKey);
  return {
    keyType: "secp256k1",
    publicKey: PublicKey.fromBytes(publicKeyOf(secret)),
    sign: ({ hash }) => Promise.resolve(Signature.toHex(signHash(hexToBytes(hash), secret))),
  };
}

function parsePrivateKey(value: unknown): Hex {
  const privateKey = privateKeyIn(value);
  if (privateKey !== undefined) return privateKey;
  throw new InputError("privateKey", "expected 32 bytes of hex.");
}

/** viem wants a public key, from which it derives an address that is then replaced. */
const NO_PUBLIC_KEY = { prefix: 4, x: 1n, y: 1n } as const;

/** Whatever signs a hash, with the address that its signatures stand for. */
interface HashSigner {
  address: Address;
  sign: NonNullable<LocalAccount["sign"]>;
  type?: string;
}

/** A viem account around a signer. With `owner` it is an access key of that account. */
export function accountOver(signer: HashSigner): Account.RootAccount;
export function accountOver(signer: HashSigner, owner: Address): Account.AccessKeyAccount;
export function accountOver(signer: HashSigner, owner: Address | undefined): Account.Account;
export function accountOver({ address, sign, type }: HashSigner, owner?: Address): Account.Account {
  const parameters = { keyType: type, publicKey: NO_PUBLIC_KEY, sign } as Signer;
  if (owner === undefined) return { ...Account.from(parameters), address };
  return { ...Account.from({ ...parameters, access: owner }), accessKeyAddress: address };
}

/** viem's accounts for Ethereum do not name their key's type. */
export function keyTypeOf(account: LocalAccount): string {
  if (account.source === "configurable") return "configurable";
  return "keyType" in account && typeof account.keyType === "string"
    ? account.keyType
    : "secp256k1";
}

function placeholderSigner(type: KeyType, address: Address): HashSigner {
  const sign: HashSigner["sign"] = ({ hash }) =>
    Promise.resolve(SignatureEnvelope.serialize(envelope(type, address, hash)));
  return { address, sign, type };
}

/** The placeholder in the shape of the key's type, so that it costs the same gas, unless owners sign. */
function envelope(
  type: KeyType,
  signer: Address,
  challenge: Hex,
): SignatureEnvelope.SignatureEnvelope {
  const signature = placeholderSignature(signer);
  const plain = { type: "secp256k1", signature: { ...signature, yParity: 0 } } as const;
  if (type === "secp256k1") return plain;
  if (type === "configurable")
    return { type, account: signer, config: PLACEHOLDER_CONFIG, signatures: [plain] };
  if (type === "p256") return { type, signature, publicKey: NO_PUBLIC_KEY, prehash: false };
  const { metadata } = WebAuthnP256.getSignPayload({ challenge, ...RELYING_PARTY });
  return { type, signature, publicKey: NO_PUBLIC_KEY, metadata };
}

/** Signs for an address with the placeholder that a local chain accepts while impersonating it. */
export function impersonatedAccount(address: Address): Account.RootAccount {
  return accountOver(placeholderSigner("secp256k1", address));
}

export function impersonatedKeyAccount(
  type: KeyType,
  owner: Address,
  id: Address,
): Account.AccessKeyAccount {
  return accountOver(placeholderSigner(type, id), owner);
}
