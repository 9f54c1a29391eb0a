import { toHex, type Address, type Hex, type RpcLog } from "viem";
import { max, min } from "../../protocol/bigint.ts";
import { rpcErrorOf } from "../errors.ts";
import type { ScanOptions } from "../types/reports.ts";
import type { Session } from "./session.ts";

export interface LogFilter {
  address?: Address;
  topics: readonly (Hex | readonly Hex[] | null)[];
}

/** How nodes and gateways say that a query is too large. */
const TOO_LARGE =
  /\brange\b|too (many (logs|results|blocks)|large|big|wide)|more than \d+|max(imum)? (results|logs)|response size|limited to/i;
const STATED_RANGE = /max(?:imum)?(?: block)? range(?: is| of|:)? (\d+)/i;

/**
 * The matching logs, oldest first. It asks for the whole chain at once, which a local node answers,
 * and pages only as finely as the node demands. Pages run from the newest block backwards, so that
 * `isEarliest` can end the search at the first log that matters.
 */
export async function scanLogs(
  session: Session,
  filter: LogFilter,
  options: ScanOptions & { isEarliest?: (log: RpcLog) => boolean } = {},
): Promise<RpcLog[]> {
  const { fromBlock = 0n, onProgress = session.options.onProgress, isEarliest } = options;
  const head = BigInt(await session.rpc<Hex>("eth_blockNumber"));
  const total = head - fromBlock + 1n;
  const pages: RpcLog[][] = [];
  let ceiling = total;
  let span = total;

  for (let to = head; to >= fromBlock;) {
    const from = max(to - span + 1n, fromBlock);
    let page: RpcLog[];
    try {
      page = await session.rpc("eth_getLogs", {
        ...filter,
        fromBlock: toHex(from),
        toBlock: toHex(to),
      });
    } catch (error) {
      const message = rpcErrorOf(error)?.message ?? "";
      if (from === to || !TOO_LARGE.test(message)) throw error;
      const tried = to - from + 1n;
      const stated = BigInt(STATED_RANGE.exec(message)?.[1] ?? 0);
      span = stated > 0n && stated < tried ? stated : tried / 2n;
      // A cap on results depends on how busy these blocks were, so later pages may grow again.
      if (!/results|logs|size/i.test(message)) ceiling = span;
      continue;
    }
    pages.push(page);
    const done = isEarliest !== undefined && page.some(isEarliest);
    if (span < total || pages.length > 1) {
      onProgress?.({ scanned: done ? total : head - from + 1n, total });
    }
    if (done) break;
    to = from - 1n;
    span = min(span * 2n, ceiling);
  }
  return pages.reverse().flat();
}
