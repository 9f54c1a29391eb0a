// The chain keeps only a hash of each configuration. For explanations, this remembers what the
// hashes that it wrote stood for, which holds on every chain and after any revert.
import type { AccountConfig } from "../../../protocol/accounts/account-config.ts";
import type { Address, Hex } from "../../../protocol/encoding/bytes.ts";
import { shortHex } from "../../../protocol/encoding/format.ts";
import type { StateReader } from "../../state/reader.ts";
import { Recent } from "../../../util/recent.ts";

const descriptions = new Recent<Hex | undefined, string>(4_096);

export function describeConfig({ version, threshold, owners }: AccountConfig): string {
  const count = `${owners.length} owner${owners.length === 1 ? "" : "s"}`;
  return `version ${version} (threshold ${threshold}, ${count})`;
}

export function rememberConfig(commitment: Hex, config: AccountConfig): void {
  descriptions.set(commitment, describeConfig(config));
}

/** Nothing is known of one that was written before a restart, or on a forked network. */
function atVersion(commitment: Hex | undefined): string {
  const description = descriptions.get(commitment);
  return description === undefined ? "" : `, which is at ${description}`;
}

export function explainStale(
  address: Address,
  stored: Hex | undefined,
  given: AccountConfig,
): string {
  return `${describeConfig(given)} is not the current configuration of ${shortHex(address)}${atVersion(stored)}. Use the one in its last ConfigurableAccountConfigUpdated or AccountUpgraded event`;
}

export function explainRetirement(state: StateReader, address: Address): string {
  return `only a quorum of owners can sign for the configurable account ${shortHex(address)}${atVersion(state.account(address).commitment)}`;
}
