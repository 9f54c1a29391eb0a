import * as addresses from "../../protocol/addresses.ts";
import type { Address } from "../../protocol/bytes.ts";
import type { Rules } from "../../protocol/hardforks.ts";
import { isTempoPrecompile } from "../../protocol/system-precompiles.ts";
import type { Precompile } from "./define.ts";
import { storageCreditsPrecompile } from "./storage-credits/index.ts";

const IMPLEMENTATIONS = new Map<Address, Precompile>([
  [addresses.STORAGE_CREDITS, storageCreditsPrecompile],
]);

/** The Tempo precompile that answers at an address, at this hardfork. */
export function precompileAt(address: Address, rules: Rules): Precompile | undefined {
  return isTempoPrecompile(address, rules) ? IMPLEMENTATIONS.get(address) : undefined;
}
