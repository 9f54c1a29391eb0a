import { HardhatPluginError } from "hardhat/plugins";
import type { EdrNetworkConfig } from "hardhat/types/config";
import type { HookContext } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";
import type { JsonRpcRequest, JsonRpcResponse } from "hardhat/types/providers";

import { ExecutionFailure } from "../../node/chain/failure.ts";
import { createTempoNode, type TempoNode, type TempoNodeOptions } from "../../node/index.ts";
import type { Hardfork } from "../../protocol/hardforks.ts";
import type { TempoConfig } from "../config/types.ts";
import { NOT_AN_OP_CHAIN } from "../config/validate.ts";
import { PLUGIN_ID } from "../names.ts";
import { SolidityError } from "../solidity/failure.ts";
import { attachHelpers } from "./helpers.ts";
import { Monitor } from "./monitor.ts";
import { nodeOptions } from "./node-options.ts";
import { chainFinders } from "./viem.ts";
import { warnOfBypassedPlugins } from "./warnings.ts";

/** The Tempo chain that answers in place of a connection's simulated network. */
export interface LocalChain {
  respond(request: JsonRpcRequest): Promise<JsonRpcResponse>;
  close(): Promise<void>;
}

export async function startLocalChain(
  context: HookContext,
  connection: NetworkConnection<string>,
  network: EdrNetworkConfig,
  tempo: TempoConfig,
): Promise<LocalChain> {
  if (connection.chainType === "op") throw new HardhatPluginError(PLUGIN_ID, NOT_AN_OP_CHAIN);
  await warnOfBypassedPlugins(context);

  const monitor: Monitor = new Monitor(context, {
    gasStats: await context.hooks.hasHandlers("network", "onGasMeasurement"),
    logging: tempo.loggingEnabled,
    node: () => node,
  });
  const options = await nodeOptions(context, network, tempo);
  const { node, hardfork } = await startNode(connection.networkName, options, monitor);

  const { provider } = connection;
  node.on("message", (message) => {
    provider.emit("message", message);
    // Hardhat's own network emits this older event too.
    provider.emit("notification", message.data);
  });
  const request = provider.request.bind(provider);
  const client = attachHelpers(context, connection, { request }, hardfork);
  chainFinders.set(connection, () => client.getChain());

  return {
    respond: (request) => respond(node, monitor, request),
    async close() {
      await monitor.backlog;
      await node.close();
    },
  };
}

/** A state file or a fork opens in the background; the first answer tells whether it did. */
async function startNode(
  networkName: string,
  options: TempoNodeOptions,
  { watch }: Monitor,
): Promise<{ node: TempoNode; hardfork: Hardfork }> {
  let node: TempoNode | undefined;
  try {
    node = createTempoNode(options, { watch });
    const metadata = await node.request({ method: "hardhat_metadata" });
    return { node, hardfork: (metadata as { tempo: { hardfork: Hardfork } }).tempo.hardfork };
  } catch (error) {
    await node?.close();
    if (!(error instanceof Error)) throw error;
    const message = `The network "${networkName}" could not start. ${error.message}`;
    throw new HardhatPluginError(PLUGIN_ID, message, error);
  }
}

async function respond(
  node: TempoNode,
  monitor: Monitor,
  { id, method, params }: JsonRpcRequest,
): Promise<JsonRpcResponse> {
  monitor.logRequest(method);
  try {
    const result = await node.request({ method, params });
    if (method === "hardhat_setLoggingEnabled" && Array.isArray(params))
      monitor.logging = params[0];
    return { jsonrpc: "2.0", id, result };
  } catch (error) {
    if (error instanceof ExecutionFailure) {
      throw new SolidityError(error, await monitor.explain(error));
    }
    if (!isRpcError(error)) throw error;
    const { code, message, data } = error;
    monitor.logFailure(message);
    // Returned, so that Hardhat makes its own ProviderError of it.
    return { jsonrpc: "2.0", id, error: { code, message, data } };
  } finally {
    if (monitor.backlog !== undefined) await monitor.backlog;
  }
}

function isRpcError(error: unknown): error is Error & { code: number; data?: unknown } {
  return error instanceof Error && "code" in error && typeof error.code === "number";
}
