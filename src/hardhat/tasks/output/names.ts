import { type Address, type Hex, toFunctionSignature } from "viem";

import { oncePerSession, type Session } from "../../../client/connection/session.ts";
import { functionFor, functionsOf } from "../../../client/values/selector.ts";
import { contractAt } from "../../../client/values/target.ts";
import { readTokenText } from "../../../client/values/token.ts";
import { GENESIS_TOKENS, hasTokenPrefix } from "../../../protocol/addresses.ts";
import { formatAmount, shortHex } from "../../../protocol/format.ts";
import { SYSTEM_PRECOMPILES } from "../../../protocol/system-precompiles.ts";

const LONGEST_SYMBOL = 24;

const namesOf = oncePerSession(() => Promise.resolve(new Map<Address, Promise<string>>()));

/** What people call an address. Anyone can copy a name, so only Tempo's own stand alone. */
export async function nameOf(session: Session, address: Address): Promise<string> {
  const names = await namesOf(session);
  const name = names.get(address) ?? lookUp(session, address);
  names.set(address, name);
  return name;
}

async function lookUp(session: Session, address: Address): Promise<string> {
  const builtIn = builtInName(address);
  if (builtIn !== undefined) return builtIn;
  if (!hasTokenPrefix(address)) {
    const contract = await contractAt(session, address);
    return contract === undefined ? address : `${contract.name} (${address})`;
  }
  const symbol = await readTokenText(session, address, "symbol");
  if (!symbol) return address;
  const cut = symbol.length > LONGEST_SYMBOL ? `${symbol.slice(0, LONGEST_SYMBOL)}…` : symbol;
  return `${cut} (${shortHex(address)})`;
}

export function builtInName(address: Address): string | undefined {
  const symbol = Object.entries(GENESIS_TOKENS).find(([, each]) => each === address)?.[0];
  return symbol ?? SYSTEM_PRECOMPILES.get(address)?.name;
}

export async function amountOf(session: Session, token: Address, units: bigint): Promise<string> {
  return `${formatAmount(units)} ${await nameOf(session, token)}`;
}

/** A function's name, its signature if the name is overloaded, or else its selector. */
export async function functionName(
  session: Session,
  target: Address,
  selector: Hex,
): Promise<string> {
  const abi = (await contractAt(session, target))?.abi;
  const item = functionFor(abi, selector);
  if (item === undefined) return selector;
  const namesakes = functionsOf(abi).filter(({ name }) => name === item.name);
  return namesakes.length > 1 ? toFunctionSignature(item) : item.name;
}
