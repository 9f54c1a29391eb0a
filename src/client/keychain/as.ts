import { createClient, type Hash, type Hex } from "viem";
import { sendTransaction } from "viem/actions";
import type { z_TransactionRequestTempo as TransactionRequestTempo } from "viem/tempo";
import { TransactionRequest } from "ox/tempo";
import { isHex } from "../../protocol/bytes.ts";
import { clientSettings } from "../connection/clients.ts";
import { nodeAccounts } from "../connection/node-info.ts";
import { callsOf, waitForReceipt } from "../connection/receipts.ts";
import { withRoute } from "../connection/router.ts";
import type { Route, Session } from "../connection/session.ts";
import { InputError, isRecord, rpcErrorOf, TempoClientError } from "../errors.ts";
import { failureOf } from "../failure.ts";
import type { AccessKey } from "../types/keychain.ts";
import type { KeyInput } from "../types/values.ts";
import { signingKey } from "./access-key.ts";
import { resolvePayingKey } from "./fees.ts";
import { readRawTransaction, type KeyedTransaction } from "./raw-transaction.ts";
import { isRead } from "./read-only.ts";
import { keyFields, requireKeySimulation } from "./simulate.ts";

export async function runAs<Result>(
  session: Session,
  input: KeyInput,
  fn: () => Result,
): Promise<Awaited<Result>> {
  if (typeof fn !== "function") throw new InputError("fn", "expected a function to run.");
  await requireKeySimulation(session, "keychain.as");
  return withRoute(session, await routeThrough(session, await signingKey(session, input)), fn);
}

async function routeThrough(session: Session, key: AccessKey): Promise<Route> {
  const { defaults } = await resolvePayingKey(session, key);
  const [defaultSender] = await nodeAccounts(session);
  const send = await senderFor(session, key);

  return async (request, next) => {
    const { method } = request;
    const [first, ...rest]: unknown[] = Array.isArray(request.params) ? request.params : [];
    if (method.startsWith("eth_sendRawTransaction") && isHex(first)) {
      await refuseRootSignature(key, first);
    }
    if (!isRecord(first)) return next(request);
    const transaction: KeyedTransaction = first;
    const isSend = method === "eth_sendTransaction" || method === "eth_sendTransactionSync";
    const from = transaction.from ?? (method === "eth_call" ? undefined : defaultSender);
    if (from?.toLowerCase() !== key.owner || transaction.keyId) return next(request);

    if (isSend) {
      const hash = await send(transaction);
      return method.endsWith("Sync") ? waitForReceipt(session, hash) : hash;
    }
    if (method !== "eth_call" && method !== "eth_estimateGas") return next(request);
    const { feeToken, ...signing } = await keyFields(key, defaults);
    // A key signs only type 0x76, whatever type the caller's library assumed.
    const { type: _, gasPrice: __, ...given } = first;
    const keyed = { feeToken, ...given, ...signing, ...creationAsBatch(transaction) };
    try {
      return await next({ method, params: [keyed, ...rest] });
    } catch (error) {
      // Reading needs no key, so a view must not fail for being outside the key's scopes.
      const isKeyFailure = failureOf(error)?.kind === "rejection" || isScopeFailure(error);
      if (method === "eth_call" && isKeyFailure && (await isRead(session, transaction))) {
        return next(request);
      }
      throw error;
    }
  };
}

function isScopeFailure(error: unknown): boolean {
  return failureOf(error)?.names.includes("CallNotAllowed") ?? false;
}

/** A request of type 0x76 can name a contract creation only among its `calls`. */
function creationAsBatch(transaction: KeyedTransaction): object {
  if (transaction.to || transaction.calls) return {};
  const calls = callsOf(transaction).map(({ data }) => ({ to: null, data }));
  return { calls, data: undefined, input: undefined };
}

/** Sends one at a time on the account's own nonce, which ethers and Ignition keep track of. */
async function senderFor(
  session: Session,
  { account }: AccessKey,
): Promise<(transaction: KeyedTransaction) => Promise<Hash>> {
  const client = createClient({ ...(await clientSettings(session, "direct")), account });
  let previous: Promise<unknown> = Promise.resolve();
  return (transaction) => {
    const sent = previous.then(() => sendTransaction(client, toViemRequest(transaction)));
    previous = sent.catch(() => undefined);
    // The caller spoke JSON-RPC, and expects the node's error rather than viem's.
    return sent.catch((error: unknown) => Promise.reject(rpcErrorOf(error) ?? error));
  };
}

function toViemRequest(transaction: KeyedTransaction): TransactionRequestTempo {
  const {
    from: _,
    type: __,
    to,
    data,
    input,
    value,
    gasPrice,
    nonce,
    ...request
  } = TransactionRequest.fromRpc(transaction as TransactionRequest.Rpc);
  const topLevel =
    to || !request.calls ? [{ to: to ?? undefined, data: data ?? input, value }] : [];
  return {
    nonceKey: 0n,
    ...(gasPrice === undefined ? {} : { maxFeePerGas: gasPrice, maxPriorityFeePerGas: gasPrice }),
    ...(request as TransactionRequestTempo),
    ...(nonce === undefined ? {} : { nonce: Number(nonce) }),
    calls: [...(request.calls ?? []), ...topLevel],
  };
}

async function refuseRootSignature(key: AccessKey, raw: Hex): Promise<void> {
  // The node has the words for a transaction that cannot be decoded.
  const signed = await readRawTransaction(raw).catch(() => undefined);
  if (signed?.from !== key.owner || signed.keyId !== undefined) return;
  throw new TempoClientError(
    "keychain.as cannot put a transaction under the key once the owner's own key has signed it. Send it from the owner's address, not from a local account, or use key.client.",
  );
}
