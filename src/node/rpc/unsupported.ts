// Methods that exist elsewhere and have no answer here. Each says what to use instead.
import { ErrorCode } from "../../protocol/error-codes.ts";
import { RpcError } from "../chain/errors.ts";
import type { Method, Methods } from "./method.ts";

const NO_TRIE = "a local Tempo chain keeps no state trie. Read values with eth_getStorageAt.";
const NO_MINING = "Tempo has no proof of work. Make blocks with evm_mine.";
const TYPED_DATA = "use eth_signTypedData_v4.";

const ALTERNATIVES: Readonly<Record<string, string>> = {
  eth_getProof: NO_TRIE,
  eth_getWork: NO_MINING,
  eth_submitWork: NO_MINING,
  eth_submitHashrate: NO_MINING,
  eth_signTypedData: TYPED_DATA,
  eth_signTypedData_v3: TYPED_DATA,
  hardhat_setMinGasPrice:
    "Tempo always has a base fee. Set it with hardhat_setNextBlockBaseFeePerGas.",
  hardhat_reset: "go back with evm_snapshot and evm_revert, or create a new connection.",
};

const INDEXER_METHODS = [
  "token_getRoleHistory",
  "token_getTokens",
  "token_getTokensByAddress",
  "eth_getTransactions",
];

function refusing(code: number, message: string): Method {
  return () => {
    throw new RpcError(code, message);
  };
}

export const unsupportedMethods: Methods = Object.fromEntries([
  ...Object.entries(ALTERNATIVES).map(([name, advice]): [string, Method] => [
    name,
    refusing(ErrorCode.notSupported, `Method ${name} is not supported: ${advice}`),
  ]),
  ...INDEXER_METHODS.map((name): [string, Method] => [
    name,
    refusing(
      ErrorCode.internal,
      `unimplemented\nTempo's node does not answer ${name} either. Use eth_getLogs.`,
    ),
  ]),
]);
