import { toHex, type Address, type Hash, type Hex } from "viem";
import { ACCOUNT_KEYCHAIN, hasTokenPrefix, PATH_USD } from "../../protocol/addresses.ts";
import { max } from "../../protocol/bigint.ts";
import { lowerCase, MAX_UINT128 } from "../../protocol/bytes.ts";
import { feeFor } from "../../protocol/fee.ts";
import { nodeInfo } from "../connection/node-info.ts";
import {
  callsOf,
  getReceipt,
  getTransaction,
  transfersOf,
  waitForReceipt,
  type RpcReceipt,
  type Transfer,
} from "../connection/receipts.ts";
import type { Session } from "../connection/session.ts";
import { resolveAccount } from "../connection/signers.ts";
import { describeAddress } from "../describe.ts";
import { InputError, rpcErrorOf, TempoClientError } from "../errors.ts";
import type { Suggestion, SuggestOptions } from "../types/keychain.ts";
import type { Call, Scope } from "../types/values.ts";
import { parseFields } from "../values/fields.ts";
import { balanceOf, firstUsdToken } from "../values/token.ts";
import { countedCustodians, debitsOf, totalsOf, type Debit } from "./debits.ts";
import { mergeScopes, scopeFor } from "./scopes.ts";
import { runWithFee } from "./simulate.ts";

/** What one of the owner's transactions would need from a key. */
interface Usage {
  calls: Call[];
  debits: Debit[];
  /** The fee token that the transaction asked for, and the one that it paid in. */
  namedFeeToken: Address | undefined;
  paidFeeToken: Address | undefined;
  /** The fee under a key, and how much more than that must be free when it starts. */
  fee: bigint;
  reserve: bigint;
}

/** What signing with a passkey and checking scopes and limits add to a transaction, at most. */
const KEY_GAS = 45_000n;
const KEY_GAS_PER_CALL = 25_000n;
/** Enough for an empty call, even as an account's first. */
const PROBE_GAS = 300_000n;

export async function suggest(
  session: Session,
  fn: () => unknown,
  options?: SuggestOptions,
): Promise<Suggestion> {
  if (typeof fn !== "function") throw new InputError("fn", "expected a function to run.");
  const fields = parseFields(options, ["owner", "sponsor"], "options");
  const { rules } = await nodeInfo(session);
  const owner = await resolveAccount(session, fields.owner, "owner");
  const usages = await recordUsages(session, owner, fn);

  const payments = usages.flatMap(({ debits }) => debits);
  const totals = fields.sponsor
    ? totalsOf(payments)
    : await withFees(session, owner, payments, usages);
  for (const [token, limit] of totals) {
    if (limit <= MAX_UINT128) continue;
    throw new TempoClientError(
      `No limit can cover this run: it approves an unlimited amount of ${await describeAddress(session, token)}, and a limit counts approvals. Approve the amount needed.`,
    );
  }
  const limits = [...totals].map(([token, limit]) => ({ token, limit }));
  if (!rules.callScopes) return { limits };
  return { limits, scopes: mergeScopes(uniqueScopes(usages.flatMap(({ calls }) => calls))) };
}

function uniqueScopes(calls: readonly Call[]): Scope[] {
  return [...new Map(calls.map(scopeFor).map((scope) => [JSON.stringify(scope), scope])).values()];
}

/** Reads each transaction as soon as it is mined, in case `fn` goes back to a snapshot. */
async function recordUsages(session: Session, owner: Address, fn: () => unknown): Promise<Usage[]> {
  const sent: (Usage | Error | undefined | Hash)[] = [];
  const watcher = async (hash: Hash): Promise<void> => {
    const receipt = await getReceipt(session, hash);
    sent.push(receipt === null ? hash : await usageOf(session, owner, receipt));
  };
  session.watchers.add(watcher);
  try {
    await fn();
  } finally {
    session.watchers.delete(watcher);
  }
  const usages: Usage[] = [];
  for (const each of sent) {
    const isPending = typeof each === "string";
    const usage = isPending
      ? await usageOf(session, owner, await waitForReceipt(session, each))
      : each;
    if (usage instanceof Error) throw usage;
    if (usage !== undefined) usages.push(usage);
  }
  return usages;
}

/** An error is returned, not thrown, so that it does not reach `fn` as the failure of a send. */
async function usageOf(
  session: Session,
  owner: Address,
  receipt: RpcReceipt,
): Promise<Usage | Error | undefined> {
  if (lowerCase(receipt.from) !== owner || receipt.status !== "0x1") return undefined;
  const transaction = (await getTransaction(session, receipt.transactionHash)) ?? {};
  const calls: Call[] = [];
  for (const { to, data } of callsOf(transaction)) {
    // The ban on deployments came with scopes.
    if (to === undefined && !(await nodeInfo(session)).rules.callScopes) continue;
    if (to === undefined || to === ACCOUNT_KEYCHAIN) {
      return new TempoClientError(
        `No policy can cover this run: the owner ${to ? "manages keys" : "deploys a contract"} in it, which a limited key cannot do. Do that before the run, or from another account.`,
      );
    }
    calls.push({ to, data });
  }

  const { payments, fee } = transfersOf(receipt);
  const price = max(
    BigInt(receipt.effectiveGasPrice),
    BigInt(await session.rpc<Hex>("eth_gasPrice")),
  );
  const gasUsed = BigInt(receipt.gasUsed);
  const paysFee = fee === undefined || fee.from === owner;
  return {
    calls,
    debits: await debitsIn(session, owner, calls, payments, BigInt(receipt.blockNumber)),
    namedFeeToken: transaction.feeToken ? lowerCase(transaction.feeToken) : undefined,
    paidFeeToken: fee?.token,
    fee: paysFee ? feeFor(gasUsed + KEY_GAS + KEY_GAS_PER_CALL * BigInt(calls.length), price) : 0n,
    reserve: paysFee ? feeFor(BigInt(transaction.gas ?? gasUsed) - gasUsed, price) : 0n,
  };
}

/** Calls to tokens say what they spend. What the precompiles took is exact only in the logs. */
async function debitsIn(
  session: Session,
  owner: Address,
  calls: readonly Call[],
  payments: readonly Transfer[],
  blockNumber: bigint,
): Promise<Debit[]> {
  const planned = await debitsOf(session, owner, calls, blockNumber - 1n);
  const direct = planned.filter((_, index) => hasTokenPrefix(calls[index]?.to ?? "0x"));
  const custodians = await countedCustodians(session);
  const calledOwnCode = calls.some(({ to }) => to === owner);
  const taken = payments.filter(
    ({ from, to }) =>
      from === owner &&
      (calledOwnCode || (custodians.includes(to) && calls.some((call) => call.to === to))),
  );
  return [...direct.filter((debit) => debit !== undefined), ...taken];
}

/** A key pays in its first limited USD token, so that one must have room for the fees. */
async function withFees(
  session: Session,
  owner: Address,
  payments: readonly Debit[],
  usages: readonly Usage[],
): Promise<Map<Address, bigint>> {
  const paying = usages.filter(({ fee }) => fee > 0n);
  const unnamed = paying.filter(({ namedFeeToken }) => namedFeeToken === undefined);
  const paid = (unnamed[0] ?? paying[0])?.paidFeeToken ?? PATH_USD;
  const first = await firstUsdToken(session, [...totalsOf(payments).keys()]);
  const fits =
    first !== undefined &&
    (first === paid || (await canPayFees(session, owner, first, budgetOf(unnamed))));
  const usual = fits ? first : paid;
  const byToken = Map.groupBy(paying, ({ namedFeeToken }) => namedFeeToken ?? usual);
  const fees = [...byToken].map(([token, own]) => ({ token, amount: budgetOf(own) }));
  const lead = byToken.has(usual) && !fits ? [{ token: usual, amount: 0n }] : [];
  return totalsOf([...lead, ...payments, ...fees]);
}

function budgetOf(usages: readonly Usage[]): bigint {
  const reserve = usages.map((usage) => usage.reserve).reduce(max, 0n);
  return usages.reduce((sum, { fee }) => sum + fee, reserve);
}

/** The run may have spent all of the token, or the token may have no fee pool. */
async function canPayFees(
  session: Session,
  owner: Address,
  token: Address,
  budget: bigint,
): Promise<boolean> {
  if ((await balanceOf(session, token, owner)) < budget) return false;
  const request = { from: owner, feeToken: token, calls: [{ to: owner }], gas: toHex(PROBE_GAS) };
  const price = BigInt(await session.rpc<Hex>("eth_gasPrice"));
  return runWithFee(session, request, price, undefined).then(
    () => true,
    (error: unknown) => (rpcErrorOf(error) === undefined ? Promise.reject(error) : false),
  );
}
