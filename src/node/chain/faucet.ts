import { encodeParameters } from "../../protocol/abi/encode.ts";
import { selectorOf } from "../../protocol/abi/shape.ts";
import { GENESIS_TOKENS } from "../../protocol/addresses.ts";
import { type Address, concatHex, type Hex, hexToBytes } from "../../protocol/bytes.ts";
import { ErrorCode } from "../../protocol/error-codes.ts";
import { ROLES } from "../../protocol/roles.ts";
import { tip20 } from "../precompiles/tip20/layout.ts";
import { decodeTransaction } from "../transaction/decode.ts";
import { fieldsOf } from "../transaction/request.ts";
import { signTransaction } from "../transaction/sign.ts";
import { ANYONE } from "./accounts.ts";
import type { Chain } from "./chain.ts";
import { cheat, FAUCET } from "./cheats.ts";
import { RpcError } from "./errors.ts";
import { openBlock } from "./mining/miner.ts";
import { run } from "./run.ts";

/** A million of each token, as on Tempo's test network. */
const AMOUNT = 1_000_000_000_000n;
const MINT = { name: "mint", inputs: [{ type: "address" }, { type: "uint256" }] };
const MINT_GAS = 5_000_000;

/**
 * Mints each genesis token to an account and returns the transactions' hashes, which clients wait
 * for. They are mined at once and for free, so no other account's balance or nonce moves.
 */
export async function fundAddress(chain: Chain, account: Address): Promise<Hex[]> {
  const tokens = Object.values(GENESIS_TOKENS);
  cheat(chain, (ctx) => {
    for (const token of tokens)
      tip20(ctx, token).roles.at(FAUCET).at(ROLES.ISSUER_ROLE).write(true);
  });

  const builder = openBlock(chain);
  const view = { state: chain.state, header: { ...builder.header, baseFee: 0n } };
  const data = hexToBytes(
    concatHex(selectorOf(MINT), encodeParameters(MINT.inputs, [account, AMOUNT])),
  );
  for (const to of tokens) {
    const { chainId, transactionGasCap } = chain.settings;
    const gas = Math.min(MINT_GAS, transactionGasCap, builder.gasLeft);
    const fields = fieldsOf(
      { to, data },
      { chainId, nonce: chain.state.account(FAUCET).nonce, gas },
    );
    const transaction = decodeTransaction(signTransaction(fields, { address: FAUCET }), ANYONE);
    const outcome = await run(chain, view, transaction);
    if (outcome.failure !== undefined)
      throw new RpcError(ErrorCode.internal, outcome.failure.message);
    builder.add(transaction, outcome);
  }
  const block = builder.seal();
  chain.append(block);
  return block.transactions.map(({ hash }) => hash);
}
