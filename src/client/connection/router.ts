import { AsyncLocalStorage } from "node:async_hooks";
import type { Hash } from "viem";
import { causesOf, isRecord } from "../errors.ts";
import type { Route, RpcRequest, Session } from "./session.ts";

export const SEND_METHODS = new Set([
  "eth_sendTransaction",
  "eth_sendTransactionSync",
  "eth_sendRawTransaction",
  "eth_sendRawTransactionSync",
]);

/** The routes opened on the way to the running code, outermost first. */
const enclosingRoutes = new AsyncLocalStorage<Route[]>();
const failedRequests = new WeakMap<object, FailedRequest>();
/** Sessions that have sent a transaction, the latest sender last. */
const senders = new Set<WeakRef<Session>>();
const senderRefs = new WeakMap<Session, WeakRef<Session>>();

export interface FailedRequest {
  session: Session;
  request: RpcRequest;
}

/** The way of every request that the connection's users make. */
export async function routeRequest(session: Session, request: RpcRequest): Promise<unknown> {
  const toNode = async (final: RpcRequest): Promise<unknown> => {
    if (final.method.startsWith("eth_sendTransaction")) await admitSponsor(session, final);
    return requestDirectly(session, final);
  };
  const answer = activeRoutes(session).reduce<typeof toNode>(
    (next, route) => (passed) => route(passed, next),
    toNode,
  );
  const result = await answer(request);
  if (session.watchers.size > 0 && SEND_METHODS.has(request.method)) {
    const hash = (isRecord(result) ? result.transactionHash : result) as Hash;
    await Promise.all([...session.watchers].map((watcher) => watcher(hash)));
  }
  return result;
}

/**
 * When the node signs for the sender, viem does not ask a sponsor's own account to sign. Having that
 * account is consent enough for a local chain to stand in for it.
 */
async function admitSponsor(session: Session, { params }: RpcRequest): Promise<void> {
  const [transaction]: unknown[] = Array.isArray(params) ? params : [];
  const sponsor = isRecord(transaction) ? transaction.feePayer : undefined;
  if (!isRecord(sponsor) || sponsor.type !== "local") return;
  const { probeNode } = await import("./node-info.ts");
  if ((await probeNode(session))?.kind !== "local") return;
  await session.rpc("hardhat_impersonateAccount", sponsor.address);
}

/** Skips the routes, but still notes what matchers need: who sent last, and which request failed. */
export async function requestDirectly(session: Session, request: RpcRequest): Promise<unknown> {
  if (SEND_METHODS.has(request.method)) noteSender(session);
  try {
    return await session.options.provider.request(request);
  } catch (error) {
    if (isRecord(error)) failedRequests.set(error, { session, request });
    throw error;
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
    return await enclosingRoutes.run([...(enclosingRoutes.getStore() ?? []), route], fn);
  } finally {
    session.routes.splice(session.routes.indexOf(route), 1);
  }
}

/**
 * The asynchronous context keeps concurrent routes apart. A request that has lost its context, say
 * in a job queue, takes every open route: slipping through to the owner's own key would be worse.
 */
function activeRoutes(session: Session): Route[] {
  if (session.routes.length === 0) return [];
  const enclosing = enclosingRoutes.getStore()?.filter((route) => session.routes.includes(route));
  return enclosing?.length ? enclosing : session.routes;
}

export function failedRequestOf(error: unknown): FailedRequest | undefined {
  return causesOf(error)
    .map((cause) => failedRequests.get(cause))
    .findLast((failed) => failed !== undefined);
}

function noteSender(session: Session): void {
  const ref = senderRefs.get(session) ?? new WeakRef(session);
  senderRefs.set(session, ref);
  senders.delete(ref);
  senders.add(ref);
}

/** The sessions that a bare transaction hash may belong to, likeliest first. */
export function recentSenders(): Session[] {
  for (const ref of senders) if (ref.deref() === undefined) senders.delete(ref);
  return [...senders].flatMap((ref) => ref.deref() ?? []).reverse();
}
