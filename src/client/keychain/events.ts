import {
  getAbiItem,
  pad,
  parseEventLogs,
  toEventSelector,
  toHex,
  type Address,
  type ContractEventName,
  type Hex,
  type ParseEventLogsReturnType,
} from "viem";
import { accountKeychainAbi as abi } from "../../protocol/abis/account-keychain.ts";
import { ACCOUNT_KEYCHAIN } from "../../protocol/addresses.ts";
import { scanLogs } from "../connection/logs.ts";
import { nodeInfo } from "../connection/node-info.ts";
import type { Session } from "../connection/session.ts";
import { InputError } from "../errors.ts";
import type { ScanOptions } from "../types/reports.ts";
import { parseFields, show } from "../values/fields.ts";
import { wholeNumber } from "../values/time.ts";

type EventName = Exclude<ContractEventName<typeof abi>, `KeyAuthorizationWitness${string}`>;

export type KeyLog = ParseEventLogsReturnType<typeof abi, EventName[], true>[number];

function topicOf(name: EventName): Hex {
  return toEventSelector(getAbiItem({ abi, name }));
}

/** The keychain's events for one key, or without `id` for all of an owner's keys. Oldest first. */
export async function scanKeyEvents(
  session: Session,
  { owner, id }: { owner: Address; id?: Address },
  names: EventName[],
  options: ScanOptions = {},
): Promise<KeyLog[]> {
  // Another chain would answer with no events, as if there were no keys.
  await nodeInfo(session);
  const topics = [names.map(topicOf), pad(owner), ...(id ? [pad(id)] : [])];
  const authorized = topicOf("KeyAuthorized");
  const logs = await scanLogs(
    session,
    { address: ACCOUNT_KEYCHAIN, topics },
    // A key is authorised only once, and nothing happens to it before.
    { ...options, isEarliest: (log) => id !== undefined && log.topics[0] === authorized },
  );
  return parseEventLogs({ abi, eventName: names, logs });
}

export function checkScanOptions(options: ScanOptions | undefined): ScanOptions {
  const { fromBlock, onProgress } = parseFields(options, ["fromBlock", "onProgress"], "options");
  if (onProgress !== undefined && typeof onProgress !== "function") {
    throw new InputError("onProgress", `expected a function, got ${show(onProgress)}.`);
  }
  const first = wholeNumber(fromBlock ?? 0n);
  if (first !== undefined) return { ...options, fromBlock: first };
  throw new InputError("fromBlock", `expected a block's number, got ${show(fromBlock)}.`);
}

export async function timeOfLog(session: Session, log: KeyLog): Promise<bigint> {
  if (log.blockTimestamp) return BigInt(log.blockTimestamp);
  const number = toHex(BigInt(log.blockNumber));
  const block = await session.rpc<{ timestamp: Hex }>("eth_getBlockByNumber", number, false);
  return BigInt(block.timestamp);
}
