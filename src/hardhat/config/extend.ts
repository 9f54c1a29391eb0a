import type { HardhatUserConfig, NetworkUserConfig } from "hardhat/types/config";

import { SANDBOX_NETWORK, SANDBOX_STATE_FILE } from "../names.ts";

/** Makes Hardhat's two built-in simulated networks Tempo, and adds the sandbox. */
export function addTempoNetworks(config: HardhatUserConfig): HardhatUserConfig {
  const networks = { ...config.networks };
  for (const name of ["default", "node"]) {
    const network = networks[name];
    if (network?.type === "edr-simulated") {
      networks[name] = { ...network, tempo: network.tempo ?? true };
    }
  }
  networks[SANDBOX_NETWORK] = sandbox(networks[SANDBOX_NETWORK]);
  for (const [name, network] of Object.entries(networks)) networks[name] = withFastBlocks(network);
  return { ...config, networks };
}

/** Hardhat refuses an interval under a second unless blocks may share one, as Tempo's do. */
function withFastBlocks(network: NetworkUserConfig): NetworkUserConfig {
  // The config is not validated yet, so a network may be anything.
  if (network?.type !== "edr-simulated" || !network.tempo) return network;
  const interval = network.mining?.interval ?? 0;
  const fast = interval !== 0 && [interval].flat().some((millis) => millis < 1000);
  return fast ? { allowBlocksWithSameTimestamp: true, ...network } : network;
}

/** The user may adjust the sandbox, and it still remembers. */
function sandbox(written: NetworkUserConfig | undefined): NetworkUserConfig {
  if (written?.type === "http") return written;
  const tempo = written?.tempo === true ? {} : (written?.tempo ?? {});
  return {
    type: "edr-simulated",
    ...written,
    tempo: typeof tempo === "object" ? { stateFile: SANDBOX_STATE_FILE, ...tempo } : tempo,
  };
}
