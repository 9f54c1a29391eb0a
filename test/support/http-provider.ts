/** The part of an EIP-1193 provider that tests use. */
export interface Requester {
  request(args: { method: string; params?: any }): Promise<any>;
}

/** JSON-RPC over HTTP. An error reply rejects with its `code`, `message` and `data`. */
export function httpProvider(url: string): Requester {
  return {
    async request({ method, params = [] }) {
      const response = await fetch(url, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
        signal: AbortSignal.timeout(120_000),
      });
      const { result, error } = (await response.json()) as any;
      if (error) throw Object.assign(new Error(error.message), error);
      return result;
    },
  };
}
