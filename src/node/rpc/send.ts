import { bytesToHex, type Hex } from "../../protocol/bytes.ts";
import { ErrorCode } from "../../protocol/error-codes.ts";
import type { Chain } from "../chain/chain.ts";
import { RpcError } from "../chain/errors.ts";
import { fillTransaction } from "../chain/simulation/fill.ts";
import { bytes, count, optional } from "../chain/input.ts";
import { SYNC_SEND_TIMEOUT_MS } from "../chain/limits.ts";
import { closedError } from "../chain/session.ts";
import { submit } from "../chain/mining/submit.ts";
import { signRequest } from "../chain/wallet.ts";
import { decodeTransaction } from "../transaction/decode.ts";
import { receiptOf } from "./blocks.ts";
import { Later, type Methods } from "./method.ts";
import { requestToSign, transactionRequest } from "./read-request.ts";
import { envelopeJson } from "./transaction-json.ts";

async function sendRaw(
  chain: Chain,
  raw: Uint8Array,
  throwOnFailure = chain.settings.throwOnTransactionFailures,
): Promise<Hex> {
  const transaction = decodeTransaction(raw, chain.accounts);
  const failure = await submit(chain, transaction);
  if (failure !== undefined && throwOnFailure) throw failure;
  return transaction.hash;
}

function sign(chain: Chain, request: unknown): Promise<Uint8Array> {
  return signRequest(chain, requestToSign(request, "transaction"));
}

export const sendMethods: Methods = {
  eth_sendRawTransaction: ({ chain }, [raw]) => sendRaw(chain, bytes(raw, "transaction")),

  /** EIP-7966. As on the node, a timeout can shorten the wait but not lengthen it. */
  async eth_sendRawTransactionSync({ chain }, [raw, timeout]) {
    const wanted = optional(count)(timeout, "timeout") || SYNC_SEND_TIMEOUT_MS;
    const hash = await sendRaw(
      chain,
      bytes(raw, "transaction"),
      chain.settings.throwOnSyncFailures,
    );
    const millis = Math.min(wanted, SYNC_SEND_TIMEOUT_MS);
    return receiptOf(chain, hash) ?? new Later(waitForReceipt(chain, hash, millis));
  },

  eth_sendTransaction: async ({ chain }, [request]) => sendRaw(chain, await sign(chain, request)),

  eth_signTransaction: async ({ chain }, [request]) => bytesToHex(await sign(chain, request)),

  async eth_fillTransaction({ chain }, [request]) {
    const filled = await fillTransaction(chain, transactionRequest(request, "transaction"));
    return { raw: bytesToHex(filled.raw), tx: envelopeJson(filled) };
  },
};

function waitForReceipt(chain: Chain, hash: Hex, millis: number): Promise<unknown> {
  const { promise, resolve, reject } = Promise.withResolvers<unknown>();
  const look = (): void => {
    const eviction = chain.pool.evictionOf(hash);
    if (eviction !== undefined) reject(eviction);
    else if (chain.pool.find(hash) === undefined) {
      const receipt = receiptOf(chain, hash);
      if (receipt === null) reject(unconfirmed(hash, millis, "It was replaced or dropped."));
      else resolve(receipt);
    }
  };
  const giveUp = (): void => reject(unconfirmed(hash, millis, whyItWaits(chain)));
  const onClosed = (): void => reject(closedError());

  const timer = setTimeout(giveUp, millis);
  chain.events.on("changed", look).on("closed", onClosed);
  return promise.finally(() => {
    clearTimeout(timer);
    chain.events.off("changed", look).off("closed", onClosed);
  });
}

function whyItWaits(chain: Chain): string {
  return chain.automine
    ? "It still waits in the pool, for an earlier transaction of its sender or for its time to come."
    : "It still waits in the pool. Automining is off, so mine a block with evm_mine.";
}

function unconfirmed(hash: Hex, millis: number, explanation: string): RpcError {
  const duration = millis < 1000 ? `${millis}ms` : `${millis / 1000}s`;
  const text = `Transaction ${hash} was added to the mempool but wasn't confirmed within ${duration}.`;
  return new RpcError(ErrorCode.confirmationTimeout, `${text}\n${explanation}`);
}
