import { printableLines } from "../../../protocol/format.ts";

const TIMEOUT_MS = 10_000;
const SHOWN_LENGTH = 300;

/** Shorter parts of a URL or header, such as "v2" or "rpc", are no secrets. */
const SHORTEST_SECRET = 4;

/** What came of one HTTP request. */
export type Reply =
  | { readonly kind: "json"; readonly body: unknown }
  | { readonly kind: "too-large" }
  | { readonly kind: "passing-fault"; readonly cause: string; readonly waitMs?: number }
  | { readonly kind: "lasting-fault"; readonly cause: string };

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Node's own messages name the address, so only the code of a failure is shown. */
function networkFault(error: unknown): string {
  if (error instanceof Error && error.name === "TimeoutError") {
    return `no answer within ${TIMEOUT_MS / 1000} s`;
  }
  const cause = error instanceof Error ? error.cause : undefined;
  const code = cause instanceof Error && "code" in cause ? String(cause.code) : "no connection";
  return `the connection failed (${code})`;
}

function replyOf({ status, ok, headers }: Response, text: string): Reply {
  const cause = `HTTP status ${status}`;
  if (status === 413) return { kind: "too-large" };
  if (status === 408 || status === 429 || status >= 500) {
    return {
      kind: "passing-fault",
      cause,
      waitMs: 1000 * (Number(headers.get("retry-after")) || 0),
    };
  }
  try {
    // Some nodes send their JSON-RPC errors with status 400.
    if (ok || status === 400) return { kind: "json", body: JSON.parse(text) };
  } catch {
    if (/^\s*[[{]/.test(text)) return { kind: "passing-fault", cause: "its answer was cut short" };
    return { kind: "lasting-fault", cause: "its answer is not JSON" };
  }
  return { kind: "lasting-fault", cause };
}

/** The forked network's URL and headers, which never leave this class but in a request to it. */
export class Endpoint {
  readonly #url: URL;
  readonly #headers: Record<string, string>;
  readonly #secrets: string[];

  constructor(address: string, httpHeaders: Readonly<Record<string, string>> = {}) {
    const url = new URL(address);
    const login = [url.username, url.password].map(decoded);
    const basic = Buffer.from(login.join(":")).toString("base64");
    this.#headers = {
      "content-type": "application/json",
      ...(login.some(Boolean) && { authorization: `Basic ${basic}` }),
      ...Object.fromEntries(
        Object.entries(httpHeaders).map(([name, value]) => [name.toLowerCase(), value]),
      ),
    };
    const inUrl = [url.hostname, ...url.pathname.split("/"), ...url.search.split(/[?&=]/)];
    const inHeaders = Object.values(httpHeaders).flatMap((value) => value.split(/\s+/));
    this.#secrets = [address, basic, ...login, ...inUrl, ...inUrl.map(decoded), ...inHeaders]
      .filter((part) => part.length >= SHORTEST_SECRET)
      .sort((a, b) => b.length - a.length);
    url.username = url.password = "";
    this.#url = url;
  }

  /** The remote's own words, fit to show: it may have echoed a key. */
  redact(text: string): string {
    const hidden = this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
    return printableLines(hidden.slice(0, SHOWN_LENGTH));
  }

  async post(body: unknown): Promise<Reply> {
    try {
      const response = await fetch(this.#url, {
        method: "POST",
        headers: this.#headers,
        body: JSON.stringify(body),
        // Following a redirect would hand the headers to another host.
        redirect: "manual",
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      return replyOf(response, await response.text());
    } catch (error) {
      return { kind: "passing-fault", cause: networkFault(error) };
    }
  }
}
