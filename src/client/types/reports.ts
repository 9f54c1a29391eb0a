import type { Address, Hash } from "viem";
import type { KeyReference, KeyType, Limit, Scope } from "./values.ts";

export interface ScanProgress {
  /** How many blocks have been searched, and how many there are to search. */
  scanned: bigint;
  total: bigint;
}

export interface ScanOptions {
  /** Skips the blocks before this one. */
  fromBlock?: bigint | undefined;
  /** Called after each page of a search that the node does not answer at once. */
  onProgress?: ((progress: ScanProgress) => void) | undefined;
}

export interface Remaining {
  /** Base units. An unlimited key has `maxUint256`, and one that is not active has 0. */
  remaining: bigint;
  /** When the limit refills, in Unix seconds. 0 if it never does. */
  periodEnd: bigint;
}

export interface LimitInfo extends Limit, Remaining {}

/** `unknown` is a key that is not on chain: never authorised, or its inline grant not yet sent. */
export type KeyStatus = "active" | "expired" | "revoked" | "unknown";

export interface KeyInfo extends KeyReference {
  status: KeyStatus;
  /** Undefined if the key is not on chain, or if it is revoked and its grant was not found. */
  type: KeyType | undefined;
  /** Unix seconds. `maxUint64` is never, and a revoked or unknown key has 0. */
  expiry: bigint;
  admin: boolean;
  /** Undefined means unlimited. An empty list allows no spending. */
  limits: LimitInfo[] | undefined;
  /** False if the transaction that authorised the key could not be read, so limits may be missing. */
  limitsComplete: boolean;
  /** Undefined means any call. An empty list allows none. */
  scopes: Scope[] | undefined;
}

export interface EventPlace {
  blockNumber: bigint;
  /** Unix seconds. */
  timestamp: bigint;
  transactionHash: Hash;
}

export type KeyEventDetails =
  | { event: "KeyAuthorized"; type: KeyType | undefined; expiry: bigint }
  | { event: "AdminKeyAuthorized" | "KeyRevoked" }
  | { event: "SpendingLimitUpdated"; token: Address; limit: bigint }
  | {
      event: "AccessKeySpend";
      token: Address;
      /** What came off the limit. For a fee that is the fee paid, not the larger sum logged. */
      amount: bigint;
      remaining: bigint;
      fee: boolean;
    };

export type KeyEvent = EventPlace & KeyEventDetails;

/** An array of events, whose `note` says what it cannot show. */
export type KeyHistory = KeyEvent[] & { readonly note: string };

/** The change that would let a refused call through. */
export type Remedy =
  | { action: "authorize" }
  /** For `setScopes`: the target's present rules and the missing one. */
  | { action: "allow"; scopes: Scope[] }
  /** For `updateLimit`. */
  | { action: "set-limit"; token: Address; limit: bigint };

export interface CheckResult {
  allowed: boolean;
  /** The name of the error, such as `CallNotAllowed`. */
  error?: string;
  /** What refuses. `call` is a failure of the call itself, which no policy would cure. */
  rule?: "key" | "scope" | "limit" | "fee" | "call";
  explanation: string;
  remedy?: Remedy;
}

export type Severity = "high" | "medium" | "low";

export type FindingId =
  | "admin-key"
  | "no-limits"
  | "no-scopes"
  | "no-expiry"
  | "approve-anyone"
  | "transfer-anyone"
  | "existing-allowance"
  | "uncounted-transfer-from"
  | "uncounted-mint"
  | "uncounted-burn"
  | "uncounted-grant-role"
  | "uncounted-dex-withdraw"
  | "uncounted-dex-trade"
  | "uncounted-pool-withdraw"
  | "uncounted-other-token"
  | "uncounted-rewards"
  | "own-code"
  | "token-pause"
  | "token-settings"
  | "policy-edit"
  | "receive-policy"
  | "open-target"
  | "no-fee-budget"
  | "scope-no-code"
  | "period-outlasts-key"
  | "limits-incomplete"
  | "key-inactive";

export interface Finding {
  id: FindingId;
  severity: Severity;
  message: string;
  fix: string;
  /** The tokens or contracts concerned. */
  addresses: Address[];
}
