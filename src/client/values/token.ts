import { parseEventLogs, toEventSelector, getAbiItem, type Address } from "viem";
import { readContract } from "viem/actions";
import { tip20FactoryAbi } from "../../protocol/abis/tip20-factory.ts";
import { tip20Abi } from "../../protocol/abis/tip20.ts";
import { GENESIS_TOKENS, hasTokenPrefix, TIP20_FACTORY } from "../../protocol/addresses.ts";
import { lowerCase } from "../../protocol/bytes.ts";
import { printable } from "../../protocol/format.ts";
import { readerOf } from "../connection/clients.ts";
import { scanLogs } from "../connection/logs.ts";
import { nodeInfo } from "../connection/node-info.ts";
import type { Session } from "../connection/session.ts";
import { InputError } from "../errors.ts";
import { looksLikeHex, parseAddress } from "./address.ts";
import { didYouMean, show } from "./fields.ts";

interface NamedToken {
  symbol: string;
  address: Address;
}

const GENESIS: NamedToken[] = Object.entries(GENESIS_TOKENS).map(([symbol, address]) => ({
  symbol,
  address,
}));
const TOKEN_CREATED = toEventSelector(getAbiItem({ abi: tip20FactoryAbi, name: "TokenCreated" }));

/** A token's address, from that, its symbol in any letter case, or a contract instance. */
export async function resolveToken(
  session: Session,
  value: unknown,
  field: string,
): Promise<Address> {
  if (isSymbol(value)) return findBySymbol(session, value.trim(), field);
  const address = parseAddress(value, field, ", a token's symbol or a token contract");
  if (hasTokenPrefix(address)) return address;
  throw new InputError(field, `${address} is not a TIP-20 token, whose addresses begin 0x20c0.`);
}

export function isSymbol(value: unknown): value is string {
  return typeof value === "string" && !looksLikeHex(value);
}

async function findBySymbol(session: Session, symbol: string, field: string): Promise<Address> {
  const matching = (tokens: NamedToken[]): NamedToken[] =>
    tokens.filter((token) => token.symbol.trim().toLowerCase() === symbol.toLowerCase());
  const { kind, forked } = await nodeInfo(session);
  // On a public chain anyone can copy a genesis token's symbol, and that must not make it unusable.
  const isPublic = kind === "remote" || forked;
  const genesis = isPublic ? await deployedGenesisTokens(session) : GENESIS;
  const tokens =
    isPublic && matching(genesis).length > 0
      ? genesis
      : [...genesis, ...(await createdTokens(session))];

  const [address, ...others] = new Set(matching(tokens).map((token) => token.address));
  if (address !== undefined && others.length === 0) return address;
  if (address !== undefined) {
    const candidates = [address, ...others].slice(0, 10).join(", ");
    throw new InputError(
      field,
      `the symbol ${show(symbol)} is ambiguous. Write the address: ${candidates}.`,
    );
  }
  const symbols = [...new Set(tokens.map((token) => printable(token.symbol)))];
  const known = symbols.slice(0, 12).join(", ") + (symbols.length > 12 ? " and more" : "");
  throw new InputError(
    field,
    `no token has the symbol ${show(symbol)}.${didYouMean(symbol, symbols)} The chain has ${known}.`,
  );
}

/** Mainnet's genesis has pathUSD alone. */
export async function deployedGenesisTokens(session: Session): Promise<NamedToken[]> {
  const deployed = await Promise.all(GENESIS.map(({ address }) => hasCode(session, address)));
  return GENESIS.filter((_, index) => deployed[index]);
}

/** Not cached, because reverting to a snapshot can take a token away. */
async function createdTokens(session: Session): Promise<NamedToken[]> {
  const logs = await scanLogs(session, { address: TIP20_FACTORY, topics: [TOKEN_CREATED] });
  return parseEventLogs({ abi: tip20FactoryAbi, eventName: "TokenCreated", logs }).map(
    ({ args }) => ({ symbol: args.symbol, address: lowerCase(args.token) }),
  );
}

export async function hasCode(session: Session, address: Address): Promise<boolean> {
  return (await session.rpc("eth_getCode", address, "latest")) !== "0x";
}

/** A token's `symbol` or `currency`, safe to print. Undefined if there is no such token yet. */
export async function readTokenText(
  session: Session,
  token: Address,
  functionName: "symbol" | "currency",
): Promise<string | undefined> {
  if (!hasTokenPrefix(token) || !(await hasCode(session, token))) return undefined;
  const reader = await readerOf(session);
  return printable(await readContract(reader, { address: token, abi: tip20Abi, functionName }));
}

export async function balanceOf(
  session: Session,
  token: Address,
  holder: Address,
): Promise<bigint> {
  const call = {
    address: token,
    abi: tip20Abi,
    functionName: "balanceOf",
    args: [holder],
  } as const;
  return readContract(await readerOf(session), call);
}

/** The first of these tokens that can pay fees. */
export async function firstUsdToken(
  session: Session,
  tokens: readonly Address[],
): Promise<Address | undefined> {
  for (const token of tokens) {
    if ((await readTokenText(session, token, "currency")) === "USD") return token;
  }
  return undefined;
}
