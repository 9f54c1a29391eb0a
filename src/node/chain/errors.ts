/** JSON-RPC error codes, as Tempo's node and EIP-1193 use them. */
export const ErrorCode = {
  reverted: 3,
  confirmationTimeout: 4,
  disconnected: 4900,
  invalidInput: -32000,
  notFound: -32001,
  transactionRejected: -32003,
  notSupported: -32004,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
} as const;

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
