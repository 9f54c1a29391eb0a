/** The account keychain and the nonce manager. */
export const keychainRules = {
  /** TIP-1011: limits may refill, fit in 128 bits, and log each spend; `authorizeKey` takes a struct. */
  periodicLimits: "T3",
  /** TIP-1011: a key may be confined to targets, functions and recipients. */
  callScopes: "T3",
  /** TIP-1046: scopes are validated before any is stored, and a recipient rule's token need not exist yet. */
  earlyScopeValidation: "T4",
  /** TIP-1053: an authorisation may carry a witness, which its account can burn. */
  keyWitnesses: "T5",
  /** Scopes next to `allowAnyCalls` are refused rather than ignored. */
  noIgnoredScopes: "T5",
  /** TIP-1049: an admin key may manage other keys. */
  adminKeys: "T6",
  /** A spent periodic limit is stored as 2^256-1, so that its slot earns no storage credit. */
  spentLimitMarker: "T7",
  /** TIP-1105: looking for duplicates in scopes costs gas for each value. */
  pricedDuplicateChecks: "T11",
  /** TIP-1093: expiring nonces last up to 300 seconds, not 30, in a ring ten times as large. */
  longExpiringNonces: "T11",
} as const;
