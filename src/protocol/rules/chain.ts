/** Blocks and their fees. */
export const chainRules = {
  /** No tenth of a block's gas is set aside for subblocks any more. */
  noSharedGas: "T4",
  /** TIP-1045: only listed calls, exactly encoded, count as payments. */
  listedPayments: "T5",
  /** TIP-1067: the base fee follows the gas that blocks use. */
  movingBaseFee: "T7",
} as const;
