import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { IncomingMessage, Server } from "node:http";

import { formatCount } from "../../protocol/format.ts";

/** The default of Tempo's node. */
const MAX_BODY_BYTES = 15 * 2 ** 20;
const MAX_BATCH_LENGTH = 10_000;

const REQUEST_START = "http.server.request.start";

/**
 * Keeps Hardhat's HTTP server on a port dependable under load, until the returned function is
 * called. Hardhat hands out neither the server nor a hook, but Node announces each request first.
 */
export function guardHttp(port: number): () => void {
  const onStart = (message: unknown): void => {
    const { request, server } = message as { request: IncomingMessage; server: Server };
    if (request.socket.localPort !== port) return;
    // After 5 s of work, Node would drop as idle the connections whose requests have waited since.
    server.keepAliveTimeout = 0;
    // Hardhat reads any body into an array of numbers, which takes eight times its size in the heap.
    // It answers an error in this stream with a JSON-RPC parse error that has the message.
    const chunks = request.iterator();
    request[Symbol.asyncIterator] = () => withinLimits(chunks);
  };
  subscribe(REQUEST_START, onStart);
  return () => unsubscribe(REQUEST_START, onStart);
}

async function* withinLimits(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, undefined> {
  const kept: Buffer[] = [];
  let size = 0;
  // The rest is read too, or the client would see a broken connection in place of the reason.
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) kept.push(chunk);
  }
  if (size > MAX_BODY_BYTES) {
    throw new Error(
      `the request has ${formatCount(size)} bytes, and the limit is ${formatCount(MAX_BODY_BYTES)}.`,
    );
  }
  // A smaller body cannot hold that many requests, and is not parsed twice.
  const body: unknown =
    size > 2 * MAX_BATCH_LENGTH && JSON.parse(new TextDecoder().decode(Buffer.concat(kept)));
  if (Array.isArray(body) && body.length > MAX_BATCH_LENGTH) {
    throw new Error(
      `the batch has ${formatCount(body.length)} requests, and the limit is ${formatCount(MAX_BATCH_LENGTH)}.`,
    );
  }
  yield* kept;
}
