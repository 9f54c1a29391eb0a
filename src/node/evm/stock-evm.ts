import { Common, Hardfork, Mainnet } from "@ethereumjs/common";
import { createEVM, type EVM, type EVMOpts } from "@ethereumjs/evm";

/** An `@ethereumjs/evm` at Osaka. Its own state and chain stay empty: ours are in the journal. */
export function createStockEvm(options: EVMOpts = {}): Promise<EVM> {
  return createEVM({
    ...options,
    common: new Common({ chain: Mainnet, hardfork: Hardfork.Osaka }),
  });
}
