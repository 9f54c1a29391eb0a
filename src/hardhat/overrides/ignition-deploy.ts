import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";

/**
 * Ignition keeps no journal for a simulated network, but a chain in a state file lasts.
 *
 * `overrideTask` would need Ignition as a conditional dependency, and Hardhat then warns every
 * project that has it installed but not listed.
 */
export function keepIgnitionJournal({
  config,
  globalOptions,
  tasks,
}: HardhatRuntimeEnvironment): void {
  const network = config.networks[globalOptions.network ?? "default"];
  if (network?.type !== "edr-simulated" || network.tempo?.stateFile === undefined) return;
  if (network.tempo.settings.discardChanges) return;
  const deploy = tasks.rootTasks.get("ignition")?.subtasks.get("deploy");
  if (deploy === undefined) return;
  const run = deploy.run.bind(deploy);
  deploy.run = (args) => run({ ...args, writeLocalhostDeployment: true });
}
