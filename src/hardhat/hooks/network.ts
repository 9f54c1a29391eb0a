import type { NetworkHooks } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";

import { lazyViem } from "../network/lazy-viem.ts";
import type { LocalChain } from "../network/local-chain.ts";

export default async (): Promise<Partial<NetworkHooks>> => {
  const chains = new WeakMap<NetworkConnection<string>, LocalChain>();

  return {
    async newConnection(context, next) {
      const connection = await next(context);
      connection.viem ??= lazyViem(context, connection);
      await import("../../client/chai.ts");
      const network = connection.networkConfig;
      if (network.type === "http") {
        if (network.tempo === false) return connection;
        const { attachToRemote } = await import("../network/remote-chain.ts");
        await attachToRemote(context, connection, network);
      } else if (network.tempo !== undefined) {
        const { startLocalChain } = await import("../network/local-chain.ts");
        chains.set(connection, await startLocalChain(context, connection, network, network.tempo));
      }
      return connection;
    },

    onRequest: (context, connection, request, next) =>
      chains.get(connection)?.respond(request) ?? next(context, connection, request),

    async closeConnection(context, connection, next) {
      await chains.get(connection)?.close();
      await next(context, connection);
    },
  };
};
