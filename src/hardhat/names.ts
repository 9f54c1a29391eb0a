/** The plugin's id, which Hardhat shows in front of its errors. */
export const PLUGIN_ID = "hardhat-tempo";

/** The network whose chain is kept on disk between commands. */
export const SANDBOX_NETWORK = "tempoSandbox";

/** Where the sandbox keeps its chain, relative to the project's root. */
export const SANDBOX_STATE_FILE = ".tempo/sandbox.sqlite";
