import { after } from "node:test";

import type { HardhatUserConfig } from "hardhat/config";

import { createTaskRunner, newKeyId, SHOP } from "./tasks.ts";

export const PAYER = `--expires 30d --limit AlphaUSD:100:1d --scope AlphaUSD:transfer@${SHOP}`;

/** A task runner whose sandbox stays open for the test file, so that no task has to open it again. */
export async function openSandbox(config?: HardhatUserConfig) {
  const tasks = createTaskRunner(config);
  const connection = await (await tasks.runtime()).network.create("tempoSandbox");
  after(async () => {
    await connection.close();
    tasks.remove();
  });

  async function authorize(options = "") {
    const id = newKeyId();
    await tasks.ok(`keychain:authorize ${id} ${options}`);
    return id;
  }
  return { ...tasks, connection, authorize };
}
