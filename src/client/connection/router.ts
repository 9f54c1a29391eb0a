import { AsyncLocalStorage } from "node:async_hooks";
import type { Hash } from "viem";
import type { Account } from "viem/tempo";
import { once } from "../../protocol/memoize.ts";
import { isHex, lowerCase, wordToHex } from "../../protocol/bytes.ts";
import { placeholderSignature } from "../../protocol/impersonation.ts";
import { isRecord } from "../../protocol/record.ts";
import { failedRequests, noteSender, paramsOf, SEND_METHODS } from "../../protocol/traffic.ts";
import {
  callingKeys,
  KEYLESS_METHODS,
  type Route,
  type RpcRequest,
  type Session,
} from "./session.ts";

const loadNodeInfo = once(() => import("./node-info.ts"));

/** The routes opened on the way to the running code, outermost first. */
const enclosingRoutes = new AsyncLocalStorage<{ session: Session; route: Route }[]>();
/** Collects the transactions that the running code sends. */
const enclosingSends = new AsyncLocalStorage<Hash[]>();

/** The way of every request that the connection's users make. `clientKey` is their client's account. */
export async function routeRequest(
  session: Session,
  request: RpcRequest,
  clientKey?: Account.AccessKeyAccount,
): Promise<unknown> {
  const toNode = async (final: RpcRequest): Promise<unknown> => {
    const isUnsigned = final.method.startsWith("eth_sendTransaction");
    return requestDirectly(session, isUnsigned ? await withSponsor(session, final) : final);
  };
  const answer = activeRoutes(session).reduce<typeof toNode>(
    (next, route) => (passed) => route(passed, next),
    toNode,
  );
  const [first] = paramsOf(request);
  const callingKey = isRecord(first) ? callingKeys.get(first) : undefined;
  const key = KEYLESS_METHODS.has(request.method) ? clientKey : callingKey;
  const result = await (key ? session.callAsKey(key, request, answer) : answer(request));
  if (SEND_METHODS.has(request.method)) {
    const hash = (isRecord(result) ? result.transactionHash : result) as Hash;
    enclosingSends.getStore()?.push(hash);
    await Promise.all([...session.watchers].map((watcher) => watcher(hash)));
  }
  return result;
}

/**
 * When the node signs for the sender, viem does not ask a sponsor's own account to sign. Having that
 * account is consent enough for a local chain to stand in for it.
 */
async function withSponsor(session: Session, request: RpcRequest): Promise<RpcRequest> {
  const [transaction, ...rest] = paramsOf(request);
  if (!isRecord(transaction) || transaction.feePayerSignature) return request;
  const sponsor = transaction.feePayer;
  if (!isRecord(sponsor) || sponsor.type !== "local" || !isHex(sponsor.address, 20)) return request;
  const { nodeAccounts, probeNode } = await loadNodeInfo();
  if ((await probeNode(session))?.kind !== "local") return request;
  const address = lowerCase(sponsor.address);
  if ((await nodeAccounts(session)).includes(address)) return request;
  await session.rpc("tempo_allowPlaceholder", address);
  const { r, s } = placeholderSignature(address);
  const feePayerSignature = { r: wordToHex(r), s: wordToHex(s), yParity: "0x0" };
  return { method: request.method, params: [{ ...transaction, feePayerSignature }, ...rest] };
}

/** Runs `fn`, and adds the hash of each transaction that it sends to `sent`. */
export function collectSends<Result>(sent: Hash[], fn: () => Result): Result {
  return enclosingSends.run(sent, fn);
}

/** Skips the routes, but still notes what matchers need: who sent last, and which request failed. */
export async function requestDirectly(session: Session, request: RpcRequest): Promise<unknown> {
  try {
    return await session.request(request);
  } catch (error) {
    if (isRecord(error)) failedRequests.set(error, { endpoint: session, request });
    throw error;
  } finally {
    if (SEND_METHODS.has(request.method)) noteSender(session);
  }
}

/** Runs `fn` with the connection's requests passing through `route`. */
export async function withRoute<Result>(
  session: Session,
  route: Route,
  fn: () => Result,
): Promise<Awaited<Result>> {
  session.routes.push(route);
  try {
    return await enclosingRoutes.run(
      [...(enclosingRoutes.getStore() ?? []), { session, route }],
      fn,
    );
  } finally {
    session.routes.splice(session.routes.indexOf(route), 1);
  }
}

/**
 * The asynchronous context keeps concurrent routes apart, and holds for a send that `fn` did not
 * await. A request that has lost its context, say in a job queue, takes every open route: slipping
 * through to the owner's own key would be worse.
 */
function activeRoutes(session: Session): Route[] {
  const enclosing = enclosingRoutes.getStore()?.filter((each) => each.session === session);
  return enclosing?.length ? enclosing.map(({ route }) => route) : session.routes;
}
