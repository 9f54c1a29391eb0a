// The node that scenarios run against: ours in process, one at a URL, or anvil.
import { setTimeout as sleep } from "node:timers/promises";
import { isHex } from "viem";
import type { Requester } from "../../support/http-provider.ts";

export type Target = Awaited<ReturnType<typeof connect>>;

/** `log` is anvil's output, the only place where it says why it discarded a transaction. */
export async function connect(provider: Requester, log?: string[]) {
  const rpc = (method, ...params) => provider.request({ method, params });
  /** anvil mines, and prints its log, some time after it has answered. Other nodes are asked once. */
  const eventually = async (probe) => {
    for (let tries = log ? 2000 : 0; tries > 0; tries--) {
      const found = await probe();
      if (found) return found;
      await sleep(5);
    }
    return probe();
  };
  const head = async () => Number((await rpc("eth_getBlockByNumber", "latest", false)).timestamp);
  const dropReason = (hash) =>
    eventually(() =>
      log?.findLast((line) => line.includes(hash) && /skipping/i.test(line))?.replace(hash, ""),
    );
  return { rpc, head, eventually, dropReason, chainId: Number(await rpc("eth_chainId")) };
}

/** Resolves to the JSON-RPC error, or to nothing. Any other failure still throws. */
export const errorOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => (typeof error.code === "number" ? error : Promise.reject(error)),
  );

export const dataOf = (error) => [error?.data, error?.data?.data].find((data) => isHex(data));
