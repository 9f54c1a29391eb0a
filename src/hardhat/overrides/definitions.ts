import { overrideTask } from "hardhat/config";
import type { HardhatPlugin } from "hardhat/types/plugins";

/** Hardhat's own tasks, where Tempo changes what they should say. */
export const taskOverrides: NonNullable<HardhatPlugin["tasks"]> = [
  overrideTask("node")
    .setAction(() => import("./node.ts"))
    .build(),
  overrideTask(["test", "solidity"])
    .setAction(() => import("./solidity-tests.ts"))
    .build(),
];
