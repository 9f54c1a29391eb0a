import {
  createClient,
  encodeFunctionData,
  getContract,
  keccak256,
  parseEventLogs,
  toHex,
  type Abi,
  type Account,
  type Address,
  type Hex,
} from "viem";
import { simulateContract } from "viem/actions";
import { once } from "../../protocol/memoize.ts";
import { accountKeychainAbi } from "../../protocol/abis/account-keychain.ts";
import { addressRegistryAbi } from "../../protocol/abis/address-registry.ts";
import { feeAmmAbi } from "../../protocol/abis/fee-manager.ts";
import { tip20FactoryAbi } from "../../protocol/abis/tip20-factory.ts";
import { tip20Abi } from "../../protocol/abis/tip20.ts";
import { tip403RegistryAbi } from "../../protocol/abis/tip403-registry.ts";
import { FEE_MANAGER, PATH_USD, TIP20_FACTORY } from "../../protocol/addresses.ts";
import { lowerCase } from "../../protocol/bytes.ts";
import { ROLES } from "../../protocol/roles.ts";
import { clientSettings, signingClientFor } from "../connection/clients.ts";
import { nodeInfo } from "../connection/node-info.ts";
import { sendAs } from "../connection/send.ts";
import { origins, type Session } from "../connection/session.ts";
import { resolveAccount } from "../connection/signers.ts";
import { simulatingAs } from "../connection/simulator.ts";
import { InputError, TempoClientError } from "../errors.ts";
import type { CreateTokenOptions, GetTokenOptions, Token } from "../types/tempo.ts";
import type { TokenInput } from "../types/values.ts";
import { parseHex } from "../values/address.ts";
import { parseAmount } from "../values/amount.ts";
import { parseFields, parseText } from "../values/fields.ts";
import { hasCode, resolveToken } from "../values/token.ts";
import { clientAccount } from "./accounts.ts";
import { LOCAL_POOL } from "./cheats.ts";

const loadAccessKey = once(() => import("../keychain/access-key.ts"));

/** With the errors that reach a token's caller from other precompiles: a broken limit, for one. */
const TOKEN_ABI: Abi = [
  ...tip20Abi,
  ...[...accountKeychainAbi, ...addressRegistryAbi, ...tip403RegistryAbi].filter(
    (item) => item.type === "error",
  ),
];

export async function getToken(
  session: Session,
  token: TokenInput,
  options?: GetTokenOptions,
): Promise<Token> {
  const { account } = parseFields(options, ["key", "account"], "options");
  await nodeInfo(session);
  const address = await resolveToken(session, token, "token");
  if (!(await hasCode(session, address))) {
    throw new InputError("token", `no token has been created at ${address}.`);
  }
  if (options?.key === undefined) {
    return tokenContract(session, address, await clientAccount(session, account));
  }
  if (account !== undefined) throw new InputError("key", "give either key or account, not both.");
  const { signingKey } = await loadAccessKey();
  return tokenContract(session, address, (await signingKey(session, options.key)).account);
}

async function tokenContract(session: Session, address: Address, account: Account): Promise<Token> {
  const reader = createClient(await clientSettings(session, "routed"));
  const client = {
    public: simulatingAs(reader, account, (call) => simulateContract(reader, call)),
    wallet: await signingClientFor(session, account),
  };
  const token = getContract({ address, abi: TOKEN_ABI as typeof tip20Abi, client });
  origins.set(token, session);
  return token;
}

// prettier-ignore
const FIELDS = ["name", "symbol", "currency", "quoteToken", "admin", "salt", "logoURI", "supply", "feeLiquidity"] as const;
/** 10 pathUSD, of the admin's own. */
const REAL_POOL = 10_000_000n;

export async function createToken(session: Session, options: CreateTokenOptions): Promise<Token> {
  const fields = parseFields(options, FIELDS, "options");
  const admin = await resolveAccount(session, fields.admin, "admin");
  const currency = parseText(fields.currency ?? "USD", "currency");
  const supply = parseAmount(fields.supply ?? 0n, "supply");
  const { feeLiquidity } = fields;
  const liquidity = feeLiquidity ? parseAmount(feeLiquidity, "feeLiquidity") : undefined;
  const args = [
    parseText(fields.name, "name"),
    parseText(fields.symbol, "symbol"),
    currency,
    await resolveToken(session, fields.quoteToken ?? PATH_USD, "quoteToken"),
    admin,
    parseHex(fields.salt ?? (await freshSalt(session, admin)), "salt", 32),
    ...(fields.logoURI === undefined ? [] : [parseText(fields.logoURI, "logoURI")]),
  ];
  // One transaction for each step, since not every signer behind a provider can send a batch.
  const send = (to: Address, abi: Abi, functionName: string, ...args: unknown[]) =>
    sendAs(session, admin, [{ to, data: encodeFunctionData({ abi, functionName, args }) }]);

  const { logs } = await send(TIP20_FACTORY, tip20FactoryAbi, "createToken", ...args);
  const [created] = parseEventLogs({ abi: tip20FactoryAbi, eventName: "TokenCreated", logs });
  if (created === undefined) throw new TempoClientError("The factory logged no new token.");
  const token = lowerCase(created.args.token);
  await send(token, tip20Abi, "grantRole", ROLES.ISSUER_ROLE, admin);
  if (supply > 0n) await send(token, tip20Abi, "mint", admin, supply);

  if (currency === "USD" && feeLiquidity !== false && feeLiquidity !== 0n) {
    if ((await nodeInfo(session)).kind === "local") {
      // One way only: the way back would mint some of the new token.
      await session.rpc("tempo_addFeeLiquidity", token, toHex(liquidity ?? LOCAL_POOL), false);
    } else {
      await send(FEE_MANAGER, feeAmmAbi, "mint", token, PATH_USD, liquidity ?? REAL_POOL, admin);
    }
  }
  return tokenContract(session, token, await clientAccount(session, admin));
}

/** Differs for each token of an admin, yet gives the same address on every run of a test. */
async function freshSalt(session: Session, admin: Address): Promise<Hex> {
  const nonce = await session.rpc<Hex>("eth_getTransactionCount", admin, "pending");
  return keccak256(toHex(`hardhat-tempo token ${nonce}`));
}
