import type { HookContext } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";
import type { HardhatPlugin } from "hardhat/types/plugins";

/**
 * Runs another plugin's `newConnection` hook on a copy of a connection, and returns the copy with
 * what the plugin added. The connection itself stays as it is.
 */
export async function connectStandIn(
  plugin: HardhatPlugin,
  context: HookContext,
  connection: NetworkConnection<string>,
  changes: object = {},
): Promise<NetworkConnection<string>> {
  const hooks = await (await plugin.hookHandlers?.network?.())?.default();
  const standIn = { ...connection, provider: connection.provider, ...changes };
  const connected = await hooks?.newConnection?.(context, async () => standIn);
  if (connected === undefined) throw new Error(`This version of ${plugin.id} is not supported.`);
  return connected;
}
