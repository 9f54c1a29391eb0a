import * as addresses from "../../protocol/addresses.ts";
import type { Address } from "../../protocol/encoding/bytes.ts";
import type { Rules } from "../../protocol/forks/hardforks.ts";
import { SYSTEM_PRECOMPILES } from "../../protocol/system-precompiles.ts";
import { memoize } from "../../util/memoize.ts";
import type { Precompile } from "./define.ts";
import { accountKeychain } from "./account-keychain/index.ts";
import { addressRegistry } from "./address-registry/index.ts";
import { configurableAccount } from "./configurable-account/index.ts";
import { currentCommittee } from "./current-committee/index.ts";
import { feeManager } from "./fee-manager/index.ts";
import { nonceManager } from "./nonce/index.ts";
import { receivePolicyGuard } from "./receive-policy-guard/index.ts";
import { signatureVerifier } from "./signature-verifier/index.ts";
import { stablecoinDex } from "./stablecoin-dex/index.ts";
import { storageCreditsPrecompile } from "./storage-credits/index.ts";
import { tip20Token } from "./tip20/index.ts";
import { tip20ChannelReserve } from "./tip20-channel-reserve/index.ts";
import { tip20Factory } from "./tip20-factory/index.ts";
import { tip403Registry } from "./tip403-registry/index.ts";
import { validatorConfig } from "./validator-config/index.ts";
import { validatorConfigV2 } from "./validator-config-v2/index.ts";
import { zoneFactory } from "./zone-factory/index.ts";

const AT_FIXED_ADDRESSES = new Map<Address, Precompile>([
  [addresses.ACCOUNT_KEYCHAIN, accountKeychain],
  [addresses.ADDRESS_REGISTRY, addressRegistry],
  [addresses.CHANNEL_RESERVE, tip20ChannelReserve],
  [addresses.CONFIGURABLE_ACCOUNT, configurableAccount],
  [addresses.CURRENT_COMMITTEE, currentCommittee],
  [addresses.FEE_MANAGER, feeManager],
  [addresses.NONCE_MANAGER, nonceManager],
  [addresses.RECEIVE_POLICY_GUARD, receivePolicyGuard],
  [addresses.SIGNATURE_VERIFIER, signatureVerifier],
  [addresses.STABLECOIN_DEX, stablecoinDex],
  [addresses.STORAGE_CREDITS, storageCreditsPrecompile],
  [addresses.TIP20_FACTORY, tip20Factory],
  [addresses.TIP403_REGISTRY, tip403Registry],
  [addresses.VALIDATOR_CONFIG, validatorConfig],
  [addresses.VALIDATOR_CONFIG_V2, validatorConfigV2],
  [addresses.ZONE_FACTORY, zoneFactory],
]);

/** Every call asks, and one look-up is quicker than a test of the prefix. */
const residentOf = memoize((address: Address) => ({
  precompile: addresses.hasTokenPrefix(address) ? tip20Token : AT_FIXED_ADDRESSES.get(address),
  since: SYSTEM_PRECOMPILES.get(address)?.since,
}));

/** The Tempo precompile that answers at an address, at this hardfork. */
export function precompileAt(address: Address, rules: Rules): Precompile | undefined {
  const { precompile, since } = residentOf(address);
  return since === undefined || rules[since] ? precompile : undefined;
}
