import { overrideTask } from "hardhat/config";
import type { HardhatPlugin } from "hardhat/types/plugins";

import { PLUGIN_ID } from "../names.ts";

/** Hardhat's own tasks, where Tempo changes what they should say. */
export const taskOverrides: NonNullable<HardhatPlugin["tasks"]> = [
  overrideTask("node")
    .setAction(() => import("./node.ts"))
    .build(),
  overrideTask(["test", "solidity"])
    .setAction(() => import("./solidity-tests.ts"))
    .build(),
];

/** A plugin of its own, because only a project with Ignition has the task that it overrides. */
export const ignitionSupport: HardhatPlugin = {
  id: `${PLUGIN_ID}:ignition`,
  npmPackage: PLUGIN_ID,
  tasks: [
    overrideTask(["ignition", "deploy"])
      .setAction(() => import("./ignition-deploy.ts"))
      .build(),
  ],
};
