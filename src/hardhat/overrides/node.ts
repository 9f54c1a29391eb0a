import { styleText } from "node:util";

import { HardhatPluginError } from "hardhat/plugins";
import type { EdrNetworkConfigOverride } from "hardhat/types/config";
import type { NetworkHooks } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";
import type { TaskArguments, TaskOverrideActionFunction } from "hardhat/types/tasks";

import { banner } from "../log/banner.ts";
import { PLUGIN_ID } from "../names.ts";
import { guardHttp } from "./http-guard.ts";

/** How Hardhat's task marks a number that was not given. */
const ABSENT = -1;

/** Serves a Tempo network under Tempo's banner; Hardhat's would give each account 10000 ETH. */
const node: TaskOverrideActionFunction = async (args, hre, runSuper) => {
  const network = hre.globalOptions.network ?? "node";
  const config = hre.config.networks[network];
  if (config?.type !== "edr-simulated" || config.tempo === undefined) return await runSuper(args);

  // createServer does not hand out the connection that it makes.
  const { promise: connected, resolve } = Promise.withResolvers<NetworkConnection<string>>();
  const capture: Partial<NetworkHooks> = {
    async newConnection(context, next) {
      const connection = await next(context);
      resolve(connection);
      return connection;
    },
  };
  hre.hooks.registerHandlers("network", capture);
  const params = { network, chainType: args.chainType, override: overrideFrom(args) };
  const server = await hre.network
    .createServer(params, args.hostname, args.port)
    .finally(() => hre.hooks.unregisterHandlers("network", capture));

  const connection = await connected;
  const facts = await banner(connection);
  await connection.provider.request({ method: "hardhat_setLoggingEnabled", params: [true] });
  const { address, port } = await server.listen();
  const stopGuarding = guardHttp(port);
  // Scripts wait for this line, so it is Hardhat's own.
  const started = `Started HTTP and WebSocket JSON-RPC server at http://${address}:${port}/`;
  console.log(`${styleText("green", started)}\n\n${facts}`);
  await server.afterClosed();
  stopGuarding();
  await connection.close();
};

export default node;

function overrideFrom({ chainId, fork, forkBlockNumber }: TaskArguments): EdrNetworkConfigOverride {
  if (fork === undefined && forkBlockNumber !== ABSENT) {
    throw new HardhatPluginError(PLUGIN_ID, "--fork-block-number needs --fork");
  }
  const pinned = forkBlockNumber === ABSENT ? {} : { blockNumber: forkBlockNumber };
  return {
    ...(chainId !== ABSENT && { chainId }),
    ...(fork !== undefined && { forking: { enabled: true, url: fork, ...pinned } }),
  };
}
