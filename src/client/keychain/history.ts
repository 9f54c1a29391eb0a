import { lowerCase } from "../../protocol/bytes.ts";
import { KEY_TYPES } from "../../protocol/signatures/envelope.ts";
import { nodeInfo } from "../connection/node-info.ts";
import { spendsOf, waitForReceipt, type Spend } from "../connection/receipts.ts";
import type { Session } from "../connection/session.ts";
import type { KeyEvent, KeyEventDetails, KeyHistory, ScanOptions } from "../types/reports.ts";
import type { KeyInput } from "../types/values.ts";
import { parseKey } from "../values/key.ts";
import { checkScanOptions, scanKeyEvents, timeOfLog, type KeyLog } from "./events.ts";

export async function history(
  session: Session,
  key: KeyInput,
  options?: ScanOptions,
): Promise<KeyHistory> {
  const logs = await scanKeyEvents(
    session,
    parseKey(key),
    ["KeyAuthorized", "AdminKeyAuthorized", "KeyRevoked", "SpendingLimitUpdated", "AccessKeySpend"],
    checkScanOptions(options),
  );
  const events: KeyEvent[] = [];
  for (const [transactionHash, own] of Map.groupBy(logs, (log) => log.transactionHash)) {
    const spent = own.some((log) => log.eventName === "AccessKeySpend");
    const spends = spent ? spendsOf(await waitForReceipt(session, transactionHash)) : [];
    for (const log of own) {
      const blockNumber = BigInt(log.blockNumber);
      const timestamp = await timeOfLog(session, log);
      const details = detailsOf(log, spends);
      if (details) events.push({ ...details, blockNumber, timestamp, transactionHash });
    }
  }
  const note = (await nodeInfo(session)).rules.callScopes
    ? "Scope edits log nothing, so they are missing here. So are an unlimited key's payments."
    : "At this hardfork spending logs nothing, so it is missing here.";
  return Object.defineProperty(events, "note", { value: note }) as KeyHistory;
}

/** Takes the next of the transaction's `spends` for each log of one. */
function detailsOf(log: KeyLog, spends: Spend[]): KeyEventDetails | undefined {
  switch (log.eventName) {
    case "KeyAuthorized": {
      const { signatureType, expiry } = log.args;
      return { event: log.eventName, type: KEY_TYPES[signatureType], expiry };
    }
    case "SpendingLimitUpdated":
      return { event: log.eventName, token: lowerCase(log.args.token), limit: log.args.newLimit };
    case "AccessKeySpend": {
      const spend = spends.shift();
      if (spend === undefined) return undefined;
      const { token, amount, remaining, fee } = spend;
      return { event: log.eventName, token, amount, remaining, fee };
    }
    default:
      return { event: log.eventName };
  }
}
