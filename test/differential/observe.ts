import { keccak256, type Hex } from "viem";
import type { Requester } from "../support/http-provider.ts";
import type { Call } from "./world.ts";

/** What a user can see of one transaction. */
export interface Observation {
  outcome: "success" | "reverted" | "rejected";
  gasUsed?: number;
  logs: { address: Hex; topics: Hex[]; data: Hex }[];
  /** The revert data. */
  output?: Hex;
}

/** Resolves to the JSON-RPC error, if there is one. Other failures still throw. */
const errorOf = (request: Promise<unknown>): Promise<any> =>
  request.then(
    () => undefined,
    (error) =>
      typeof error.code === "number" && error.code !== -32603 ? error : Promise.reject(error),
  );

async function revertData(node: Requester, hash: Hex): Promise<Hex> {
  const options = { disableStack: true, disableMemory: true, disableStorage: true };
  const trace = await node.request({ method: "debug_traceTransaction", params: [hash, options] });
  return `0x${trace.returnValue.replace(/^0x/, "")}`;
}

/** Sends `raw` to a node that mines on request, and makes one block at `time`. */
export async function observe(
  node: Requester,
  raw: Hex,
  time: number,
): Promise<{ seen: Observation; refusal?: string }> {
  const hash = keccak256(raw);
  await node.request({ method: "evm_setNextBlockTimestamp", params: [time] });
  const error = await errorOf(node.request({ method: "eth_sendRawTransaction", params: [raw] }));
  await node.request({ method: "evm_mine" });
  const receipt = await node.request({ method: "eth_getTransactionReceipt", params: [hash] });
  if (!receipt) {
    // anvil answers most invalid transactions with a hash, and leaves them out of the block.
    if (!error) await node.request({ method: "hardhat_dropTransaction", params: [hash] });
    return { seen: { outcome: "rejected", logs: [] }, refusal: error?.message };
  }
  const logs = receipt.logs.map(({ address, topics, data }: any) => ({ address, topics, data }));
  const mined = { gasUsed: Number(receipt.gasUsed), logs };
  if (receipt.status === "0x1") return { seen: { outcome: "success", ...mined } };
  return { seen: { outcome: "reverted", ...mined, output: await revertData(node, hash) } };
}

/** What a view returns, or the data that it reverts with. */
export async function observeCall(node: Requester, { to, data }: Call): Promise<string> {
  const request = node.request({ method: "eth_call", params: [{ to, data }, "latest"] });
  const error = await errorOf(request);
  return error ? `reverts ${error.data ?? "0x"}` : request;
}
