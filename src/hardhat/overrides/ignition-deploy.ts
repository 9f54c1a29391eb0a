import type { TaskOverrideActionFunction } from "hardhat/types/tasks";

/** Ignition keeps no journal for a simulated network, but a chain in a state file lasts. */
const deploy: TaskOverrideActionFunction = async (args, hre, runSuper) => {
  const network = hre.config.networks[hre.globalOptions.network ?? "default"];
  const lasts = network?.type === "edr-simulated" && network.tempo?.stateFile !== undefined;
  return await runSuper(lasts ? { ...args, writeLocalhostDeployment: true } : args);
};

export default deploy;
