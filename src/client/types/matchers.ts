import type { AddressInput, AmountInput, KeyInput, TokenInput } from "./values.ts";

export interface FeeInclusion {
  /** Counts the transaction's fee too. The default is no. */
  includeFee?: boolean | undefined;
}

/**
 * The subject is a promise or a function. It may reject, or give the hash or receipt of a
 * transaction. A failure that is not the chain's fails every matcher, with or without `.not`.
 *
 * @example
 * await expect(usd.write.transfer([stranger, 1n])).toBeCallNotAllowed();
 * await expect(usd.write.transfer([merchant, 5n])).toSpendFromLimit(key, "AlphaUSD", 5n);
 */
export interface TempoMatchers {
  /** The key's scopes refused a call: with options, that call. */
  toBeCallNotAllowed(options?: {
    address?: TokenInput | undefined;
    selector?: string | undefined;
  }): Promise<void>;
  /** A call (a revert) or the fee (a rejection) was over the key's limit. */
  toExceedSpendingLimit(options?: {
    token?: TokenInput | undefined;
    by?: "call" | "fee" | undefined;
  }): Promise<void>;
  toBeKeyExpired(): Promise<void>;
  toBeKeyRevoked(): Promise<void>;
  toBeKeyNotFound(): Promise<void>;
  /** The keychain refused to be managed by an access key or through a contract. */
  toBeUnauthorizedCaller(): Promise<void>;
  /** Any precompile error or named rejection. An argument may be a function that tests the value. */
  toFailWithTempoError(name: string, args?: readonly unknown[]): Promise<void>;
  /** The transaction succeeded and took this much off the key's limit. */
  toSpendFromLimit(
    key: KeyInput,
    token: TokenInput,
    amount: AmountInput,
    options?: FeeInclusion,
  ): Promise<void>;
  /** The transaction succeeded and moved the balance by `delta`, which may be negative. */
  toChangeTokenBalance(
    token: TokenInput,
    address: AddressInput,
    delta: AmountInput,
    options?: FeeInclusion,
  ): Promise<void>;

  callNotAllowed: TempoMatchers["toBeCallNotAllowed"];
  exceedSpendingLimit: TempoMatchers["toExceedSpendingLimit"];
  keyExpired: TempoMatchers["toBeKeyExpired"];
  keyRevoked: TempoMatchers["toBeKeyRevoked"];
  keyNotFound: TempoMatchers["toBeKeyNotFound"];
  unauthorizedCaller: TempoMatchers["toBeUnauthorizedCaller"];
  failWithTempoError: TempoMatchers["toFailWithTempoError"];
  spendFromLimit: TempoMatchers["toSpendFromLimit"];
  changeTokenBalance: TempoMatchers["toChangeTokenBalance"];
}
