import { randomInt } from "node:crypto";
import { maxUint256, type Account, type Address, type Chain, type LocalAccount } from "viem";
import type { Account as TempoAccount } from "viem/tempo";
import { tempoLocalnet } from "viem/tempo/chains";
import type { KeyAuthorization } from "ox/tempo";
import type { Queue } from "../../protocol/queue.ts";
import { isRecord } from "../../protocol/record.ts";
import type { TempoChain } from "../types/tempo.ts";
import { anvilGasLimit, type GasRequest } from "./anvil-gas.ts";
import { chainTime, nodeInfo, type NodeInfo } from "./node-info.ts";
import { callingKeys, oncePerSession, type Session } from "./session.ts";

/** What an access key adds to each transaction that does not say otherwise. */
export interface KeyDefaults {
  sponsor: LocalAccount | undefined;
  /** A sponsored transaction gets only a token that the user named. */
  feeToken: (isSponsored?: boolean) => Promise<Address | undefined>;
  /** The key's inline grant, for as long as it is not on chain. */
  pendingGrant: () => Promise<KeyAuthorization.Signed | undefined>;
  /** For a key with an inline grant, which two transactions at once must not both carry. */
  queue?: Queue | undefined;
}

/** By account rather than by client, so that they hold wherever `key.account` is passed. */
export const keyDefaults = new WeakMap<object, KeyDefaults>();

type Prepare = Extract<Chain["prepareTransactionRequest"], (...args: never) => unknown>;

interface TempoRequest extends GasRequest {
  account?: Account | Address | null | undefined;
  feePayer?: unknown;
  feeToken?: unknown;
  gas?: bigint | undefined;
  keyId?: unknown;
  nonce?: number | undefined;
  nonceKey?: unknown;
  parameters?: readonly string[] | undefined;
  validAfter?: number | undefined;
  validBefore?: number | undefined;
}

const [viemPrepare, phases] = tempoLocalnet.prepareTransactionRequest;

const { transactionRequest } = tempoLocalnet.formatters;

/** viem leaves the key out of a call, which would then run as the owner. The router puts it back. */
const formatRequest: typeof transactionRequest.format = (request, action) => {
  const formatted = transactionRequest.format(request, action);
  const { account, to, calls, keyId } = request as TempoRequest;
  // A call of mere bytecode is how libraries bundle reads.
  if (action === "call" && isAccessKey(account) && !keyId && (to || calls?.[0]?.to)) {
    callingKeys.set(formatted, account);
  }
  return formatted;
};

export function isAccessKey(account: unknown): account is TempoAccount.AccessKeyAccount {
  return isRecord(account) && account.source === "accessKey";
}

/** viem's Tempo chain, made to follow this node's clock and hardfork. */
export const chainOf = oncePerSession(async (session): Promise<TempoChain> => {
  const node = await nodeInfo(session);
  const prepare: Prepare = async (request, context) => {
    if (context.phase !== "beforeFillTransaction") return viemPrepare(request, context);
    const next = (draft: TempoRequest): Promise<unknown> =>
      viemPrepare(draft as typeof request, context);
    return (await withDefaults(session, node, request, next)) as typeof request;
  };
  const { extend: _, ...base } = tempoLocalnet;
  return {
    ...base,
    id: node.chainId,
    hardfork: node.hardfork.toLowerCase(),
    rpcUrls: { default: { http: [] } },
    formatters: {
      ...base.formatters,
      transactionRequest: { ...transactionRequest, format: formatRequest },
    },
    prepareTransactionRequest: [prepare, phases],
  };
});

async function withDefaults(
  session: Session,
  node: NodeInfo,
  given: TempoRequest,
  prepareAsViem: (request: TempoRequest) => Promise<unknown>,
): Promise<TempoRequest> {
  const { account } = given;
  const defaults = account && typeof account === "object" ? keyDefaults.get(account) : undefined;
  const feePayer = given.feePayer ?? defaults?.sponsor;
  // Nothing may be awaited before this: viem tells concurrent sends by their starting in one tick.
  const request = (await prepareAsViem({
    ...given,
    ...(feePayer === undefined ? {} : { feePayer }),
  })) as TempoRequest;

  if (request.nonceKey === maxUint256) await stampExpiringNonce(session, node, given, request);
  if (defaults !== undefined) {
    const feeToken = request.feeToken ?? (await defaults.feeToken(!!feePayer));
    if (feeToken !== undefined) request.feeToken = feeToken;
    const grant = request.keyAuthorization ?? (await defaults.pendingGrant());
    if (grant !== undefined) request.keyAuthorization = grant;
  }
  if (node.kind === "anvil" && request.parameters?.includes("gas")) {
    request.gas ??= await anvilGasLimit(session, request);
  }
  return request;
}

/** viem stamps these from the wall clock, and in a way that only T12 accepts. */
async function stampExpiringNonce(
  session: Session,
  { rules }: NodeInfo,
  given: TempoRequest,
  request: TempoRequest,
): Promise<void> {
  const now = Number(await chainTime(session));
  request.validBefore = given.validBefore ?? now + (rules.longExpiringNonces ? 270 : 27);
  if (rules.anyExpiringNonce || given.nonce !== undefined) return;
  // The nonce must be 0, so a random time in the past keeps equal transactions apart.
  request.nonce = 0;
  request.validAfter ??= randomInt(1, Math.max(2, Math.floor(now / 2)));
}
