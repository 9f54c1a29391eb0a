// What both reading and printing a call's arguments need to know about them.
import type { AbiParameter, Address } from "viem";

import { precompileAbi } from "../../protocol/abis/index.ts";

/** Only a precompile's integers are known to count a token's six-decimal units. */
export function isTokenAmount(target: Address | undefined, parameter: AbiParameter): boolean {
  return target !== undefined && precompileAbi(target) !== undefined && isAmountName(parameter);
}

export function isAmountName({ name, type }: AbiParameter): boolean {
  return type.startsWith("uint") && /amount|deposit|^value$|^newLimit$|SupplyCap/i.test(name ?? "");
}

/** How many values a tuple or an array of fixed size takes. */
export function fixedSizeOf(parameter: AbiParameter): number | undefined {
  const size = /\[(\d*)\]$/.exec(parameter.type)?.[1];
  if (size === undefined) return membersOf(parameter, 0).length;
  return size === "" ? undefined : Number(size);
}

/** A tuple's components, or the `length` elements of an array. */
export function membersOf(parameter: AbiParameter, length: number): readonly AbiParameter[] {
  const [, type] = /^(.*)\[\d*\]$/.exec(parameter.type) ?? [];
  if (type === undefined) return "components" in parameter ? parameter.components : [];
  return Array.from({ length }, () => ({ ...parameter, type }));
}
