import { STORAGE_CREDITS } from "../../protocol/addresses.ts";
import type { Address } from "../../protocol/encoding/bytes.ts";
import { GAS } from "../../protocol/costs/gas.ts";
import { bookClearing, bookCreation } from "./credits.ts";
import type { Environment } from "./environment.ts";

/** The protocol's own writes bypass storage credits, and some may spend but not earn them. */
export type CreditHandling = "full" | "no-earning" | "off";

export interface WriteCost {
  readonly gas: number;
  /** Negative when it takes back an earlier refund. */
  readonly refund: number;
}

// TIP-1000 raised the price of a new slot and left Ethereum's refunds as they were.
const PLAIN_PRICES = { create: GAS.newSlot, clearRefund: 4_800, uncreateRefund: 19_900 };
const CREDIT_PRICES = {
  create: GAS.newSlot - GAS.storageCredit,
  clearRefund: 0,
  uncreateRefund: GAS.newSlot - GAS.storageCredit,
};

/**
 * Writes a slot, for the SSTORE opcode or a precompile, and says what that costs. A caller that
 * cannot pay must halt, which undoes the write.
 */
export function writeSlot(
  env: Environment,
  address: Address,
  key: bigint,
  value: bigint,
  credits: CreditHandling = "full",
): WriteCost {
  const { journal, rules } = env;
  const slot = journal.slot(address, key);
  const { original, value: present } = slot;
  let gas = GAS.warmAccess + (journal.warm(address, slot) ? GAS.coldSlot : 0);
  if (value === present) return { gas, refund: 0 };
  journal.setStorage(address, key, value);
  // Comparing two bigints takes longer than the rest of each rule below.
  const clears = value === 0n;
  const fills = present === 0n;
  const wasEmpty = original === 0n;

  if (rules.storageCredits && credits !== "off" && address !== STORAGE_CREDITS) {
    if (fills) gas += bookCreation(journal, address);
    if (clears) {
      const earns = credits === "full" && !env.earnsNoCredit?.(address, key);
      gas += bookClearing(journal, address, earns);
    }
  }

  const prices = rules.storageCredits ? CREDIT_PRICES : PLAIN_PRICES;
  if (present === original) gas += wasEmpty ? prices.create : GAS.slotUpdate;
  let refund = 0;
  if (!wasEmpty && clears) refund += prices.clearRefund;
  if (!wasEmpty && fills) refund -= prices.clearRefund;
  if (value === original) refund += wasEmpty ? prices.uncreateRefund : GAS.slotUpdate;
  return { gas, refund };
}
