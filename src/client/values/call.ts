import { BaseError, encodeFunctionData, type Abi } from "viem";
import { hasTokenPrefix } from "../../protocol/addresses.ts";
import type { Session } from "../connection/session.ts";
import { InputError } from "../errors.ts";
import type { Call } from "../types/values.ts";
import { parseHex } from "./address.ts";
import { parseAmount } from "./amount.ts";
import { itemsOf, parseFields } from "./fields.ts";
import { parseCalledFunction } from "./selector.ts";
import { abiOf, resolveTarget } from "./target.ts";

const CALL_FIELDS = ["to", "address", "data", "value", "abi", "functionName", "args"] as const;

/** One call or a list of them, as calldata. */
export async function resolveCalls(session: Session, value: unknown): Promise<Call[]> {
  const items = itemsOf(Array.isArray(value) ? value : [value], "calls");
  if (items.length === 0) throw new InputError("calls", "expected at least one call.");
  return Promise.all(items.map(([item, field]) => resolveCall(session, item, field)));
}

async function resolveCall(session: Session, value: unknown, field: string): Promise<Call> {
  const call = parseFields(value, CALL_FIELDS, field);
  if (call.value) throw new InputError(`${field}.value`, "Tempo has no native coin to send.");
  const target = await resolveTarget(session, call.to ?? call.address, `${field}.to`);
  if (call.data !== undefined || (call.functionName ?? call.args) === undefined) {
    return { to: target.address, data: parseHex(call.data ?? "0x", `${field}.data`) };
  }
  const abi = Array.isArray(call.abi) ? (call.abi as Abi) : await abiOf(session, target);
  const args = itemsOf(call.args ?? [], `${field}.args`).map(([arg]) => arg);
  const item = parseCalledFunction(call.functionName, abi, args.length, `${field}.functionName`);
  // viem would read "600" as base units, and so check a millionth of the payment.
  const values = args.map((arg, at) =>
    hasTokenPrefix(target.address) &&
    item.inputs[at]?.type === "uint256" &&
    item.inputs[at].name !== "deadline"
      ? parseAmount(arg, `${field}.args[${at}]`)
      : arg,
  );
  try {
    return { to: target.address, data: encodeFunctionData({ abi: [item], args: values }) };
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const reason = error instanceof BaseError ? error.shortMessage : error.message;
    throw new InputError(`${field}.args`, reason.replaceAll("\n", " "));
  }
}
