import { createClient, type Hash } from "viem";
import { sendTransaction } from "viem/actions";
import type { z_TransactionRequestTempo as TransactionRequestTempo } from "viem/tempo";
import { TransactionRequest } from "ox/tempo";
import { isHex } from "../../protocol/bytes.ts";
import { Queue } from "../../protocol/queue.ts";
import { isRecord } from "../../protocol/record.ts";
import { paramsOf, SEND_METHODS } from "../../protocol/traffic.ts";
import { clientSettings } from "../connection/clients.ts";
import { nodeAccounts } from "../connection/node-info.ts";
import { waitForReceipt } from "../connection/receipts.ts";
import { withRoute } from "../connection/router.ts";
import { KEYLESS_METHODS, type Route, type Session } from "../connection/session.ts";
import { InputError, rpcErrorOf, TempoClientError } from "../errors.ts";
import type { AccessKey } from "../types/keychain.ts";
import type { KeyInput } from "../types/values.ts";
import { signingKey } from "./access-key.ts";
import { resolvePayingKey } from "./fees.ts";
import { readRawTransaction, type KeyedTransaction } from "./signed-transaction.ts";
import { callUnderKey, underKey } from "./keyed-call.ts";
import { simulateUnderKey } from "./keyed-simulation.ts";
import { requireKeySimulation } from "./simulate.ts";

const SIMULATIONS = ["eth_call", "eth_estimateGas", "eth_fillTransaction"];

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
  const sender = session.options.from ?? (await nodeAccounts(session))[0];
  const send = await senderFor(session, key);

  return async (request, next) => {
    const { method } = request;
    if (method === "eth_getTransactionByHash") return withTopLevelCall(await next(request));
    if (KEYLESS_METHODS.has(method)) {
      return next(await simulateUnderKey({ session, key, defaults, sender }, request));
    }
    const [first, ...rest] = paramsOf(request);
    const transaction = await transactionIn(method, first);
    // A call of mere bytecode, without a sender, is how libraries bundle reads.
    const isDeployless = method === "eth_call" && !transaction?.to && !transaction?.calls;
    const from = transaction?.from ?? (isDeployless ? undefined : sender);
    if (transaction === undefined || transaction.keyId || from?.toLowerCase() !== key.owner) {
      return next(request);
    }

    if (SEND_METHODS.has(method)) {
      const hash = await send(transaction);
      return method.endsWith("Sync") ? waitForReceipt(session, hash) : hash;
    }
    if (!SIMULATIONS.includes(method)) return next(request);
    if (method === "eth_call") return callUnderKey(session, key, defaults, request, next);
    const keyed = await underKey(key, defaults, transaction);
    if (method === "eth_estimateGas") return next({ method, params: [keyed, ...rest] });
    // A fill must suit the caller's own signature, but the key's refusal comes first.
    await next({ method: "eth_estimateGas", params: [keyed] });
    return next(request);
  };
}

/** The caller sent a plain transaction, and may insist on its fields, as Ignition does. */
function withTopLevelCall(transaction: unknown): unknown {
  if (!isRecord(transaction) || !Array.isArray(transaction.calls)) return transaction;
  const [call]: unknown[] = transaction.calls;
  if (!isRecord(call)) return transaction;
  return { to: call.to, value: call.value, input: call.input, ...transaction };
}

/** Sends one at a time on the account's own nonce, which ethers and Ignition keep track of. */
async function senderFor(
  session: Session,
  { account }: AccessKey,
): Promise<(transaction: KeyedTransaction) => Promise<Hash>> {
  const client = createClient({ ...(await clientSettings(session, "direct")), account });
  const queue = new Queue();
  return (transaction) =>
    queue
      .run(() => sendTransaction(client, toViemRequest(transaction)))
      .catch(
        // The caller spoke JSON-RPC, and expects the node's error rather than viem's.
        (error: unknown) => Promise.reject(rpcErrorOf(error) ?? error),
      );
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

/** A raw transaction that the owner's own key signed is taken apart, for the key to sign anew. */
async function transactionIn(
  method: string,
  first: unknown,
): Promise<KeyedTransaction | undefined> {
  if (isRecord(first)) return first;
  if (!SEND_METHODS.has(method) || !isHex(first)) return undefined;
  // The node has the words for a transaction that cannot be decoded.
  const signed = await readRawTransaction(first).catch(() => undefined);
  if (signed === undefined) return undefined;
  const { delegates, ...transaction } = signed;
  if (!delegates || transaction.keyId) return transaction;
  throw new TempoClientError(
    "keychain.as cannot take over a signed transaction that has delegations. Send it before or after.",
  );
}
