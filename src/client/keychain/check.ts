import type { Hex } from "viem";
import { selectorOf } from "../../protocol/abi/shape.ts";
import { PATH_USD } from "../../protocol/addresses.ts";
import { formatTime, printable } from "../../protocol/format.ts";
import type { KeyDefaults } from "../connection/chain.ts";
import type { Session } from "../connection/session.ts";
import { preferredFeeToken } from "../connection/signers.ts";
import { describeAmount, describeScope } from "../describe.ts";
import { rpcErrorOf } from "../errors.ts";
import { failureOf } from "../failure.ts";
import type { CheckResult } from "../types/reports.ts";
import type { Call, KeyInput, Scope } from "../types/values.ts";
import { resolveCalls } from "../values/call.ts";
import { contractAt } from "../values/target.ts";
import type { Debit } from "./debits.ts";
import { feeFor, resolvePayingKey } from "./fees.ts";
import { firstRefusedCall, mergeScopes, scopeFor } from "./scopes.ts";
import { keyFields, requireKeySimulation } from "./simulate.ts";
import { describeStatus } from "./state.ts";
import { findOverspend, readTerms, type Overspend, type Terms } from "./terms.ts";

type Refusal = Omit<CheckResult, "allowed">;

const STATUS_ERRORS = {
  unknown: "KeyNotFound",
  revoked: "KeyAlreadyRevoked",
  expired: "KeyExpired",
};
/** The pool's bounds, which a simulation does not apply. */
const EXPIRY_MARGIN = 3n;
const MAX_CALLS = 32;

/** The node's simulation decides. The key's rules are read only to say why, and what would help. */
export async function check(
  session: Session,
  input: KeyInput,
  given: unknown,
): Promise<CheckResult> {
  await requireKeySimulation(session, "keychain.check");
  const { key, defaults } = await resolvePayingKey(session, input);
  const calls = await resolveCalls(session, given);
  const terms = await readTerms(session, key, await defaults.pendingGrant());
  const refusal =
    (await admissionRefusal(session, terms, calls)) ??
    (await simulate(session, terms, defaults, calls));
  if (refusal !== undefined) return { allowed: false, ...refusal };
  const what = calls.length === 1 ? "this call" : `these ${calls.length} calls`;
  return { allowed: true, explanation: `The key can send ${what} now.` };
}

async function admissionRefusal(
  session: Session,
  terms: Terms,
  calls: readonly Call[],
): Promise<Refusal | undefined> {
  const keyRefusal = { rule: "key", remedy: { action: "authorize" } } as const;
  if (terms.status !== "active") {
    const since = terms.status === "expired" ? ` since ${formatTime(terms.expiry)}` : "";
    const explanation = `${describeStatus(terms)}${since}.`;
    return { ...keyRefusal, error: STATUS_ERRORS[terms.status], explanation };
  }
  const tip = await session.rpc<{ timestamp: Hex }>("eth_getBlockByNumber", "latest", false);
  if (terms.expiry <= BigInt(tip.timestamp) + EXPIRY_MARGIN) {
    const explanation = `The key expires at ${formatTime(terms.expiry)}, and the pool takes nothing from a key in its last ${EXPIRY_MARGIN} seconds.`;
    return { ...keyRefusal, error: "KeyExpired", explanation };
  }
  if (calls.length <= MAX_CALLS) return undefined;
  const explanation = `A transaction holds at most ${MAX_CALLS} calls, and this has ${calls.length}.`;
  return { rule: "call", error: "TooManyCalls", explanation };
}

async function simulate(
  session: Session,
  terms: Terms,
  defaults: KeyDefaults,
  calls: readonly Call[],
): Promise<Refusal | undefined> {
  const type = terms.type ?? "secp256k1";
  const request = { ...(await keyFields({ ...terms, type }, defaults)), calls };
  let fee: Debit | undefined;
  try {
    // An estimate is free of charge, so the fee needs a second run, at a price.
    const gas = await session.rpc<Hex>("eth_estimateGas", request);
    if (defaults.sponsor !== undefined) return undefined;
    const price = await session.rpc<Hex>("eth_gasPrice");
    const token =
      (await defaults.feeToken()) ?? (await preferredFeeToken(session, terms.owner)) ?? PATH_USD;
    fee = { token, amount: feeFor(BigInt(gas), BigInt(price)) };
    const overspend = await overspendWithFee(session, terms, calls, fee);
    if (overspend !== undefined) return await limitRefusal(session, overspend, fee);
    const priced = { ...request, gas, maxFeePerGas: price, maxPriorityFeePerGas: price };
    await session.rpc("eth_call", priced, "latest");
    return undefined;
  } catch (error) {
    return explainFailure(session, terms, calls, error, fee);
  }
}

async function overspendWithFee(
  session: Session,
  terms: Terms,
  calls: readonly Call[],
  fee: Debit,
): Promise<Overspend | undefined> {
  const limit = await terms.limitIn(fee.token);
  const overspend = await findOverspend(session, terms, calls, fee);
  // Other tokens have passed the simulation, which knows better than an estimate from calldata.
  if (overspend?.token === fee.token) return overspend;
  return fee.amount > limit.remaining ? { ...limit, needed: 0n } : undefined;
}

async function explainFailure(
  session: Session,
  terms: Terms,
  calls: readonly Call[],
  error: unknown,
  fee: Debit | undefined,
): Promise<Refusal> {
  const answer = rpcErrorOf(error);
  const failure = failureOf(error);
  const isHalt = answer?.code === 3 || /revert|out of gas|EVM error/i.test(answer?.message ?? "");
  if (answer === undefined || (failure === undefined && !isHalt)) throw error;

  const name = failure?.names[0] ?? (await contractError(session, calls, failure?.data));
  const refused = terms.scopes && firstRefusedCall(terms.scopes, calls);
  if (name === "CallNotAllowed" && terms.scopes && refused) {
    return scopeRefusal(session, terms.scopes, calls, refused);
  }
  const overspend =
    name === "SpendingLimitExceeded" && (await findOverspend(session, terms, calls));
  if (overspend) return limitRefusal(session, overspend);
  const explanation = answer.message.split("\n").map(printable).join("\n");
  const isFee = failure?.kind === "rejection" && fee !== undefined;
  const rule = isFee ? "fee" : name === "SpendingLimitExceeded" ? "limit" : "call";
  return { rule, error: name, explanation };
}

/** The name of a contract's own error, if one of the targets declares it. */
async function contractError(
  session: Session,
  calls: readonly Call[],
  data: Hex | undefined,
): Promise<string> {
  for (const { to } of calls) {
    const errors = (await contractAt(session, to))?.abi.filter((item) => item.type === "error");
    const match = errors?.find((item) => data?.startsWith(selectorOf(item)));
    if (match !== undefined) return match.name;
  }
  return "Reverted";
}

async function scopeRefusal(
  session: Session,
  scopes: readonly Scope[],
  calls: readonly Call[],
  refused: Call,
): Promise<Refusal> {
  const needed = scopeFor(refused);
  const onTarget = scopes.filter(({ address }) => address === needed.address);
  const shown = onTarget.length > 0 ? onTarget : scopes;
  const allowed = await Promise.all(shown.map((scope) => describeScope(session, scope)));
  const position =
    calls.length > 1 ? `Call ${calls.indexOf(refused) + 1} of ${calls.length}` : "The call";
  return {
    rule: "scope",
    error: "CallNotAllowed",
    explanation: `${position}, ${await describeScope(session, needed)}, is outside the key's scopes, which allow ${allowed.join("; ") || "nothing"}.`,
    remedy: { action: "allow", scopes: mergeScopes([...onTarget, needed]) },
  };
}

/** Room in a suggested limit for the fee, when the simulation stopped before that was known. */
const FEE_ALLOWANCE = 50_000n;

async function limitRefusal(session: Session, over: Overspend, fee?: Debit): Promise<Refusal> {
  const { token, remaining, periodEnd, needed, limit } = over;
  const amount = (units: bigint): Promise<string> => describeAmount(session, token, units);
  const until = periodEnd > 0n ? ` until ${formatTime(periodEnd)}` : "";
  const needs = [
    ...(needed > 0n ? [`this needs ${await amount(needed)}`] : []),
    ...(fee ? [`the fee sets aside up to ${await amount(fee.amount)}`] : []),
  ];
  // Setting a limit also refills it, so the present one may be enough.
  const total = needed + (fee ? 2n * fee.amount : FEE_ALLOWANCE);
  return {
    rule: fee ? "fee" : "limit",
    error: "SpendingLimitExceeded",
    explanation: `The key may spend ${await amount(remaining)} more${until}, and ${needs.join(", and ")}.`,
    remedy: { action: "set-limit", token, limit: total > limit ? total : limit },
  };
}
