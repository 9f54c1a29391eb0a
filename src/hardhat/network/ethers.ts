import type { NetworkConnection } from "hardhat/types/network";
import type { RequestArguments } from "hardhat/types/providers";

import { type Hex, wordToHex } from "../../protocol/bytes.ts";
import type { SignatureJson, TransactionJson } from "./wire.ts";

const READERS = ["getTransaction", "getBlock"] as const;

/** hardhat-ethers is optional, so its types are not imported. */
type EthersProvider = Record<(typeof READERS)[number], (...args: unknown[]) => Promise<unknown>>;

interface ParseError {
  code?: unknown;
  argument?: unknown;
  value?: { type?: unknown };
}

/**
 * Lets `connection.ethers` read Tempo transactions, whose shape its parser refuses. The wire keeps
 * that shape, and what ethers can parse never comes this way.
 */
export function adaptEthers(connection: NetworkConnection<string> & { ethers: unknown }): void {
  const { provider } = connection.ethers as { provider: EthersProvider };
  // The provider keeps its transport private, so a second one reads through ours.
  const request = async (args: RequestArguments): Promise<unknown> =>
    translate(args.method, await connection.provider.request(args));
  const translating: EthersProvider = Reflect.construct(provider.constructor, [
    Object.create(connection.provider, { request: { value: request } }),
    connection.networkName,
    connection.networkConfig,
  ]);
  for (const name of READERS) {
    const read = provider[name].bind(provider);
    provider[name] = (...args) =>
      read(...args).catch((error: unknown) => {
        if (!isAboutTempoTransaction(error)) throw error;
        return translating[name](...args);
      });
  }
}

/** ethers stumbles over the missing `value`, or else over the nested `signature`. */
function isAboutTempoTransaction(error: unknown): boolean {
  const { code, argument, value } = error as ParseError;
  return code === "BAD_DATA" ? value?.type === "0x76" : argument === "signature";
}

function translate(method: string, result: unknown): unknown {
  if (result === null) return null;
  if (method === "eth_getTransactionByHash") return asEthereum(result as TransactionJson);
  if (method !== "eth_getBlockByHash" && method !== "eth_getBlockByNumber") return result;
  const block = result as { transactions: (Hex | TransactionJson)[] };
  const transactions = block.transactions.map((tx) =>
    typeof tx === "string" ? tx : asEthereum(tx),
  );
  return { ...block, transactions };
}

/** The first call stands for the transaction, as it does in the receipt. */
function asEthereum(transaction: TransactionJson): unknown {
  const { calls: [first] = [], signature, nonce } = transaction;
  if (first === undefined || signature === undefined) return transaction;
  return {
    ...transaction,
    to: first.to,
    value: first.value,
    input: first.input,
    // An expiring transaction may carry any 64 bits, and ethers holds a nonce in a number.
    nonce: BigInt(nonce) > Number.MAX_SAFE_INTEGER ? "0x0" : nonce,
    signature: curvePoint(signature),
  };
}

function curvePoint({ signature, r = "0x0", s = "0x0", yParity }: SignatureJson): unknown {
  if (signature !== undefined) return curvePoint(signature);
  return { r: wordToHex(BigInt(r)), s: wordToHex(BigInt(s)), yParity: Number(yParity ?? 0) };
}
