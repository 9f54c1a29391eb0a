import type { Address } from "viem";
import { lowerCase } from "../../protocol/bytes.ts";
import { KEY_TYPES } from "../../protocol/signatures/envelope.ts";
import { nodeInfo } from "../connection/node-info.ts";
import type { Session } from "../connection/session.ts";
import { resolveAccount } from "../connection/signers.ts";
import type { KeyInfo, LimitInfo, Remaining, ScanOptions } from "../types/reports.ts";
import type { AddressInput, KeyInput, TokenInput } from "../types/values.ts";
import { parseKey } from "../values/key.ts";
import { resolveToken } from "../values/token.ts";
import { checkScanOptions, type KeyLog } from "./events.ts";
import { findLimitedTokens, scanGrant, scanGrants } from "./limited-tokens.ts";
import {
  readIsAdmin,
  readKeyState,
  readLimitTerms,
  readRemaining,
  readScopes,
  type KeyState,
} from "./state.ts";

export async function getKey(
  session: Session,
  key: KeyInput,
  options?: ScanOptions,
): Promise<KeyInfo> {
  const scan = checkScanOptions(options);
  const state = await readKeyState(session, parseKey(key));
  const needsLogs = state.limited || state.status === "revoked";
  return describeKey(session, state, needsLogs ? await scanGrant(session, state, scan) : [], scan);
}

export async function listKeys(
  session: Session,
  account?: AddressInput,
  options?: ScanOptions,
): Promise<KeyInfo[]> {
  const scan = checkScanOptions(options);
  const owner = await resolveAccount(session, account, "owner");
  const logs = await scanGrants(session, { owner }, scan);
  const keys: KeyInfo[] = [];
  for (const [id, grantLogs] of Map.groupBy(logs, (log) => lowerCase(log.args.publicKey))) {
    const state = await readKeyState(session, { owner, id });
    keys.push(await describeKey(session, state, grantLogs, scan));
  }
  return keys;
}

async function describeKey(
  session: Session,
  state: KeyState,
  grantLogs: readonly KeyLog[],
  scan: ScanOptions,
): Promise<KeyInfo> {
  const { id, owner, status, expiry } = state;
  const authorized = grantLogs.find((log) => log.eventName === "KeyAuthorized");
  const tokens = state.limited ? await findLimitedTokens(session, state, grantLogs, scan) : null;
  const limits = [...(tokens?.limits ?? [])].map(([token, lastKnown]) =>
    readLimit(session, state, token, lastKnown),
  );
  const isUnlimited = expiry !== 0n && !state.limited;
  return {
    id,
    owner,
    status,
    type: state.type ?? (authorized && KEY_TYPES[authorized.args.signatureType]),
    expiry,
    limits: isUnlimited ? undefined : await Promise.all(limits),
    limitsComplete: tokens?.complete ?? true,
    admin: await readIsAdmin(session, state),
    scopes: await readScopes(session, state),
  };
}

/** T2 stores only what remains, so there the maximum is `lastKnown`. */
export async function readLimit(
  session: Session,
  key: KeyState,
  token: Address,
  lastKnown?: bigint,
): Promise<LimitInfo> {
  const left = await readRemaining(session, key, token);
  if (!(await nodeInfo(session)).rules.periodicLimits) {
    return { token, limit: lastKnown ?? left.remaining, ...left };
  }
  const { limit, period } = await readLimitTerms(session, key, token);
  // A limit set at T2 still has no stored maximum on a later fork.
  return { token, limit: limit || (lastKnown ?? 0n), ...(period > 0 ? { period } : {}), ...left };
}

export async function remaining(
  session: Session,
  key: KeyInput,
  token: TokenInput,
): Promise<Remaining> {
  const state = await readKeyState(session, parseKey(key));
  return readRemaining(session, state, await resolveToken(session, token, "token"));
}
