import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/**
 * Serves a provider over HTTP on loopback, as a remote network would. `server.intercept` may answer
 * a request itself, to inject a fault; `server.requests` lists the body of every request.
 */
export async function serveOnLoopback(provider) {
  const answer = ({ id, method, params }) =>
    provider.request({ method, params }).then(
      (result) => ({ jsonrpc: "2.0", id, result }),
      ({ code, message, data }) => ({ jsonrpc: "2.0", id, error: { code, message, data } }),
    );
  const answerAll = (body) => (Array.isArray(body) ? Promise.all(body.map(answer)) : answer(body));

  const http = createServer(async (request, response) => {
    const body = await json(request);
    server.requests.push(body);
    const reply = (value, status = 200, headers = {}) =>
      response
        .writeHead(status, headers)
        .end(typeof value === "string" ? value : JSON.stringify(value));
    const handled = await server.intercept?.({ body, request, response, reply, answerAll });
    if (!handled) reply(await answerAll(body));
  });
  await once(http.listen(0, "127.0.0.1"), "listening");

  const server = {
    url: `http://127.0.0.1:${http.address().port}`,
    requests: [],
    intercept: undefined,
    methods: () => server.requests.flat().map(({ method }) => method),
    close() {
      http.closeAllConnections();
      http.close();
    },
  };
  return server;
}
