import type { Hex } from "../../protocol/bytes.ts";

/** When blocks are made, and in which order they take waiting transactions. */
export interface MiningOptions {
  /** Mine each transaction as soon as it can run. Default: true. */
  readonly auto?: boolean | undefined;
  /** Also mine every so many milliseconds, or at random within a range. Default: 0, never. */
  readonly interval?: number | readonly [number, number] | undefined;
  /** Highest tip first, or first come, first served. Default: `"priority"`. */
  readonly mempool?: { readonly order?: "priority" | "fifo" | undefined } | undefined;
}

/**
 * Settings of a local Tempo chain. Those that Hardhat's network has too keep its names.
 *
 * @example
 * const node = createTempoNode({ hardfork: "T10", mining: { auto: false, interval: 500 } });
 */
export interface TempoNodeOptions {
  /** `"T2"` to `"T12"`, in either letter case. Default: `"T12"`. */
  readonly hardfork?: string | undefined;
  /** Default: 31337. */
  readonly chainId?: number | undefined;
  /** What `net_version` answers. Default: the chain id. */
  readonly networkId?: number | undefined;
  /**
   * Private keys of the accounts that genesis funds and the node signs for.
   * Default: the first twenty of the mnemonic "test test … junk".
   */
  readonly accounts?: readonly Hex[] | undefined;
  /** Time of the genesis block; the clock runs on from there. Default: now. */
  readonly initialDate?: string | Date | undefined;
  /** The validator, who earns the fees. Default: the zero address. */
  readonly coinbase?: string | undefined;
  readonly mining?: MiningOptions | undefined;
  /** Sender of a call or transaction that names none. Default: the first account. */
  readonly from?: string | undefined;
  /** Gas limit of an `eth_sendTransaction` that has none. Default: `"auto"`, an estimate. */
  readonly gas?: "auto" | number | bigint | undefined;
  /** Factor on that estimate; the product never passes the gas cap. Default: 1. */
  readonly gasMultiplier?: number | undefined;
  /** Gas price of an `eth_sendTransaction` that has none. Default: `"auto"`. */
  readonly gasPrice?: "auto" | number | bigint | undefined;
  /** Default: Tempo's 500,000,000, of which 30,000,000 may go to what is not a payment. */
  readonly blockGasLimit?: number | bigint | undefined;
  /** Gas limit that one transaction may have; `false` lifts it. Default: Tempo's 30,000,000. */
  readonly transactionGasCap?: number | bigint | false | undefined;
  /** Base fee of the genesis block, in 10^-18 USD. Before T7 it stays for good. */
  readonly initialBaseFeePerGas?: number | bigint | undefined;
  /** Whether a send throws when its transaction is mined at once and fails. Default: true. */
  readonly throwOnTransactionFailures?: boolean | undefined;
  /** Whether a failing `eth_call` throws, or returns the revert data. Default: true. */
  readonly throwOnCallFailures?: boolean | undefined;
  /** Lifts the limits on the size of code and init code. Default: false. */
  readonly allowUnlimitedContractSize?: boolean | undefined;
  /** `"reference"` runs all bytecode on the stock `@ethereumjs/evm`. Default: `"compiled"`. */
  readonly interpreter?: "compiled" | "reference" | undefined;
}
