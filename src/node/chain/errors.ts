import { ErrorCode } from "../../protocol/error-codes.ts";

/** A request that the node turns down. */
export class RpcError extends Error {
  override readonly name: string = "RpcError";
  readonly code: number;
  readonly data: unknown;

  constructor(code: number, message: string, data?: unknown) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

/** A parameter or option of the wrong form. */
export function invalidParams(message: string): RpcError {
  return new RpcError(ErrorCode.invalidParams, message);
}

/** A well-formed request that the chain's present state rules out. */
export function invalidInput(message: string): RpcError {
  return new RpcError(ErrorCode.invalidInput, message);
}
