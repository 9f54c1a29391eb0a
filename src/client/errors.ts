import { isRecord } from "../protocol/record.ts";

/** A failure whose message tells the user all that is needed, so a command prints no stack for it. */
export class TempoClientError extends Error {
  override readonly name: string = "TempoClientError";
}

/** A value that is malformed, unknown or ambiguous. The message begins with the field's name. */
export class InputError extends TempoClientError {
  override readonly name: string = "InputError";
  readonly field: string;

  constructor(field: string, problem: string) {
    super(`${field}: ${problem}`);
    this.field = field;
  }
}

/** The error and all that it wraps, outermost first. viem nests by `cause`, ethers by `error`. */
export function causesOf(error: unknown): Record<string, unknown>[] {
  const found = new Set<Record<string, unknown>>();
  if (isRecord(error)) found.add(error);
  for (const { cause, error: inner, info } of found) {
    for (const next of [cause, inner, isRecord(info) ? info.error : undefined]) {
      if (isRecord(next)) found.add(next);
    }
  }
  return [...found];
}

export interface RpcError {
  code: number;
  message: string;
  data?: unknown;
}

/** The node's own answer, from under the wrappers of client libraries. */
export function rpcErrorOf(error: unknown): RpcError | undefined {
  return causesOf(error).findLast(
    (cause): cause is Record<string, unknown> & RpcError =>
      typeof cause.code === "number" && typeof cause.message === "string",
  );
}
