import type { Hex } from "viem";
import { isHex } from "../protocol/bytes.ts";
import { decodeTempoError } from "../protocol/tempo-errors.ts";
import { isRecord, rpcErrorOf, type RpcError } from "./errors.ts";

/** A refusal by the chain. */
export interface Failure {
  /** A revert comes from running the calls. A rejected transaction is never mined. */
  kind: "revert" | "rejection";
  /** Every name that it goes by, the most exact first. Empty for a contract's own error. */
  names: string[];
  args?: readonly unknown[] | undefined;
  /** A revert's data. */
  data?: Hex;
  /** The node's message. */
  message: string;
}

/** The node's rejections that carry no precompile error, and its words for each. */
export const REJECTIONS: Readonly<Record<string, RegExp>> = {
  KeyExpired: /access key expir|KeyAuthorization expired|ExpiryInPast/i,
  SpendingLimitExceeded: /SpendingLimitExceeded|exceeds spending limit/,
  SignatureTypeMismatch: /key_type does not match/,
  AccessKeyCannotAuthorizeOtherKeys: /cannot authorize other keys/,
  AccessKeyCannotCreate: /cannot use CREATE/,
  LegacyKeychainSignature: /legacy V1 keychain/,
  KeyAuthorizationNotSignedByRoot: /must be signed by root/,
  KeyAuthorizationChainIdMismatch: /KeyAuthorization chain_id/,
  KeychainValidationFailed: /keychain validation failed/,
  KeychainPrecompileError: /keychain precompile error/,
  NonceManagerError: /nonce manager error/,
  ExpiringNonceMissingValidBefore: /requires valid_before to be set/,
  ExpiringNonceNonceNotZero: /must have nonce == 0/,
  ValidBefore: /transaction expired|'valid_before'|tx valid_before/,
  ValidAfter: /transaction not valid yet|'valid_after'|tx valid_after/,
  NonceTooLow: /nonce (\d+ )?too low/i,
  SelfSponsoredFeePayer: /fee payer cannot resolve to sender/,
  InvalidFeePayerSignature: /fee payer signature recovery failed/,
  InvalidFeeToken: /invalid fee token/,
  FeeTokenNotTip20: /is not a TIP-20 token/,
  FeeTokenNotUsd: /must be USD-denominated/,
  FeeTokenPaused: /is paused and cannot be used for fees/,
  InsufficientLiquidity: /insufficient liquidity in FeeAMM/,
  InsufficientFunds: /insufficient (funds|fee token balance)/i,
  ValueTransferNotAllowed: /value transfer (in Tempo Transaction )?not allowed/,
  IntrinsicGasTooLow: /intrinsic gas too low|gas (cost|floor).* exceeds the gas limit/i,
  InvalidChainId: /invalid chain id/i,
};

const REJECTED = [-32000, -32003];
/** A call or an estimate reports some rejections under these more general codes. */
const REJECTED_IN_SIMULATION = [-32602, -32603];
/** Rust prints a precompile's error as `KeyExpired(KeyExpired)` or `Name(Name { … })`. */
const PRECOMPILE_ERROR = /\b([A-Z]\w+)\(\1\b/;

/**
 * The chain's refusal inside an error, or undefined if it is something else. A revert is known by
 * its data, and a rejection by its JSON-RPC code together with its text.
 */
export function failureOf(error: unknown): Failure | undefined {
  const answer = rpcErrorOf(error);
  if (answer === undefined) return undefined;
  const details = isRecord(answer.data) ? answer.data : {};
  const data = [answer.data, details.data].find((each) => isHex(each));
  // The lines after the first are an explanation, which may name other errors.
  const [text = ""] = answer.message.split("\n");
  if (answer.code === 3 || text.startsWith("execution reverted")) {
    return data && revertOf(data, answer.message);
  }
  return rejectionOf(answer, text, data, details);
}

/** Undefined for a revert without data, about which nothing can be said. */
export function revertOf(data: Hex, message: string): Failure | undefined {
  if (data.length < 10) return undefined;
  const decoded = decodeTempoError(data);
  const names = decoded ? [decoded.error.name] : [];
  return { kind: "revert", names, args: decoded?.args, data, message };
}

function rejectionOf(
  { code, message }: RpcError,
  text: string,
  data: Hex | undefined,
  details: Record<string, unknown>,
): Failure | undefined {
  if (![...REJECTED, ...REJECTED_IN_SIMULATION].includes(code)) return undefined;
  const decoded = data && decodeTempoError(data);
  const recognised = [
    decoded?.error.name,
    PRECOMPILE_ERROR.exec(text)?.[1],
    ...Object.keys(REJECTIONS).filter((name) => REJECTIONS[name]?.test(text)),
  ].filter((name) => name !== undefined);
  const stated = [details.reason, details.name].filter((name) => typeof name === "string");
  const isStated = stated.length > 0 && (REJECTED.includes(code) || text.startsWith("Revm error"));
  if (recognised.length === 0 && !isStated) return undefined;
  const names = [...new Set([...stated, ...recognised])];
  return { kind: "rejection", names, args: decoded?.args, message };
}
