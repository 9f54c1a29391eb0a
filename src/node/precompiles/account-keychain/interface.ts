import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { accountKeychainAbi } from "../../../protocol/abis/account-keychain.ts";
import type { Address, Hex } from "../../../protocol/bytes.ts";

export const errors = errorsOf(accountKeychainAbi, "Account keychain error");
export const events = eventsOf(accountKeychainAbi);

/** By `signatureType`. */
export const KEY_TYPE_NAMES = ["secp256k1", "P256", "WebAuthn"] as const;

export interface TokenLimit {
  readonly token: Address;
  readonly amount: bigint;
  /** In seconds; 0 never refills. */
  readonly period: bigint;
}

export interface SelectorRule {
  readonly selector: Hex;
  /** Empty allows any. */
  readonly recipients: readonly Address[];
}

export interface CallScope {
  readonly target: Address;
  /** Empty allows any function. */
  readonly selectorRules: readonly SelectorRule[];
}
