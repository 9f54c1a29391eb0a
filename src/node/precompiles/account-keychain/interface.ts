import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { accountKeychainAbi } from "../../../protocol/abis/account-keychain.ts";

export const errors = errorsOf(accountKeychainAbi);
export const events = eventsOf(accountKeychainAbi);

/** As explanations write them, by `signatureType`. */
export const KEY_TYPE_NAMES = ["secp256k1", "P256", "WebAuthn"] as const;
