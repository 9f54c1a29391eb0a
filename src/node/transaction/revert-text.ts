import { isUtf8 } from "node:buffer";

import type { Abi } from "abitype";

import { debugText } from "../../protocol/abi/revert.ts";
import { signatureOf } from "../../protocol/abi/shape.ts";
import { accountKeychainAbi } from "../../protocol/abis/account-keychain.ts";
import { addressRegistryAbi } from "../../protocol/abis/address-registry.ts";
import { currentCommitteeAbi } from "../../protocol/abis/current-committee.ts";
import { feeAmmAbi, feeManagerAbi } from "../../protocol/abis/fee-manager.ts";
import { nonceAbi } from "../../protocol/abis/nonce.ts";
import { receivePolicyGuardAbi } from "../../protocol/abis/receive-policy-guard.ts";
import { signatureVerifierAbi } from "../../protocol/abis/signature-verifier.ts";
import { stablecoinDexAbi } from "../../protocol/abis/stablecoin-dex.ts";
import { storageCreditsAbi } from "../../protocol/abis/storage-credits.ts";
import { tip20ChannelReserveAbi } from "../../protocol/abis/tip20-channel-reserve.ts";
import { tip20FactoryAbi } from "../../protocol/abis/tip20-factory.ts";
import { tip20Abi } from "../../protocol/abis/tip20.ts";
import { tip403RegistryAbi } from "../../protocol/abis/tip403-registry.ts";
import { validatorConfigV2Abi } from "../../protocol/abis/validator-config-v2.ts";
import { validatorConfigAbi } from "../../protocol/abis/validator-config.ts";
import { bytesToHex, bytesToUtf8 } from "../../protocol/bytes.ts";
import { printable } from "../../protocol/format.ts";
import { decodeTempoError } from "../../protocol/tempo-errors.ts";

/**
 * The node names revert data by its selector alone, whoever raised it. Where precompiles share an
 * error, the last of this list lends its name.
 */
const FAMILIES: readonly (readonly [Abi, string])[] = [
  [stablecoinDexAbi, "Stablecoin DEX error"],
  [tip20Abi, "TIP20 token error"],
  [tip20FactoryAbi, "TIP20 factory error"],
  [tip20ChannelReserveAbi, "TIP20 channel reserve error"],
  [addressRegistryAbi, "TIP20 registry error"],
  [tip403RegistryAbi, "TIP403 registry error"],
  [feeManagerAbi, "TIP fee manager error"],
  [feeAmmAbi, "TIP fee AMM error"],
  [nonceAbi, "Tempo Transaction nonce error"],
  [validatorConfigAbi, "Validator config error"],
  [validatorConfigV2Abi, "Validator config v2 error"],
  [accountKeychainAbi, "Account keychain error"],
  [signatureVerifierAbi, "Signature verifier error"],
  [receivePolicyGuardAbi, "TIP1028 blocked transfers error"],
  [storageCreditsAbi, "TIP1060 storage credits error"],
  [currentCommitteeAbi, "Current committee error"],
];

const PANICS: ReadonlyMap<unknown, string> = new Map([
  [0x00n, "generic/unspecified error"],
  [0x01n, "assertion failed"],
  [0x11n, "arithmetic underflow or overflow"],
  [0x12n, "division or modulo by zero"],
  [0x21n, "failed to convert value into enum type"],
  [0x22n, "storage byte array incorrectly encoded"],
  [0x31n, "called `.pop()` on an empty array"],
  [0x32n, "array out-of-bounds access"],
  [0x41n, "memory allocation error"],
  [0x51n, "called an invalid internal function"],
]);

/** The node's message for a call that reverted with this data. */
export function revertText(output: Uint8Array): string {
  const reason = reasonIn(output);
  return reason === undefined ? "execution reverted" : `execution reverted: ${reason}`;
}

/** The node appends any UTF-8. We leave out what only happens to be, such as a custom error. */
function plainText(output: Uint8Array): string | undefined {
  if (output.length <= 4 || !isUtf8(output)) return undefined;
  const text = bytesToUtf8(output);
  return /\p{C}/u.test(text) ? undefined : text;
}

function reasonIn(output: Uint8Array): string | undefined {
  const decoded = decodeTempoError(bytesToHex(output));
  if (decoded === undefined) return plainText(output);
  const { error, args } = decoded;
  const [first] = args;
  if (error.name === "Error") return printable(String(first));
  if (error.name === "Panic" && typeof first === "bigint") {
    return `panic: ${PANICS.get(first) ?? "unknown code"} (0x${first.toString(16).padStart(2, "0")})`;
  }

  const signature = signatureOf(error);
  const family = FAMILIES.findLast(([abi]) =>
    abi.some(
      (item) =>
        item.type === "error" && item.name === error.name && signatureOf(item) === signature,
    ),
  );
  return family && `${family[1]}: ${debugText(error, args)}`;
}
