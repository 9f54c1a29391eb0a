import { createClient, type Address, type Hash, type LocalAccount } from "viem";
import { sendTransaction } from "viem/actions";
import { TempoClientError } from "../errors.ts";
import { failureOf } from "../failure.ts";
import type { Call } from "../types/values.ts";
import { clientSettings } from "./clients.ts";
import { nodeAccounts, nodeInfo } from "./node-info.ts";
import { waitForReceipt, type RpcReceipt } from "./receipts.ts";
import { requestDirectly } from "./router.ts";
import type { Session } from "./session.ts";
import { resolveSponsor, signerFor } from "./signers.ts";

/** Sends calls as one transaction under the account's own key, and waits until it has succeeded. */
export async function sendAs(
  session: Session,
  from: Address,
  calls: readonly Call[],
): Promise<RpcReceipt> {
  const { kind } = await nodeInfo(session);
  const hash = await submit(session, from, calls);
  // With mining off, a helper that waited for the user's next block would wait for ever.
  if (kind === "local" && (await session.rpc("hardhat_getAutomine")) === false) {
    await session.rpc("evm_mine");
  }
  const receipt = await waitForReceipt(session, hash);
  if (receipt.status === "0x1") return receipt;
  throw Object.assign(new TempoClientError(`Transaction ${hash} was mined, and reverted.`), {
    transactionHash: hash,
  });
}

async function submit(session: Session, from: Address, given: readonly Call[]): Promise<Hash> {
  const calls = given.map(({ to, data }) => ({ to, data }));
  const [call, ...more] = calls;
  if (more.length === 0 && (await nodeAccounts(session)).includes(from)) {
    // A plain transaction suits every signer behind the provider, a hardware wallet included.
    const request = { method: "eth_sendTransaction", params: [{ from, ...call }] };
    return (await requestDirectly(session, request)) as Hash;
  }
  const account = await signerFor(session, from, "to send this transaction");
  const client = createClient(await clientSettings(session, "direct"));
  const send = (feePayer?: LocalAccount): Promise<Hash> =>
    sendTransaction(client, { account, calls, nonceKey: 0n, ...(feePayer ? { feePayer } : {}) });
  try {
    return await send();
  } catch (error) {
    // On a local chain any address may own keys, so one that cannot pay is sponsored.
    const isBroke = failureOf(error)?.names.includes("InsufficientFeeTokenBalance");
    if (!isBroke || (await nodeInfo(session)).kind !== "local") throw error;
    return send(await resolveSponsor(session, true, from));
  }
}
