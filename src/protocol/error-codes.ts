/** JSON-RPC error codes, as Tempo's node and EIP-1193 use them. */
export const ErrorCode = {
  reverted: 3,
  confirmationTimeout: 4,
  disconnected: 4900,
  invalidInput: -32000,
  notFound: -32001,
  transactionRejected: -32003,
  notSupported: -32004,
  limitExceeded: -32005,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  parseError: -32700,
} as const;
