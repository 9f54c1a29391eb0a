import type { WorldState } from "../../state/world-state.ts";
import type { Outcome } from "../../transaction/execute.ts";
import type { SignedTransaction } from "../../transaction/types.ts";
import { hashBlock } from "./block-hash.ts";
import { compactLog, share } from "./compact.ts";
import { gasLimitsOf, isPayment } from "./lanes.ts";
import { receiptAddress } from "./receipt-address.ts";
import type { BlockHeader, BlockRecord, TransactionRecord, View } from "./records.ts";
import type { Settings } from "../settings/settings.ts";

/** A block in the making. Each transaction that it takes is committed to `state` at once. */
export class BlockBuilder {
  readonly header: BlockHeader;
  readonly state: WorldState;
  readonly #settings: Settings;
  readonly #stateVersion: number;
  readonly #transactions: TransactionRecord[] = [];
  #gasUsed = 0;
  #generalGasUsed = 0;

  constructor(header: BlockHeader, state: WorldState, settings: Settings) {
    this.header = header;
    this.state = state;
    this.#settings = settings;
    this.#stateVersion = state.version;
  }

  get isEmpty(): boolean {
    return this.#transactions.length === 0;
  }

  get gasLeft(): number {
    return gasLimitsOf(this.header, this.#settings).usable - this.#gasUsed;
  }

  /** The state so far, which stays as it is when the block goes on. */
  view(): View {
    return { state: this.state.at(this.state.version), header: this.header };
  }

  /** Whether all the gas that a transaction may use fits the block and the transaction's lane. */
  fits(transaction: SignedTransaction): boolean {
    if (transaction.gas > this.gasLeft) return false;
    const { general } = gasLimitsOf(this.header, this.#settings);
    return (
      this.#generalGasUsed + transaction.gas <= general ||
      isPayment(transaction, this.#settings.rules)
    );
  }

  add(transaction: SignedTransaction, outcome: Outcome): void {
    const { hash, raw, type, sender, calls } = transaction;
    const { feePayer, success, gasUsed, gasPrice, logs } = outcome;
    this.#transactions.push({
      hash,
      // A copy, since a Buffer would keep alive the whole slab that it was cut from.
      raw: new Uint8Array(raw),
      type,
      from: share(sender),
      to: calls[0].to && share(calls[0].to),
      feePayer: share(feePayer),
      success,
      gasUsed,
      gasPrice,
      contractAddress: receiptAddress(transaction),
      logs: logs.map(compactLog),
      stateVersion: this.state.version,
    });
    this.state.commit(outcome.journal.changes());
    this.#gasUsed += gasUsed;
    if (!isPayment(transaction, this.#settings.rules)) this.#generalGasUsed += gasUsed;
  }

  seal(): BlockRecord {
    const { number, parentHash, timestampMillis, baseFee, gasLimit, coinbase, prevRandao } =
      this.header;
    // Spelt out and sliced because a spread object and a grown array both keep spare room.
    const transactions = this.#transactions.slice();
    return {
      number,
      parentHash,
      timestampMillis,
      baseFee,
      gasLimit,
      coinbase,
      prevRandao,
      hash: hashBlock(this.header, transactions),
      gasUsed: this.#gasUsed,
      stateVersion: this.#stateVersion,
      transactions,
    };
  }
}
