import type { HardhatViemHelpers, WalletClient } from "@nomicfoundation/hardhat-viem/types";
import type { Chain } from "viem";

type Helpers = HardhatViemHelpers<string>;
type Clients = Parameters<Helpers["getContractAt"]>[2];

/**
 * Gives hardhat-viem's clients Tempo's chain config, without which they can neither sign with an
 * access key nor read a Tempo receipt. `getChain` answers undefined if the network is not Tempo.
 *
 * The methods change in place, because other plugins keep a reference to the object.
 */
export function useTempoChain(viem: Helpers, getChain: () => Promise<Chain | undefined>): void {
  const plain = { ...viem };
  let firstWallet: WalletClient | undefined;

  async function withChain<Config extends { chain?: Chain | undefined }>(
    config: Config | undefined,
  ): Promise<Config | { chain: Chain } | undefined> {
    const chain = config?.chain ?? (await getChain());
    return chain === undefined ? config : { ...config, chain };
  }

  // The contract helpers make their default clients without going through the methods below.
  async function withClients<Config extends Clients>(config: Config): Promise<Config> {
    const chain = await getChain();
    if (chain === undefined) return config;
    const wallet =
      config?.client?.wallet ?? (firstWallet ??= (await plain.getWalletClients({ chain }))[0]);
    const reader = config?.client?.public ?? (await plain.getPublicClient({ chain }));
    return { ...config, client: { public: reader, wallet } };
  }

  viem.getPublicClient = async (config) => plain.getPublicClient(await withChain(config));
  viem.getTestClient = async (config) => plain.getTestClient(await withChain(config));
  viem.getWalletClients = async (config) => plain.getWalletClients(await withChain(config));
  viem.getWalletClient = async (address, config) =>
    plain.getWalletClient(address, await withChain(config));
  viem.getContractAt = async (name, address, config) =>
    plain.getContractAt(name, address, await withClients(config));
  viem.deployContract = async (name, args, config) =>
    plain.deployContract(name, args, await withClients(config));
  viem.sendDeploymentTransaction = async (name, args, config) =>
    plain.sendDeploymentTransaction(name, args, await withClients(config));
}
