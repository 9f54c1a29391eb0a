import type { Hash } from "viem";

import { paint } from "./text.ts";

/** Says that a write is done, and in which transaction. */
export function describeWrite(what: string, hash: Hash): string[] {
  return [paint("green", what), `Transaction ${hash}`];
}
