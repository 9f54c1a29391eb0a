import { appendFileSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";

import type { Hex } from "../../../protocol/bytes.ts";

export type Entry = readonly [place: string, value: Hex];

// A cache file is lines of "<CRC-32> <JSON entries>". Each is appended in one write, so processes
// can share a file without a lock.

function entriesOf(line: string): Entry[] {
  const json = line.slice(line.indexOf(" ") + 1);
  if (line !== `${crc32(json)} ${json}`) throw new Error("damaged line");
  return JSON.parse(json);
}

/** What a cache file holds. One that is missing holds nothing, and one that is damaged is removed. */
export function readCache(file: string): Entry[] {
  try {
    return readFileSync(file, "utf8").split("\n").filter(Boolean).flatMap(entriesOf);
  } catch {
    attempt(() => rmSync(file, { force: true }));
    return [];
  }
}

export function appendToCache(file: string, entries: readonly Entry[]): void {
  const json = JSON.stringify(entries);
  attempt(() => {
    mkdirSync(dirname(file), { recursive: true });
    appendFileSync(file, `${crc32(json)} ${json}\n`);
  });
}

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // A fork works without its cache, only slower.
  }
}
