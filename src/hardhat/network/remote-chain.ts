import type { HttpNetworkConfig } from "hardhat/types/config";
import type { HookContext } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";
import type { RequestArguments } from "hardhat/types/providers";
import type { Chain } from "viem";

import { attachHelpers } from "./helpers.ts";
import { chainFinders } from "./viem.ts";

/** Tempo's development node uses this id, and so do those of other chains. */
const DEV_CHAIN_ID = 1337;

/**
 * Adds the helpers to an `http` connection. Its node may be any chain, which should see no request
 * that it would not see without the plugin; so Tempo is recognised from the answers to what
 * hardhat-viem asks anyway. Only a development node that could be either is asked outright.
 */
export function attachToRemote(
  context: HookContext,
  connection: NetworkConnection<string>,
  network: HttpNetworkConfig,
): void {
  const send = connection.provider.request.bind(connection.provider);
  let isTempo = network.tempo;
  let isAnvil = false;

  async function request(args: RequestArguments): Promise<unknown> {
    const result = await send(args);
    if (args.method === "hardhat_metadata" && result?.tempo !== undefined) isTempo ??= true;
    if (args.method === "hardhat_metadata") isAnvil = /^anvil/i.test(result?.clientVersion);
    if (args.method === "anvil_nodeInfo") isAnvil = true;
    return result;
  }

  const client = attachHelpers(context, connection, { request }, undefined);

  async function recognise({ id, name }: Chain): Promise<boolean> {
    if (isTempo !== undefined) return isTempo;
    if (isAnvil || id === DEV_CHAIN_ID) return (await client.probe()) !== undefined;
    return name.startsWith("Tempo");
  }

  chainFinders.set(connection, async (plain) => {
    isTempo ??= await recognise((await plain.getPublicClient()).chain);
    return isTempo ? await client.getChain() : undefined;
  });
}
