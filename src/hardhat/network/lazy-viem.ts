import type { HardhatViemHelpers } from "@nomicfoundation/hardhat-viem/types";
import type { HookContext } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";

type Helpers = HardhatViemHelpers<string>;

/**
 * `connection.viem` for a project that does not list hardhat-viem. As a plugin dependency it would
 * load viem with the first connection, and a project on ethers would start a second later.
 */
export function lazyViem(context: HookContext, connection: NetworkConnection<string>): Helpers {
  let loading: Promise<Helpers> | undefined;
  const viem = (): Promise<Helpers> => (loading ??= loadViem(context, connection));
  return {
    getPublicClient: async (...args) => (await viem()).getPublicClient(...args),
    getTestClient: async (...args) => (await viem()).getTestClient(...args),
    getWalletClients: async (...args) => (await viem()).getWalletClients(...args),
    getWalletClient: async (...args) => (await viem()).getWalletClient(...args),
    getContractAt: async (...args) => (await viem()).getContractAt(...args),
    deployContract: async (...args) => (await viem()).deployContract(...args),
    sendDeploymentTransaction: async (...args) => (await viem()).sendDeploymentTransaction(...args),
  };
}

/** Runs hardhat-viem's own hook, on a stand-in that leaves the connection's `viem` in place. */
async function loadViem(
  context: HookContext,
  connection: NetworkConnection<string>,
): Promise<Helpers> {
  const { default: plugin } = await import("@nomicfoundation/hardhat-viem");
  const hooks = await (await plugin.hookHandlers?.network?.())?.default();
  const standIn = { ...connection, provider: connection.provider };
  const connected = await hooks?.newConnection?.(context, async () => standIn);
  if (connected === undefined) throw new Error("This version of hardhat-viem is not supported.");
  return connected.viem;
}
