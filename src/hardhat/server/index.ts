// Hardhat's own server cannot deliver `consensus_subscribe`, cuts Tempo's fields out of errors and
// takes requests of any size, so a Tempo network has this one.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

import { HardhatPluginError } from "hardhat/plugins";
import type { JsonRpcServer, NetworkConnection } from "hardhat/types/network";
import { WebSocketServer } from "ws";

import { PLUGIN_ID } from "../names.ts";
import { serveHttp } from "./http.ts";
import { MAX_REQUEST_BYTES } from "./json-rpc.ts";
import { serveWebSocket } from "./websocket.ts";

/** Serves a connection over HTTP and WebSocket. Closing the server closes the connection. */
export function serve(
  connection: NetworkConnection<string>,
  hostname: string = defaultHostname(),
  port = 0,
): JsonRpcServer {
  const { provider } = connection;
  provider.setMaxListeners(0);
  const server = createServer((request, response) => {
    void serveHttp(request, response, (each) => provider.request(each));
  });
  // After 5 s of work, Node would drop as idle the connections whose requests have waited since.
  server.keepAliveTimeout = 0;
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES });
  server.on("upgrade", (request, socket, head) => {
    sockets.handleUpgrade(request, socket, head, (opened) => serveWebSocket(opened, provider));
  });
  const stopped = new Promise((resolve) => server.once("close", resolve));
  const closed = stopped.then(() => connection.close());

  return {
    async listen() {
      try {
        await once(server.listen(port, hostname), "listening");
      } catch (error) {
        if (!(error instanceof Error)) throw error;
        const message = `The node cannot listen on ${hostname}:${port}. ${error.message}`;
        throw new HardhatPluginError(PLUGIN_ID, message, error);
      }
      // Only a pipe's address is a string.
      return server.address() as AddressInfo;
    },
    close() {
      server.close();
      server.closeAllConnections();
      for (const socket of sockets.clients) socket.terminate();
      return closed;
    },
    afterClosed: () => closed,
  };
}

/** Hardhat's own choice: nothing outside a container could reach its loopback address. */
function defaultHostname(): string {
  return existsSync("/.dockerenv") ? "0.0.0.0" : "127.0.0.1";
}
