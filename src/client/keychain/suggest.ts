import type { Address, Hash, Hex } from "viem";
import { ACCOUNT_KEYCHAIN, hasTokenPrefix, PATH_USD } from "../../protocol/addresses.ts";
import { lowerCase, MAX_UINT128 } from "../../protocol/bytes.ts";
import { feeFor } from "../../protocol/fee.ts";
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
import { InputError, TempoClientError } from "../errors.ts";
import type { SuggestOptions } from "../types/keychain.ts";
import type { Call, Limit, Scope } from "../types/values.ts";
import { parseFields } from "../values/fields.ts";
import { firstUsdToken } from "../values/token.ts";
import { countedCustodians, debitsOf, totalsOf, type Debit } from "./debits.ts";
import { requireRule } from "./grant.ts";
import { mergeScopes, scopeFor } from "./scopes.ts";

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

export async function suggest(
  session: Session,
  fn: () => unknown,
  options?: SuggestOptions,
): Promise<{ limits: Limit[]; scopes: Scope[] }> {
  if (typeof fn !== "function") throw new InputError("fn", "expected a function to run.");
  const fields = parseFields(options, ["owner", "sponsor"], "options");
  await requireRule(session, "callScopes", "fn", "a suggested policy");
  const usages = await record(session, await resolveAccount(session, fields.owner, "owner"), fn);

  const totals = totalsOf(usages.flatMap(({ debits }) => debits));
  if (!fields.sponsor) await addFees(session, totals, usages);
  for (const [token, limit] of totals) {
    if (limit <= MAX_UINT128) continue;
    throw new TempoClientError(
      `No limit can cover this run: it approves an unlimited amount of ${await describeAddress(session, token)}, and a limit counts approvals. Approve the amount needed.`,
    );
  }
  return {
    limits: [...totals].map(([token, limit]) => ({ token, limit })),
    scopes: mergeScopes(uniqueScopes(usages.flatMap(({ calls }) => calls))),
  };
}

function uniqueScopes(calls: readonly Call[]): Scope[] {
  return [...new Map(calls.map(scopeFor).map((scope) => [JSON.stringify(scope), scope])).values()];
}

/** Reads each transaction as soon as it is mined, in case `fn` goes back to a snapshot. */
async function record(session: Session, owner: Address, fn: () => unknown): Promise<Usage[]> {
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
async function addFees(
  session: Session,
  totals: Map<Address, bigint>,
  usages: readonly Usage[],
): Promise<void> {
  const paying = usages.filter(({ fee }) => fee > 0n);
  const usual = (await firstUsdToken(session, [...totals.keys()])) ?? paying[0]?.paidFeeToken;
  const byToken = Map.groupBy(paying, ({ namedFeeToken }) => namedFeeToken ?? usual ?? PATH_USD);
  for (const [token, own] of byToken) {
    const fees = own.reduce((sum, { fee }) => sum + fee, 0n);
    const reserve = own.map((usage) => usage.reserve).reduce(max);
    totals.set(token, (totals.get(token) ?? 0n) + fees + reserve);
  }
}

function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}
