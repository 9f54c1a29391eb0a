/** First match wins. The patterns cover the real node's wording and anvil's. */
const REJECTIONS = Object.entries({
  "key-expired": /KeyExpired|ExpiryInPast|access key expir|KeyAuthorization expired/i,
  "key-revoked": /KeyAlreadyRevoked/,
  "key-not-found": /KeyNotFound/,
  "key-exists": /KeyAlreadyExists/,
  "key-zero": /ZeroPublicKey/,
  "key-type-mismatch": /SignatureTypeMismatch|key_type does not match/,
  "key-cannot-authorize": /cannot authorize other keys/,
  "key-cannot-create": /cannot use CREATE/,
  "keychain-v1": /legacy V1 keychain/,
  "auth-wrong-signer": /must be signed by root/,
  "auth-wrong-chain": /KeyAuthorization chain_id/,
  "invalid-limit": /InvalidSpendingLimit/,
  "invalid-scope": /InvalidCallScope/,
  "not-active": /not active before/,
  "limit-exceeded": /SpendingLimitExceeded/,
  "expiring-nonce": /expiring nonce|ExpiringNonce/i,
  "valid-before": /valid_?before/i,
  "valid-after": /valid_?after/i,
  "nonce-too-low": /nonce (\d+ )?too low/i,
  "self-sponsored": /fee payer cannot resolve to sender/,
  "fee-token-invalid": /invalid fee token|fee tokens must be/,
  "fee-token-paused": /ContractPaused|is paused/,
  "fee-liquidity": /insufficient liquidity/i,
  "fee-policy": /PolicyForbids/,
  "fee-balance": /insufficient (funds|fee token balance)|lack of funds/i,
  "value-transfer": /value transfer/,
  "intrinsic-gas": /intrinsic gas|gas (cost|floor).* exceeds the gas limit/i,
  "wrong-chain": /chain ?id/i,
  "bad-signature": /signature|recover the signer/i,
});

/** The class of a rejection, which stands for its text in a recording. */
export const classify = (message) =>
  REJECTIONS.find(([, re]) => re.test(message))?.[0] ?? `other: ${message}`;
