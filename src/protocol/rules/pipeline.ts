/** The transaction pipeline. */
export const pipelineRules = {
  /** TIP-1011: a key authorisation may carry periodic limits and call scopes. */
  scopedGrants: "T3",
  /** TIP-1011: an access key cannot send a contract creation. */
  keysCannotCreate: "T3",
  /** A key that carries its own authorisation must sign with the type that it names. */
  grantTypeChecked: "T3",
  /** TIP-1046: the scopes of a key authorisation pay for new slots only, plus a surcharge. */
  repricedGrantScopes: "T4",
  /** TIP-1053: a key authorisation may carry a witness. */
  grantWitnesses: "T5",
  /** TIP-1049: a key authorisation may make an admin key, or be signed by one. */
  adminGrants: "T6",
  /** TIP-1060: the gas refund is no longer capped at a fifth. */
  uncappedRefunds: "T7",
  /** TIP-1075: `distributeReward` no longer makes its token the fee token. */
  onlyTransfersPickFeeToken: "T7",
  /** TIP-1106: a transaction on the expiring nonce key may have any nonce. */
  anyExpiringNonce: "T12",
} as const;
