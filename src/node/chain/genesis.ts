import { GENESIS_TOKENS, PATH_USD, ZERO_ADDRESS } from "../../protocol/addresses.ts";
import { type Address, MAX_UINT64, ZERO_HASH } from "../../protocol/bytes.ts";
import { type Rules, rulesFor } from "../../protocol/hardforks.ts";
import { isTempoPrecompile, SYSTEM_PRECOMPILES } from "../../protocol/system-precompiles.ts";
import { feeManagerStorage } from "../precompiles/fee-manager/layout.ts";
import { mintLiquidity } from "../precompiles/fee-manager/liquidity.ts";
import { createReservedToken } from "../precompiles/tip20-factory/create.ts";
import { grantRole, ROLES } from "../precompiles/tip20/roles.ts";
import { mint } from "../precompiles/tip20/supply.ts";
import { Journal } from "../state/journal.ts";
import type { StateReader } from "../state/reader.ts";
import { WorldState } from "../state/world-state.ts";
import { Context } from "../storage/context.ts";
import type { BlockEnvironment } from "../storage/environment.ts";
import { predeployState } from "./predeploys/index.ts";

export interface GenesisOptions {
  readonly rules: Rules;
  readonly chainId: bigint;
  /** Each is funded. The first also administers the tokens and the validator contracts. */
  readonly accounts: readonly Address[];
}

/** The administrator of a chain that has no accounts: that of Tempo's dev node. */
const DEFAULT_ADMIN: Address = "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266";
const POOL_RESERVE = 10n ** 10n;
const TOKENS = Object.values(GENESIS_TOKENS);

const GENESIS_BLOCK: BlockEnvironment = {
  number: 0n,
  timestamp: 0n,
  coinbase: ZERO_ADDRESS,
  baseFee: 0n,
  gasLimit: 0,
  prevRandao: ZERO_HASH,
  hashOf: () => ZERO_HASH,
};

function createTokens(ctx: Context, admin: Address, holders: readonly Address[]): void {
  for (const [symbol, token] of Object.entries(GENESIS_TOKENS)) {
    const quoteToken = token === PATH_USD ? ZERO_ADDRESS : PATH_USD;
    createReservedToken(ctx, token, { name: symbol, symbol, currency: "USD", quoteToken, admin });
    grantRole(ctx, token, admin, ROLES.ISSUER_ROLE, admin);
    // As on the dev node, the administrator has a double share of all but pathUSD.
    if (token !== PATH_USD) mint(ctx, token, admin, admin, MAX_UINT64);
    for (const holder of holders) mint(ctx, token, admin, holder, MAX_UINT64);
  }
}

function setUpFees(ctx: Context, admin: Address, holders: readonly Address[]): void {
  const fees = feeManagerStorage(ctx);
  fees.validatorTokens.at(ZERO_ADDRESS).write(PATH_USD);
  for (const holder of holders) fees.userTokens.at(holder).write(GENESIS_TOKENS.AlphaUSD);
  // The dev node has pools from AlphaUSD only. With all twelve, any of the four pays any validator.
  for (const from of TOKENS) {
    for (const to of TOKENS) {
      if (from !== to) mintLiquidity(ctx, admin, from, to, POOL_RESERVE, admin);
    }
  }
}

function build({ rules, chainId, accounts }: GenesisOptions): StateReader {
  const world = new WorldState(predeployState(chainId));
  const journal = new Journal(world);
  // Tempo's tokens were made under the oldest rules, and later forks read them at a different price.
  const ctx = Context.unmetered({ rules: rulesFor("T2"), chainId, block: GENESIS_BLOCK, journal });
  const admin = accounts[0] ?? DEFAULT_ADMIN;
  const holders = [...new Set([admin, ...accounts])];

  for (const address of SYSTEM_PRECOMPILES.keys()) {
    if (isTempoPrecompile(address, rules)) ctx.markDeployed(address);
  }
  createTokens(ctx, admin, holders);
  setUpFees(ctx, admin, holders);

  world.commit(journal.changes());
  return world.at(world.version);
}

const CACHED_STATES = 16;
const cache = new Map<string, StateReader>();

/** The state of Tempo's dev node at block 0. Chains never write to it, so they share it. */
export function genesisState(options: GenesisOptions): StateReader {
  const key = [options.rules.hardfork, options.chainId, ...options.accounts].join();
  if (cache.size > CACHED_STATES) cache.clear();
  const state = cache.get(key) ?? build(options);
  cache.set(key, state);
  return state;
}
