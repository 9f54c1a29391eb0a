import { decodeFunctionData, type Address, type Hash } from "viem";
import { accountKeychainAbi } from "../../protocol/abis/account-keychain.ts";
import { ACCOUNT_KEYCHAIN } from "../../protocol/addresses.ts";
import { lowerCase } from "../../protocol/bytes.ts";
import { callsOf, getTransaction } from "../connection/receipts.ts";
import type { Session } from "../connection/session.ts";
import { rpcErrorOf } from "../errors.ts";
import type { ScanOptions } from "../types/reports.ts";
import type { KeyReference } from "../types/values.ts";
import { functionFor } from "../values/selector.ts";
import { deployedGenesisTokens } from "../values/token.ts";
import { scanKeyEvents, type KeyLog } from "./events.ts";
import { readLimitTerms } from "./state.ts";

export interface LimitedTokens {
  /** Each token's last known limit, in the order of the grant. */
  limits: Map<Address, bigint | undefined>;
  /** False if the grant could not be read, so that there may be more. */
  complete: boolean;
}

/** The events that tell which keys there are and which limits they have. */
export async function scanGrants(
  session: Session,
  subject: { owner: Address; id?: Address },
  options?: ScanOptions,
): Promise<KeyLog[]> {
  return scanKeyEvents(session, subject, ["KeyAuthorized", "SpendingLimitUpdated"], options);
}

/** For one key. A node that has pruned its history leaves the list incomplete. */
export function scanGrant(
  session: Session,
  key: KeyReference,
  options?: ScanOptions,
): Promise<KeyLog[]> {
  return unlessPruned(scanGrants(session, key, options));
}

async function unlessPruned(scan: Promise<KeyLog[]>): Promise<KeyLog[]> {
  try {
    return await scan;
  } catch (error) {
    if (/prun|history.*available/i.test(rpcErrorOf(error)?.message ?? "")) return [];
    throw error;
  }
}

/** The chain keeps no list of a key's limits, so it is pieced together from the key's `grantLogs`. */
export async function findLimitedTokens(
  session: Session,
  key: KeyReference,
  grantLogs: readonly KeyLog[],
  options?: ScanOptions,
): Promise<LimitedTokens> {
  const authorized = grantLogs.find((log) => log.eventName === "KeyAuthorized");
  const granted = authorized && (await grantedLimits(session, key, authorized.transactionHash));
  const limits = new Map<Address, bigint | undefined>(
    granted?.map(({ token, amount }) => [lowerCase(token), amount]),
  );
  for (const log of grantLogs) {
    if (log.eventName !== "SpendingLimitUpdated") continue;
    limits.set(lowerCase(log.args.token), log.args.newLimit);
  }
  if (granted !== undefined) return { limits, complete: true };

  const spends = await unlessPruned(scanKeyEvents(session, key, ["AccessKeySpend"], options));
  const found = spends.flatMap(({ args }) => ("token" in args ? [lowerCase(args.token)] : []));
  for (const { address } of await deployedGenesisTokens(session)) {
    if ((await readLimitTerms(session, key, address)).limit > 0n) found.push(address);
  }
  for (const token of found) limits.set(token, limits.get(token));
  return { limits, complete: false };
}

/** Undefined if the transaction is gone, or if the owner's own code made the call (EIP-7702). */
async function grantedLimits(
  session: Session,
  { id }: KeyReference,
  hash: Hash,
): Promise<readonly { token: Address; amount: bigint }[] | undefined> {
  const transaction = await getTransaction(session, hash);
  if (transaction === null) return undefined;
  const grant = transaction.keyAuthorization;
  if (grant && lowerCase(grant.keyId) === id) {
    return grant.limits?.map(({ token, limit }) => ({ token, amount: BigInt(limit) })) ?? [];
  }
  for (const { to, data } of callsOf(transaction)) {
    if (to !== ACCOUNT_KEYCHAIN || !functionFor(accountKeychainAbi, data)) continue;
    const { functionName, args } = decodeFunctionData({ abi: accountKeychainAbi, data });
    if (functionName === "authorizeAdminKey" && lowerCase(args[0]) === id) return [];
    if (functionName !== "authorizeKey" || lowerCase(args[0]) !== id) continue;
    const terms = args.length === 5 ? { enforceLimits: args[3], limits: args[4] } : args[2];
    return terms.enforceLimits ? terms.limits : [];
  }
  return undefined;
}
