import {
  FIRST_DEV_ACCOUNT,
  GENESIS_TOKENS,
  OUSD,
  PATH_USD,
  ZERO_ADDRESS,
} from "../../protocol/addresses.ts";
import { type Address, MAX_UINT64, ZERO_HASH } from "../../protocol/encoding/bytes.ts";
import { HARDFORKS, type Rules, rulesFor } from "../../protocol/forks/hardforks.ts";
import { remembered } from "../../util/memoize.ts";
import { Recent } from "../../util/recent.ts";
import { ROLES } from "../../protocol/roles.ts";
import { isTempoPrecompile, SYSTEM_PRECOMPILES } from "../../protocol/system-precompiles.ts";
import { feeManagerStorage } from "../precompiles/fee-manager/layout.ts";
import { mintLiquidity } from "../precompiles/fee-manager/liquidity.ts";
import { createReservedToken } from "../precompiles/tip20-factory/create.ts";
import { grantRole } from "../precompiles/tip20/roles.ts";
import { mint } from "../precompiles/tip20/supply.ts";
import { setUpValidatorRegistries } from "../precompiles/validator-config-v2/genesis.ts";
import { NO_ZONES } from "../precompiles/zone-factory/index.ts";
import { Journal } from "../state/journal.ts";
import { EMPTY_STATE, type StateChanges, type StateReader } from "../state/reader.ts";
import { WorldState } from "../state/world-state.ts";
import { Context } from "../storage/context.ts";
import type { BlockEnvironment } from "../storage/environment.ts";
import { refusingContract } from "./predeploys/assemble.ts";
import { predeployState } from "./predeploys/index.ts";

export interface GenesisOptions {
  readonly rules: Rules;
  readonly chainId: bigint;
  /** Each is funded. The first also administers the tokens and the validator contracts. */
  readonly accounts: readonly Address[];
  /** Leaves out the accounts' fee preference, and the pools that Tempo's dev node lacks. */
  readonly strict?: boolean | undefined;
  /** Of each token, for each account, in place of the dev node's trillions. */
  readonly initialBalance?: bigint | undefined;
}

interface Plan extends GenesisOptions {
  readonly admin: Address;
  readonly holders: readonly Address[];
}

export const POOL_RESERVE = 10n ** 10n;
const OLDEST_RULES = rulesFor(HARDFORKS[0]);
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

/**
 * Free access to a state outside any block, under the oldest rules. Tempo's tokens were made under
 * those, and later forks read such tokens at another price than new ones.
 */
export function contextOver(state: StateReader): Context {
  const journal = new Journal(state);
  return Context.unmetered({ rules: OLDEST_RULES, chainId: 0n, block: GENESIS_BLOCK, journal });
}

function createTokens(ctx: Context, { admin, holders, initialBalance }: Plan): void {
  for (const [symbol, token] of Object.entries(GENESIS_TOKENS)) {
    const quoteToken = token === PATH_USD ? ZERO_ADDRESS : PATH_USD;
    createReservedToken(ctx, token, { name: symbol, symbol, currency: "USD", quoteToken, admin });
    grantRole(ctx, token, admin, ROLES.ISSUER_ROLE, admin);
    // As on the dev node, the administrator has a double share of all but pathUSD.
    if (token !== PATH_USD && initialBalance === undefined)
      mint(ctx, token, admin, admin, MAX_UINT64);
    for (const holder of holders) mint(ctx, token, admin, holder, initialBalance ?? MAX_UINT64);
  }
}

function setUpFees(ctx: Context, { admin, holders, strict, initialBalance }: Plan): void {
  const fees = feeManagerStorage(ctx);
  fees.validatorTokens.at(ZERO_ADDRESS).write(PATH_USD);
  for (const holder of strict ? [] : holders)
    fees.userTokens.at(holder).write(GENESIS_TOKENS.AlphaUSD);
  // The dev node has pools from AlphaUSD only. With all twelve, any of the four pays any validator.
  for (const from of strict ? [GENESIS_TOKENS.AlphaUSD] : TOKENS) {
    for (const to of TOKENS) {
      if (from === to) continue;
      if (initialBalance !== undefined) mint(ctx, to, admin, admin, POOL_RESERVE);
      mintLiquidity(ctx, admin, from, to, POOL_RESERVE, admin);
    }
  }
}

/** As on the live networks, it is younger than the others. Their balances stay as they are. */
function addOusd(old: Context, { rules, admin, holders, strict, initialBalance }: Plan): void {
  const ctx = Context.unmetered({ ...old.env, rules });
  createOusd(ctx, admin);
  for (const holder of holders) mint(ctx, OUSD, admin, holder, initialBalance ?? MAX_UINT64);
  const addPool = (from: Address, to: Address): void => {
    mint(ctx, to, admin, admin, POOL_RESERVE);
    mintLiquidity(ctx, admin, from, to, POOL_RESERVE, admin);
  };
  // As the fallback fee token, it must be able to pay the validator.
  if (strict) return addPool(OUSD, PATH_USD);
  for (const token of TOKENS) {
    addPool(OUSD, token);
    addPool(token, OUSD);
  }
}

export function createOusd(ctx: Context, admin: Address): void {
  const definition = { name: "OpenUSD", symbol: "OUSD", currency: "USD", quoteToken: PATH_USD };
  createReservedToken(ctx, OUSD, { ...definition, admin });
  grantRole(ctx, OUSD, admin, ROLES.ISSUER_ROLE, admin);
}

/** Without code, a call to one of these would succeed and do nothing. */
function refuseZoneContracts(ctx: Context): void {
  const code = refusingContract(NO_ZONES);
  for (const prefix of ["5ad1", "5a56", "5a4d"])
    ctx.journal.setCode(`0x${prefix.padEnd(40, "0")}`, code);
}

/** All of genesis but the predeploys. */
export function genesisChanges(options: GenesisOptions): StateChanges {
  const { rules, accounts } = options;
  const ctx = contextOver(EMPTY_STATE);
  const admin = accounts[0] ?? FIRST_DEV_ACCOUNT;
  const plan = { ...options, admin, holders: [...new Set([admin, ...accounts])] };

  for (const address of SYSTEM_PRECOMPILES.keys()) {
    if (isTempoPrecompile(address, rules)) ctx.markDeployed(address);
  }
  createTokens(ctx, plan);
  setUpFees(ctx, plan);
  if (rules.ousdFallback) addOusd(ctx, plan);
  setUpValidatorRegistries(ctx, admin);
  if (rules.zones) refuseZoneContracts(ctx);
  return ctx.journal.changes();
}

function build(options: GenesisOptions): StateReader {
  const world = new WorldState(predeployState(options.chainId));
  world.commit(genesisChanges(options));
  return world.at(world.version);
}

const CACHED_STATES = 16;
const cache = new Recent<string, StateReader>(CACHED_STATES);

/** The state of Tempo's dev node at block 0. Chains never write to it, so they share it. */
export function genesisState(options: GenesisOptions): StateReader {
  const { rules, chainId, strict = false, initialBalance, accounts } = options;
  const key = [rules.hardfork, chainId, strict, initialBalance, ...accounts].join();
  return remembered(cache, key, () => build(options));
}
