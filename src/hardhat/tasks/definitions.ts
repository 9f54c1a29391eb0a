import type { HardhatPlugin } from "hardhat/types/plugins";

/** The `keychain:*` and `tempo:*` tasks. Every command loads this file, so actions are lazy. */
export const taskDefinitions: NonNullable<HardhatPlugin["tasks"]> = [];
