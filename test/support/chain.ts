import { encodeFunctionData, erc20Abi, toHex } from "viem";

import { ALPHA_USD } from "./addresses.ts";
import { assemble, initCodeFor } from "./evm/bytecode.ts";
import { devAccount, startNode } from "./node.ts";

export * from "./addresses.ts";

export const [ALICE, BOB, CAROL] = [0, 1, 2].map((i) => devAccount(i).address.toLowerCase());
export const STRANGER = `0x${"5a".repeat(20)}`;
export const GWEI = 10n ** 9n;

export function transferCall(to = BOB, amount = 1n, token = ALPHA_USD) {
  const data = encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [to, amount] });
  return { to: token, data };
}

/** A transfer signed as a Tempo transaction, with everything filled in but for what `fields` says. */
export function signTransfer(fields = {}, account = devAccount(0)) {
  const usual = { chainId: 31337, nonce: 0, gas: 1_000_000n, maxFeePerGas: 20n * GWEI };
  return account.signTransaction({ type: "tempo", calls: [transferCall()], ...usual, ...fields });
}

/** `startNode`, with shorthands over raw requests. */
export function startChain(options = {}, embedding = {}) {
  const started = startNode(options, embedding);
  const { rpc } = started;
  const block = (id = "latest", full = false) =>
    rpc("eth_getBlockByNumber", typeof id === "number" ? toHex(id) : id, full);
  const receipt = (hash) => rpc("eth_getTransactionReceipt", hash);
  const send = (request) => rpc("eth_sendTransaction", { from: ALICE, ...request });
  return {
    ...started,
    block,
    receipt,
    send,
    sendSigned: async (...args) => rpc("eth_sendRawTransaction", await signTransfer(...args)),
    height: async () => Number(await rpc("eth_blockNumber")),
    time: async (id = "latest") => Number((await block(id)).timestamp),
    balanceOf: (holder, address = ALPHA_USD, at = {}) =>
      started.client.readContract({
        address,
        abi: erc20Abi,
        functionName: "balanceOf",
        args: [holder],
        ...at,
      }),
    deploy: async (...program) => {
      const hash = await send({ data: toHex(initCodeFor(assemble(...program))) });
      return (await receipt(hash)).contractAddress;
    },
  };
}
