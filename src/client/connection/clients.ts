import {
  createClient,
  createWalletClient,
  custom,
  publicActions,
  type Account,
  type Client,
  type Transport,
} from "viem";
import type { TempoChain, TempoWalletClient } from "../types/tempo.ts";
import { chainOf } from "./chain.ts";
import { nodeInfo } from "./node-info.ts";
import { requestDirectly, routeRequest } from "./router.ts";
import { oncePerSession, type RpcRequest, type Session } from "./session.ts";

/** `routed` is for the user's own requests; `direct` ones get past `keychain.as` and `suggest`. */
type Way = "routed" | "direct";

interface ClientSettings {
  chain: TempoChain;
  transport: Transport;
  pollingInterval?: number;
  cacheTime?: number;
}

export async function clientSettings(session: Session, way: Way): Promise<ClientSettings> {
  const send = way === "routed" ? routeRequest : requestDirectly;
  const provider = { request: (request: RpcRequest) => send(session, request) };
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

/** A client to hand to the user. */
export async function walletClientFor<account extends Account>(
  session: Session,
  account: account,
): Promise<TempoWalletClient<account>> {
  const { tempoActions } = await import("viem/tempo");
  const settings = await clientSettings(session, "routed");
  const client: TempoWalletClient = createWalletClient({ ...settings, account })
    .extend(publicActions)
    .extend(tempoActions());
  return client as unknown as TempoWalletClient<account>;
}
