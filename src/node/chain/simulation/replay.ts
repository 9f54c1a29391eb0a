import { decodeTransaction } from "../../transaction/decode.ts";
import type { SignedTransaction } from "../../transaction/types.ts";
import { ANYONE } from "../accounts.ts";
import type { Chain } from "../chain.ts";
import type { MinedTransaction, TransactionRecord, View } from "../blocks/records.ts";

export function decodeMined({ raw }: TransactionRecord): SignedTransaction {
  return decodeTransaction(raw, ANYONE);
}

/** Where a mined transaction ran. The faucet's pay nothing, and so ran without a base fee. */
export function viewBefore(chain: Chain, { block, record }: MinedTransaction): View {
  const header = record.gasPrice === 0n ? { ...block, baseFee: 0n } : block;
  return { state: chain.state.at(record.stateVersion), header };
}
