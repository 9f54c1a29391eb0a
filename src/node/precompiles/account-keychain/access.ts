// Which keys are usable, and who may manage them.
import type { Revert } from "../../../protocol/abi/revert.ts";
import { ZERO_ADDRESS } from "../../../protocol/addresses.ts";
import type { Address } from "../../../protocol/bytes.ts";
import { formatDuration, formatTime, shortHex } from "../../../protocol/format.ts";
import type { Context } from "../../storage/context.ts";
import { errors, KEY_TYPE_NAMES } from "./interface.ts";
import { keychain, keyOf, type StoredKey } from "./layout.ts";

export function describeKey(account: Address, keyId: Address): string {
  return `key ${shortHex(keyId)} of account ${shortHex(account)}`;
}

export function setTransactionOrigin(ctx: Context, origin: Address): void {
  keychain(ctx).transactionOrigin.write(origin);
}

/** Left at zero, it means that the account's root key signed. */
export function setTransactionKey(ctx: Context, keyId: Address): void {
  keychain(ctx).transactionKey.write(keyId);
}

export function isActive(ctx: Context, key: StoredKey): boolean {
  return !key.isRevoked && ctx.block.timestamp < key.expiry;
}

export function keyRevoked(account: Address, keyId: Address): Revert {
  return errors
    .KeyAlreadyRevoked()
    .because(
      `${describeKey(account, keyId)} was revoked, and its id can never be used again. Authorize a new key`,
    );
}

function keyNotFound(account: Address, keyId: Address): Revert {
  return errors
    .KeyNotFound()
    .because(
      `${describeKey(account, keyId)} is not on chain. Call \`authorizeKey\`, or attach the signed keyAuthorization to the key's first transaction`,
    );
}

export function requireActiveKey(ctx: Context, account: Address, keyId: Address): StoredKey {
  const key = keyOf(ctx, account, keyId).read();
  if (isActive(ctx, key)) return key;
  if (key.isRevoked) throw keyRevoked(account, keyId);
  if (key.expiry === 0n) throw keyNotFound(account, keyId);
  const now = ctx.block.timestamp;
  const age =
    now === key.expiry
      ? "which is this block's time"
      : `${formatDuration(now - key.expiry, 2)} before this block`;
  throw errors
    .KeyExpired()
    .because(
      `${describeKey(account, keyId)} expired at ${formatTime(key.expiry)}, ${age}. An expiry cannot be extended: authorize a new key`,
    );
}

/** The key that signed a transaction, if it is active and was authorised with that type. */
export function requireSigningKey(
  ctx: Context,
  account: Address,
  keyId: Address,
  signatureType: number,
): StoredKey {
  const key = requireActiveKey(ctx, account, keyId);
  if (key.signatureType === signatureType) return key;
  throw errors
    .SignatureTypeMismatch(key.signatureType, signatureType)
    .because(
      `${describeKey(account, keyId)} was authorized as ${KEY_TYPE_NAMES[key.signatureType]}, and signed as ${KEY_TYPE_NAMES[signatureType]}`,
    );
}

export function isActiveKey(ctx: Context, account: Address, keyId: Address): boolean {
  return isActive(ctx, keyOf(ctx, account, keyId).read());
}

/** An account is its own admin, without being stored as a key. */
export function isAdminKey(ctx: Context, account: Address, keyId: Address): boolean {
  if (keyId === account) return true;
  const key = keyOf(ctx, account, keyId).read();
  return key.isAdmin && isActive(ctx, key);
}

/** Keys are managed by the account that sent the transaction, signing with its root or an admin key. */
export function requireKeyAdmin(ctx: Context, account: Address): void {
  const { transactionKey, transactionOrigin } = keychain(ctx);
  const signer = transactionKey.read();
  const mayManage =
    signer === ZERO_ADDRESS || (ctx.rules.adminKeys && isAdminKey(ctx, account, signer));
  if (mayManage && transactionOrigin.read() === account && account !== ZERO_ADDRESS) return;
  throw errors.UnauthorizedCaller().because(whyUnauthorized(ctx.peek(), account, signer));
}

function whyUnauthorized(peek: Context, account: Address, signer: Address): string {
  const origin = keychain(peek).transactionOrigin.read();
  if (origin === ZERO_ADDRESS) return "the zero address cannot manage keys: give the call a `from`";
  if (origin !== account) {
    return `the keychain was called by ${shortHex(account)}, and the transaction is from ${shortHex(origin)}. Only the sender itself can manage keys, never a contract that it calls`;
  }
  const allowed = peek.rules.adminKeys ? "the root key or an active admin key" : "the root key";
  return `this transaction is signed by ${describeKey(account, signer)}, and only ${allowed} can manage keys`;
}

/** The key whose limits or scopes `account` is about to edit. */
export function requireEditableKey(ctx: Context, account: Address, keyId: Address): StoredKey {
  requireKeyAdmin(ctx, account);
  const key = requireActiveKey(ctx, account, keyId);
  if (!key.isAdmin) return key;
  throw errors
    .InvalidKeyId()
    .because(
      `${describeKey(account, keyId)} is an admin key, which can have neither limits nor scopes`,
    );
}
