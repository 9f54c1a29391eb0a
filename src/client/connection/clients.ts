import {
  createClient,
  createWalletClient,
  custom,
  publicActions,
  walletActions,
  type WalletClient,
  type Account,
  type Client,
  type Transport,
} from "viem";
import { once } from "../../protocol/memoize.ts";
import type { TempoChain, TempoWalletClient } from "../types/tempo.ts";
import { chainOf, isAccessKey, keyDefaults } from "./chain.ts";
import { nodeInfo } from "./node-info.ts";
import { waitForReceipt } from "./receipts.ts";
import { requestDirectly, routeRequest } from "./router.ts";
import { oncePerSession, type RpcRequest, type Session } from "./session.ts";

const loadViemTempo = once(() => import("viem/tempo"));

/** `routed` is for the user's own requests; `direct` ones get past `keychain.as` and `suggest`. */
type Way = "routed" | "direct";

interface ClientSettings {
  chain: TempoChain;
  transport: Transport;
  pollingInterval?: number;
  cacheTime?: number;
}

export async function clientSettings(
  session: Session,
  way: Way,
  account?: Account,
): Promise<ClientSettings> {
  const key = isAccessKey(account) ? account : undefined;
  const provider = {
    request: (request: RpcRequest) =>
      way === "routed" ? routeRequest(session, request, key) : requestDirectly(session, request),
  };
  const { kind } = await nodeInfo(session);
  return {
    chain: await chainOf(session),
    transport: custom(provider, { retryCount: 0 }),
    ...(kind === "remote" ? {} : { pollingInterval: 50, cacheTime: 0 }),
  };
}

/** For the helpers' reads. A development node's last block may be old, so they run on the next. */
export const readerOf = oncePerSession(async (session): Promise<Client<Transport, TempoChain>> => {
  const { kind } = await nodeInfo(session);
  return createClient({
    ...(await clientSettings(session, "direct")),
    experimental_blockTag: kind === "remote" ? "latest" : "pending",
  });
});

/** A client for the user's own transactions. */
export async function signingClientFor(
  session: Session,
  account: Account,
): Promise<WalletClient<Transport, TempoChain, Account>> {
  const client = createWalletClient({
    ...(await clientSettings(session, "routed", account)),
    account,
  });
  const { queue, pendingGrant } = keyDefaults.get(account) ?? {};
  if (queue === undefined) return client;
  const { kind } = await nodeInfo(session);
  const queued: Pick<typeof client, "sendTransaction" | "sendTransactionSync"> = {
    sendTransactionSync: (request) => queue.run(() => client.sendTransactionSync(request)),
    sendTransaction: (request) =>
      queue.run(async () => {
        const hash = await client.sendTransaction(request);
        if (kind !== "local" && (await pendingGrant?.())) await waitForReceipt(session, hash);
        return hash;
      }),
  };
  // Extended twice, so that the contract actions go through the queued sends.
  const base = client.extend(() => queued);
  return base.extend(() => ({ ...walletActions(base), ...queued }));
}

/** The same with the public actions and Tempo's. */
export async function walletClientFor<account extends Account>(
  session: Session,
  account: account,
): Promise<TempoWalletClient<account>> {
  const { tempoActions } = await loadViemTempo();
  const client = (await signingClientFor(session, account))
    .extend(publicActions)
    .extend(tempoActions());
  return client as unknown as TempoWalletClient<account>;
}
