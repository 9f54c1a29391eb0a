import { type Address, type Hex, ZERO_HASH } from "../../../protocol/bytes.ts";
import { nextBaseFee } from "./base-fee.ts";
import { type Clock, clockAt, nextBlockMillis } from "./clock.ts";
import type { BlockHeader, BlockRecord } from "./records.ts";
import type { Settings } from "../settings/settings.ts";

/** How the blocks to come are made: what the time and block cheats change, and snapshots restore. */
export interface Upcoming {
  readonly clock: Clock;
  readonly coinbase: Address;
  readonly gasLimit: number;
  /** For the next block only. */
  readonly baseFee?: bigint;
  /** For the next block only. */
  readonly prevRandao?: Hex;
}

export function headerAfter(
  parent: BlockRecord,
  upcoming: Upcoming,
  settings: Settings,
): BlockHeader {
  return {
    number: parent.number + 1,
    parentHash: parent.hash,
    timestampMillis: nextBlockMillis(upcoming.clock, parent, settings.allowBlocksWithSameTimestamp),
    baseFee: upcoming.baseFee ?? nextBaseFee(parent, settings),
    gasLimit: upcoming.gasLimit,
    coinbase: upcoming.coinbase,
    prevRandao: upcoming.prevRandao ?? ZERO_HASH,
  };
}

/** Drops what held for `mined` alone. After a pinned time, the clock runs on from there. */
export function upcomingAfter(mined: BlockHeader, upcoming: Upcoming): Upcoming {
  const { clock, coinbase, gasLimit } = upcoming;
  return {
    clock: clock.pinned === undefined ? clock : clockAt(mined.timestampMillis),
    coinbase,
    gasLimit,
  };
}
