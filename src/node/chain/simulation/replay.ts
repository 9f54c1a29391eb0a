import type { Hex } from "../../../protocol/encoding/bytes.ts";
import { Recent } from "../../../util/recent.ts";
import { decodeTransaction } from "../../transaction/envelope/decode.ts";
import type { SignedTransaction } from "../../transaction/types.ts";
import { ANYONE } from "../wallet/accounts.ts";
import type { Chain } from "../chain.ts";
import type { MinedTransaction, TransactionRecord, View } from "../blocks/records.ts";

/** A client asks for what it has just sent, so the latest transactions are kept as they were read. */
const latest = new Recent<Hex, SignedTransaction>(16);

export function keepDecoded(transaction: SignedTransaction): void {
  latest.set(transaction.hash, transaction);
}

export function decodeMined({ hash, raw }: TransactionRecord): SignedTransaction {
  return latest.get(hash) ?? decodeTransaction(raw, ANYONE);
}

/** Where a mined transaction ran. The faucet's pay nothing, and so ran without a base fee. */
export function viewBefore(chain: Chain, { block, record }: MinedTransaction): View {
  const header = record.gasPrice === 0n ? { ...block, baseFee: 0n } : block;
  return { state: chain.state.at(record.stateVersion), header };
}
