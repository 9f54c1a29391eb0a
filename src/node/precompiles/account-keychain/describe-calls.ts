// Names for the targets and selectors that scopes are made of.
import { selectorOf } from "../../../protocol/abi/shape.ts";
import { allPrecompileAbis } from "../../../protocol/abis/index.ts";
import { hasTokenPrefix } from "../../../protocol/addresses.ts";
import type { Address, Hex } from "../../../protocol/bytes.ts";
import { shortHex } from "../../../protocol/format.ts";
import { SYSTEM_PRECOMPILES } from "../../../protocol/system-precompiles.ts";
import type { Context } from "../../storage/context.ts";
import { describeToken } from "../tip20/identity.ts";

/** `transfer`, `transferWithMemo` and `approve`. */
const RECIPIENT_SELECTORS: ReadonlySet<Hex> = new Set(["0xa9059cbb", "0x95777d59", "0x095ea7b3"]);

let functionNames: Map<Hex, string> | undefined;

/** Whether a scope may restrict this function's first argument. */
export function takesRecipient(selector: Hex): boolean {
  return RECIPIENT_SELECTORS.has(selector);
}

export function describeFunction(selector: Hex): string {
  functionNames ??= new Map(
    allPrecompileAbis.flatMap((item) =>
      item.type === "function" ? [[selectorOf(item), item.name] as const] : [],
    ),
  );
  const name = functionNames.get(selector);
  return name === undefined ? `function ${selector}` : `\`${name}\``;
}

export function describeTarget(ctx: Context, target: Address): string {
  if (hasTokenPrefix(target)) return describeToken(ctx, target);
  return SYSTEM_PRECOMPILES.get(target)?.name ?? shortHex(target);
}
