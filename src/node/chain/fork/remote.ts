import { setTimeout as sleep } from "node:timers/promises";

import { isHex } from "../../../protocol/bytes.ts";
import { ErrorCode } from "../../../protocol/error-codes.ts";
import { isRecord } from "../../../protocol/record.ts";
import { invalidInput, RpcError } from "../errors.ts";
import type { Endpoint, Reply } from "./endpoint.ts";

/** All that is ever sent to the forked network. */
const READS =
  /^(eth_(get\w+|call|estimateGas|createAccessList|feeHistory|chainId|simulateV1)|debug_(trace|getRaw)\w+|tempo_(forkSchedule|simulateV1))$/;

const LARGEST_BATCH = 100;
const MAX_ATTEMPTS = 7;
const FIRST_PAUSE_MS = 100;
/** No attempt starts later than this after the first. */
const RETRY_WINDOW_MS = 30_000;

const THROTTLED =
  /rate.?limit|too many requests|request limit|per second|capacity|try again|timed? ?out|unavailable/i;
const BATCH_REFUSED = /batch/i;

interface Read {
  readonly message: { jsonrpc: "2.0"; id: number; method: string; params: readonly unknown[] };
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: Error) => void;
}

/** The remote's own refusal of a request, as opposed to a failure to reach it. */
export class RemoteRefusal extends RpcError {}

/** Reads from the forked network: those made together travel together, and passing faults are retried. */
export class Remote {
  readonly #endpoint: Endpoint;
  readonly #underWay = new Map<string, Promise<unknown>>();
  #queued: Read[] = [];
  #batchSize = LARGEST_BATCH;
  #lastId = 0;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  read(method: string, params: readonly unknown[]): Promise<unknown> {
    if (!READS.test(method)) {
      return Promise.reject(
        invalidInput(`${method} cannot be used on blocks from before the fork.`),
      );
    }
    const key = method + JSON.stringify(params);
    const answer =
      this.#underWay.get(key) ??
      new Promise((resolve, reject) => {
        const message = { jsonrpc: "2.0", id: ++this.#lastId, method, params } as const;
        if (this.#queued.push({ message, resolve, reject }) === 1)
          queueMicrotask(() => this.#flush());
      }).finally(() => this.#underWay.delete(key));
    this.#underWay.set(key, answer);
    return answer;
  }

  #flush(): void {
    const reads = this.#queued.splice(0);
    this.#deliver(reads).catch((error: Error) => reads.forEach((read) => read.reject(error)));
  }

  async #deliver(reads: readonly Read[]): Promise<void> {
    const open = new Set(reads);
    let failures = 0;
    let deadline = Date.now() + RETRY_WINDOW_MS;
    while (open.size > 0) {
      const before = open.size;
      const batch = [...open].slice(0, this.#batchSize);
      const reply = await this.#endpoint.post(
        batch.length === 1 ? batch[0]?.message : batch.map((read) => read.message),
      );
      const fault = reply.kind === "json" ? this.#settle(reply.body, batch, open) : reply;
      if (open.size < before) [failures, deadline] = [0, Date.now() + RETRY_WINDOW_MS];

      if (fault?.kind === "too-large" && batch.length > 1) {
        this.#batchSize = Math.ceil(batch.length / 2);
      } else if (fault?.kind === "passing-fault") {
        const pause = Math.max(
          fault.waitMs ?? 0,
          FIRST_PAUSE_MS * 2 ** failures * (0.5 + Math.random() / 2),
        );
        if (++failures === MAX_ATTEMPTS || Date.now() + pause > deadline) {
          throw unreachable(
            `${fault.cause}, after ${failures} ${failures === 1 ? "attempt" : "attempts"}`,
          );
        }
        await sleep(pause);
      } else if (fault !== undefined) {
        throw unreachable(
          fault.kind === "too-large" ? "it found one request too large" : fault.cause,
        );
      }
    }
  }

  /** Settles the reads that `body` answers for good, and says what is wrong with the rest. */
  #settle(
    body: unknown,
    batch: readonly Read[],
    open: Set<Read>,
  ): Exclude<Reply, { kind: "json" }> | undefined {
    const answers = [body].flat().filter(isRecord);
    let throttling: string | undefined;
    for (const read of batch) {
      // An error that is about a whole request has no id.
      const answer =
        answers.find(({ id }) => id === read.message.id) ??
        answers.find(({ id }) => (id ?? null) === null);
      const refusal = this.#refusalIn(answer);
      if (refusal !== undefined && batch.length > 1 && BATCH_REFUSED.test(refusal.message))
        continue;
      if (refusal !== undefined && isThrottling(refusal)) {
        throttling = refusal.message;
      } else if (refusal !== undefined && (answer?.id === read.message.id || batch.length === 1)) {
        open.delete(read);
        read.reject(refusal);
      } else if (answer?.id === read.message.id && "result" in answer) {
        open.delete(read);
        read.resolve(answer.result);
      }
    }
    if (throttling !== undefined) return { kind: "passing-fault", cause: throttling };
    if (!batch.some((read) => open.has(read))) return undefined;
    return batch.length > 1
      ? { kind: "too-large" }
      : { kind: "lasting-fault", cause: "its answer is not JSON-RPC" };
  }

  #refusalIn(answer: Record<string, unknown> | undefined): RemoteRefusal | undefined {
    const error = answer?.error;
    if (!isRecord(error)) return undefined;
    const code = typeof error.code === "number" ? error.code : ErrorCode.internal;
    const message = this.#endpoint.redact(String(error.message));
    return new RemoteRefusal(code, message, isHex(error.data) ? error.data : undefined);
  }
}

function isThrottling({ code, message }: RemoteRefusal): boolean {
  return code === 429 || (code !== ErrorCode.reverted && THROTTLED.test(message));
}

function unreachable(cause: string): RpcError {
  return invalidInput(
    `The forked network could not be read: ${cause}.\n` +
      "Check that forking.url is the JSON-RPC endpoint of a running Tempo node, and that forking.httpHeaders holds what it asks for.",
  );
}
