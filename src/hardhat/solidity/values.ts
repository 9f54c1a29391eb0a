import type { AbiParameter } from "abitype";

import { decodeParameters } from "../../protocol/abi/decode.ts";
import { printable } from "../../protocol/format.ts";

/** The values in `data`, or undefined if the data or a type (a function pointer) defeats the codec. */
export function tryDecode(
  parameters: readonly AbiParameter[],
  data: Uint8Array,
): readonly unknown[] | undefined {
  try {
    return decodeParameters(parameters, data);
  } catch {
    return undefined;
  }
}

/** Decoded values as Hardhat prints them: `1, "0x12…", [true, "text"]`. */
export function formatValues(values: readonly unknown[]): string {
  return values.map(formatValue).join(", ");
}

function formatValue(value: unknown): string {
  if (typeof value === "string") return `"${printable(value)}"`;
  if (typeof value === "object" && value !== null) return `[${formatValues(Object.values(value))}]`;
  return String(value);
}
