import { type Address, type Hex, MAX_UINT64, wordToHex } from "../../protocol/encoding/bytes.ts";
import { findHardfork, rulesFor } from "../../protocol/forks/hardforks.ts";
import { CheatError, Unsupported } from "../vm/failures.ts";
import type { Cheatcodes } from "./table.ts";

function within64Bits(name: string, value: bigint): bigint {
  if (value > MAX_UINT64) throw new CheatError(`${name} must be less than 2^64`);
  return value;
}

export const BLOCK: Cheatcodes = {
  "warp(uint256)": ({ session }, timestamp: bigint) => session.changeBlock({ timestamp }),
  "roll(uint256)": ({ session }, number: bigint) => session.changeBlock({ number }),
  "coinbase(address)": ({ session }, coinbase: Address) => session.changeBlock({ coinbase }),
  "fee(uint256)": ({ session }, fee: bigint) =>
    session.changeBlock({ baseFee: within64Bits("base fee", fee) }),
  "prevrandao(bytes32)": ({ session }, prevRandao: Hex) => session.changeBlock({ prevRandao }),
  "prevrandao(uint256)": ({ session }, value: bigint) =>
    session.changeBlock({ prevRandao: wordToHex(value) }),
  "chainId(uint256)": ({ session }, id: bigint) =>
    session.changeChain({ chainId: within64Bits("chain ID", id) }),
  "txGasPrice(uint256)": ({ session }, price: bigint) => {
    session.env.gasPrice = session.state.gasPrice = within64Bits("gas price", price);
  },
  "setBlockhash(uint256,bytes32)": ({ session }, number: bigint, hash: Hex) => {
    const { block } = session.env;
    if (number > block.number) {
      throw new CheatError("block number must be less than or equal to the current block number");
    }
    session.changeBlock({ hashOf: (asked) => (asked === number ? hash : block.hashOf(asked)) });
  },

  "getBlockTimestamp() returns (uint256)": ({ session }) => session.env.block.timestamp,
  "getBlockNumber() returns (uint256)": ({ session }) => session.env.block.number,
  "getChainId() returns (uint256)": ({ session }) => session.env.chainId,
  "getEvmVersion() returns (string)": ({ session }) => session.env.rules.hardfork.toLowerCase(),
  "setEvmVersion(string)": ({ session }, name: string) => {
    const hardfork = findHardfork(name.replace(/^tempo:/i, ""));
    if (hardfork === undefined) throw new Unsupported({ name: `vm.setEvmVersion("${name}")` });
    session.changeChain({ rules: rulesFor(hardfork) });
  },
  "isIsolateMode() returns (bool)": ({ session }) => session.scope.settings.isolate,
};
