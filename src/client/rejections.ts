/**
 * The rejections that carry no precompile error, by name, with the node's words for each. The local
 * chain states the name, and a real node gives only the words.
 */
export const REJECTIONS: Readonly<Record<string, RegExp>> = {
  // Precompile errors that the pool words in its own way.
  KeyExpired: /access key expir|KeyAuthorization expired|ExpiryInPast/i,
  SpendingLimitExceeded: /SpendingLimitExceeded|exceeds spending limit/,

  AccessKeyExpired: /^Access key expired/,
  AccessKeyCannotAuthorizeOtherKeys: /cannot authorize other keys|must use root transaction sig/,
  AccessKeyCannotCreate: /cannot use CREATE/,
  KeyAuthorizationAccountMismatch: /key authorization account mismatch/,
  KeyAuthorizationChainIdMismatch: /KeyAuthorization chain_id/,
  KeyAuthorizationFieldNotActive: /are not active before/,
  KeyAuthorizationNotSignedByRoot: /must be signed by root/,
  KeyAuthorizationNotSignedByTransactionKey: /must be signed by transaction key/,
  KeyAuthorizationSignatureRecoveryFailed: /recover signer from KeyAuthorization/,
  KeyAuthorizationTypeMismatch: /key authorization (key_type|signature type) does not match/,
  LegacyKeychainSignature: /legacy V1 keychain/,
  RestrictedAdminKey: /admin key authorizations cannot carry/,
  TooManyScopeEntries: /signature validation failed: too many/,
  KeychainValidationFailed: /keychain validation failed/,
  KeychainPrecompileError: /keychain precompile error/,

  ExpiringNonceMissingValidBefore: /requires valid_before to be set/,
  ExpiringNonceNonceNotZero: /must have nonce == 0/,
  NonceManagerError: /nonce manager error/,
  NonceMaxValue: /nonce has max value/,
  NonceTooHigh: /nonce (\d+ )?too high/i,
  NonceTooLow: /nonce (\d+ )?too low/i,
  SubblockNonceKey: /subblock nonce key/,
  InvalidValidAfter: /'valid_after'|tx valid_after/,
  InvalidValidBefore: /'valid_before'|tx valid_before/,
  ValidAfter: /transaction not valid yet/,
  ValidBefore: /transaction expired/,

  FeeTokenNotTip20: /is not a TIP-20 token/,
  FeeTokenNotUsdCurrency: /must be USD-denominated/,
  FeeTokenPaused: /is paused and cannot be used for fees/,
  GasPriceLessThanBasefee: /less than (block )?base ?fee/,
  InsufficientAmmLiquidity: /insufficient liquidity in FeeAMM/,
  InsufficientFeeTokenBalance: /insufficient (funds|fee token balance)/i,
  InvalidFeePayerSignature: /fee payer signature recovery failed/,
  PriorityFeeGreaterThanMaxFee: /priority fee is greater than max fee/,
  SelfSponsoredFeePayer: /fee payer cannot resolve to sender/,

  AlreadyKnown: /^already known/,
  CallGasCostMoreThanGasLimit: /intrinsic gas too low|call gas cost .* exceeds the gas limit/,
  GasFloorMoreThanGasLimit: /gas floor .* exceeds the gas limit/,
  InvalidChainId: /invalid chain id/i,
  InvalidTransactionSignature: /invalid transaction signature/,
  ReplacementUnderpriced: /replacement transaction underpriced/,
  TxGasLimitGreaterThanCap: /gas limit .* is greater than the cap/,
  ValueTransferNotAllowed: /value transfer (in Tempo Transaction )?not allowed/,
};
