/** The fee manager, the DEX and payment channels. */
export const marketsRules = {
  /** Setting the fee token that is already set writes and logs nothing. */
  unchangedFeeTokenSkipped: "T3",
  /** A swap or quote fails if a token that it sells along the way is paused. */
  dexRoutePauseCheck: "T3",
  /** TIP-1046: an order needs both of its tokens unpaused, even if no token moves. */
  dexOrderPauseCheck: "T4",
  /** An order is also stale when its maker may not receive what it pays out. */
  dexStalePayoutCheck: "T4",
  /** TIP-1033: a fee may be converted through its token's quote token. */
  twoHopFees: "T5",
  /** TIP-1030: a flip order may flip at its own tick. */
  sameTickFlips: "T5",
  /** TIP-1056: a flipped order keeps its id, and a failed flip is logged. */
  flipsKeepId: "T5",
  /** TIP-1042: a token's policy is asked about the fee's payer, not about the fee manager. */
  feePolicyPayerOnly: "T8",
  /** TIP-1042: adding or removing fee liquidity checks the policies of both tokens. */
  feePoolPolicyChecks: "T8",
  /** TIP-1062, TIP-1087: orders take three or four slots, not six, and books have an index. */
  packedOrders: "T8",
  /** TIP-1088: quotes go order by order as swaps do, and a tick's total is no longer stored. */
  perOrderQuotes: "T12",
  /** TIP-1095: policies judge a channel's payer and payee, not the reserve between them. */
  channelPolicyEndToEnd: "T12",
} as const;
