import { max } from "../../../protocol/bigint.ts";
import { MAX_UINT64 } from "../../../protocol/bytes.ts";
import { invalidInput } from "../errors.ts";
import { type BlockHeader, timestampOf } from "./records.ts";

/**
 * The chain's time: the wall clock, shifted. Blocks may share a second, as on Tempo, so that mining
 * fast does not run ahead of the wall clock from which clients stamp their transactions.
 */
export interface Clock {
  readonly offsetMillis: bigint;
  /** The second that the user chose for the next block. */
  readonly pinned?: bigint;
}

export function wallMillis(): bigint {
  return BigInt(Date.now());
}

/** A clock that reads `millis` now. */
export function clockAt(millis: bigint): Clock {
  return { offsetMillis: millis - wallMillis() };
}

/** The time of the block after `parent`, if it were mined now. */
export function nextBlockMillis(clock: Clock, parent: BlockHeader, shareSeconds: boolean): bigint {
  const now = clock.pinned === undefined ? wallMillis() + clock.offsetMillis : clock.pinned * 1000n;
  const nextSecond = (timestampOf(parent) + 1n) * 1000n;
  // Each block is a millisecond after its parent, short of pushing into a second yet to come.
  const step = parent.timestampMillis + 1n < nextSecond ? 1n : 0n;
  const earliest = shareSeconds ? parent.timestampMillis + step : nextSecond;
  return max(now, earliest);
}

/** Fixes the second of the block after `parent`. */
export function pin(
  clock: Clock,
  second: bigint,
  parent: BlockHeader,
  shareSeconds: boolean,
): Clock {
  const previous = timestampOf(parent);
  if (second < previous) {
    throw invalidInput(
      `Timestamp ${second} is lower than the previous block's timestamp ${previous}`,
    );
  }
  if (second === previous && !shareSeconds) {
    throw invalidInput(
      `Timestamp ${second} is equal to the previous block's timestamp. ` +
        "Enable the 'allowBlocksWithSameTimestamp' option to allow this",
    );
  }
  return { offsetMillis: clock.offsetMillis, pinned: second };
}

export function advance(clock: Clock, seconds: bigint): Clock {
  const offsetMillis = clock.offsetMillis + seconds * 1000n;
  requireRepresentable(wallMillis() + offsetMillis);
  return { ...clock, offsetMillis };
}

export function requireRepresentable(millis: bigint): void {
  if (millis / 1000n > MAX_UINT64) {
    throw invalidInput(`Timestamp ${millis / 1000n} does not fit the 64 bits of a block header.`);
  }
}
