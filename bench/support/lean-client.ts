import { once } from "node:events";
import { connect } from "node:net";

/**
 * JSON-RPC over one kept-alive socket, one request at a time. `fetch` and `node:http` would add
 * more to a request than anvil needs to answer a read.
 */
export async function leanClient(url: string) {
  const { host, hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port: Number(port), noDelay: true });
  await once(socket, "connect");

  let waiting: PromiseWithResolvers<unknown>;
  let received = "";
  socket.on("error", (error) => waiting.reject(error));
  socket.setEncoding("latin1").on("data", (chunk) => {
    received += chunk;
    const start = received.indexOf("\r\n\r\n") + 4;
    const length = Number(/content-length: (\d+)/i.exec(received)?.[1]);
    if (start < 4 || received.length < start + length) return;
    const { result, error } = JSON.parse(received.slice(start));
    received = "";
    if (error) waiting.reject(Object.assign(new Error(error.message), error));
    else waiting.resolve(result);
  });

  return {
    request({ method, params = [] }): Promise<any> {
      const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
      const headers = `host: ${host}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
      socket.write(`POST / HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
      waiting = Promise.withResolvers();
      return waiting.promise;
    },
    close: () => socket.destroy(),
  };
}
