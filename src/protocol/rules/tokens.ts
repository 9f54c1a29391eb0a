/** TIP-20 tokens and their policies. */
export const tokensRules = {
  /** TIP-1038: a pause also stops mints and burns, and a mint's recipient is validated. */
  guardedSupply: "T3",
  /** Running out of gas while a token looks itself up halts, rather than reverts `Uninitialized`. */
  tokenLookupHalts: "T4",
  /** TIP-1026: a token has a `logoURI`. */
  logoUri: "T5",
  /** TIP-1035: listed precompiles pull tokens without an approval. */
  implicitApprovals: "T5",
  /** What a token holds of itself, the pool of unclaimed rewards, cannot be burned. */
  protectedRewardPool: "T5",
  /** TIP-1075: opting in to rewards and distributing them do nothing. */
  rewardsClosed: "T7",
  /** TIP-1075: rewards no longer accrue; only settled ones can be claimed. */
  rewardsRemoved: "T8",
  /** TIP-1092: the TIP-403 registry holds a token's policy id. */
  policyBindings: "T9",
  /** TIP-1006: `burnAt` exists, and zone portals are safe from forced burns. */
  burnAt: "T12",
} as const;
