import { fileURLToPath } from "node:url";

import hardhatToolboxViem from "@nomicfoundation/hardhat-toolbox-viem";
import hardhatTempo from "hardhat-tempo";
import { defineConfig } from "hardhat/config";

const solc = { version: "0.8.39", path: fileURLToPath(import.meta.resolve("solc/soljson.js")) };

export default defineConfig({
  plugins: [hardhatTempo, hardhatToolboxViem],
  solidity: solc,
});
