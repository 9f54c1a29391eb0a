import { AsyncLocalStorage } from "node:async_hooks";

import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";

const creatingServer = new AsyncLocalStorage<true>();

/** Hardhat does not tell a plugin that a connection is for its JSON-RPC server. */
export function noteServers({ network }: HardhatRuntimeEnvironment): void {
  const createServer = network.createServer.bind(network);
  network.createServer = (...args) => creatingServer.run(true, () => createServer(...args));
}

/** Whether the connection that is being made is one that Hardhat will serve. */
export function isForServer(): boolean {
  return creatingServer.getStore() === true;
}
