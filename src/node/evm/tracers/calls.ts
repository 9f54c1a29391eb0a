import { ZERO_ADDRESS } from "../../../protocol/addresses.ts";
import { type Address, bytesToHex, type Hex, toQuantity } from "../../../protocol/bytes.ts";
import type { Log } from "../../../protocol/log.ts";
import { decodeTempoError } from "../../../protocol/tempo-errors.ts";
import type { FrameInfo, Result } from "../types.ts";
import {
  errorText,
  REVERTED,
  SizeLimit,
  type Tracer,
  type TraceSize,
  type TraceSummary,
} from "./tracer.ts";

export interface CallTracerOptions {
  readonly onlyTopCall: boolean;
  readonly withLog: boolean;
}

interface CallLog extends Log {
  /** How many calls its frame had made before. */
  readonly position: Hex;
  /** Its place among the transaction's logs. */
  readonly index: Hex;
}

export interface Call {
  readonly type: string;
  readonly from: Address;
  to?: Address;
  value?: Hex;
  gas: Hex;
  gasUsed?: Hex;
  readonly input: Hex;
  output?: Hex;
  error?: string;
  revertReason?: string;
  calls?: Call[];
  logs?: CallLog[];
}

const CALL_SIZE = 250;

/** geth's `callTracer`. The calls of a batch hang under one root that goes to the zero address. */
export function callTracer(
  { onlyTopCall, withLog }: CallTracerOptions,
  total: TraceSize,
): Tracer<Call> {
  const size = new SizeLimit(total, "Set tracerConfig.onlyTopCall, or trace a smaller call.");
  const topCalls: Call[] = [];
  /** The running frames; undefined for one that is left out. */
  const open: (Call | undefined)[] = [];
  let logsSeen = 0;

  /** Gives the logs since the last event to the frame that was running. */
  function collectLogs(logs: readonly Log[]): void {
    const call = open.at(-1);
    if (withLog && call !== undefined) {
      const position = toQuantity(call.calls?.length ?? 0);
      for (const [offset, log] of logs.slice(logsSeen).entries()) {
        size.add(CALL_SIZE + log.data.length);
        (call.logs ??= []).push({ ...log, position, index: toQuantity(logsSeen + offset) });
      }
    }
    logsSeen = logs.length;
  }

  return {
    observer: {
      enter(frame, logs) {
        collectLogs(logs);
        if (onlyTopCall && frame.depth > 0) return void open.push(undefined);
        const call = started(frame);
        size.add(CALL_SIZE + call.input.length);
        const parent = open.at(-1);
        (parent === undefined ? topCalls : (parent.calls ??= [])).push(call);
        open.push(call);
      },
      selfDestruct(frame, heir, value, logs) {
        collectLogs(logs);
        const parent = open.at(-1);
        if (onlyTopCall || parent === undefined) return;
        const transfer = { from: frame.to, to: heir, value: toQuantity(value) };
        (parent.calls ??= []).push({
          type: "SELFDESTRUCT",
          ...transfer,
          gas: "0x0",
          gasUsed: "0x0",
          input: "0x",
        });
      },
      exit(_, result, logs) {
        collectLogs(logs);
        const call = open.pop();
        if (call === undefined) return;
        size.add(2 * result.output.length);
        finish(call, result);
      },
    },
    result: (summary) => rootOf(topCalls, summary),
  };
}

function started({ kind, from, to, codeAddress, value, gas, input, code }: FrameInfo): Call {
  return {
    type: kind.toUpperCase(),
    from: kind === "delegatecall" ? to : from,
    to: codeAddress,
    ...(kind === "staticcall" ? {} : { value: toQuantity(value) }),
    gas: toQuantity(gas),
    input: bytesToHex(kind.startsWith("create") ? code : input),
  };
}

function finish(call: Call, result: Result): void {
  call.gasUsed = toQuantity(Number(call.gas) - result.gasLeft);
  setOutcome(call, result.output, errorText(result));
  if (call.error !== undefined && call.type.startsWith("CREATE")) delete call.to;
}

function setOutcome(call: Call, output: Uint8Array, error: string | undefined): void {
  if (output.length > 0) call.output = bytesToHex(output);
  if (error === undefined) return;
  call.error = error;
  const decoded = decodeTempoError(bytesToHex(output));
  if (decoded?.error.name === "Error") call.revertReason = String(decoded.args[0]);
  dropLogs(call);
}

function dropLogs(call: Call): void {
  delete call.logs;
  // Those of a call that failed are already gone.
  for (const inner of call.calls ?? []) if (inner.error === undefined) dropLogs(inner);
}

function rootOf(topCalls: Call[], summary: TraceSummary): Call {
  const { from, callCount, gasLimit, gasUsed, failed, output } = summary;
  const gas = { gas: toQuantity(gasLimit), gasUsed: toQuantity(gasUsed) };
  const [first] = topCalls;
  if (first !== undefined && callCount === 1) return { ...first, ...gas };

  const root: Call = { type: "CALL", from, to: ZERO_ADDRESS, value: "0x0", input: "0x", ...gas };
  if (first !== undefined) root.calls = topCalls;
  // A call outside an access key's scopes fails before any frame starts.
  setOutcome(root, output, failed ? (topCalls.at(-1)?.error ?? REVERTED) : undefined);
  return root;
}

/** geth's `4byteTracer`: how often each selector was called with each size of arguments. */
export function selectorTracer(): Tracer {
  const counts: Record<string, number> = {};
  return {
    observer: {
      enter({ input }) {
        if (input.length < 4) return;
        const key = `${bytesToHex(input, 0, 4)}-${input.length - 4}`;
        counts[key] = (counts[key] ?? 0) + 1;
      },
    },
    result: () => counts,
  };
}
