import { toQuantity } from "../../../protocol/bytes.ts";
import { ethereumPrecompileAt } from "../ethereum-precompiles/index.ts";
import { type Call, callTracer } from "./calls.ts";
import { HALT_TEXTS, REVERTED, type Tracer, type TraceSize } from "./tracer.ts";

const PARITY_ERRORS = new Map<string | undefined, string>([
  [REVERTED, "Reverted"],
  [HALT_TEXTS.outOfGas, "Out of gas"],
  [HALT_TEXTS.invalidOpcode, "Bad instruction"],
  [HALT_TEXTS.invalidJump, "Bad jump destination"],
  [HALT_TEXTS.stackOverflow, "Out of stack"],
  [HALT_TEXTS.precompileFailed, "Built-in failed"],
  [HALT_TEXTS.outOfFunds, "Insufficient balance for transfer"],
]);

/** `flatCallTracer`: the call tree as a list in Parity's format, without Ethereum's precompiles. */
export function flatCallTracer(total: TraceSize): Tracer {
  const tree = callTracer({ onlyTopCall: false, withLog: false }, total);
  // This format leaves the transaction's own gas out of the root.
  let executionGas = 0;
  return {
    observer: {
      ...tree.observer,
      exit(frame, result, logs) {
        if (frame.depth === 0) executionGas += frame.gas - result.gasLeft;
        tree.observer?.exit?.(frame, result, logs);
      },
    },
    result: (summary) =>
      flatten({ ...tree.result(summary), gasUsed: toQuantity(executionGas) }, []).map((entry) => ({
        ...entry,
        ...summary.place,
      })),
  };
}

function flatten(call: Call, traceAddress: readonly number[]): object[] {
  const inner = (call.calls ?? []).filter(
    ({ to, type }) => type === "SELFDESTRUCT" || !to || ethereumPrecompileAt(to) === undefined,
  );
  const entry = {
    ...describe(call),
    ...(call.error !== undefined && { error: PARITY_ERRORS.get(call.error) ?? call.error }),
    ...(call.error !== undefined && call.error !== REVERTED && { result: null }),
    subtraces: inner.length,
    traceAddress,
  };
  return [entry, ...inner.flatMap((each, index) => flatten(each, [...traceAddress, index]))];
}

function describe({
  type,
  from,
  to,
  gas,
  gasUsed,
  input,
  value = "0x0",
  output = "0x",
}: Call): object {
  const kind = type.toLowerCase();
  if (kind === "selfdestruct") {
    const action = { address: from, balance: value, refundAddress: to };
    return { type: "suicide", action, result: null };
  }
  if (kind.startsWith("create")) {
    const action = { from, gas, init: input, value, creationMethod: kind };
    return { type: "create", action, result: { address: to, code: output, gasUsed } };
  }
  const action = { from, callType: kind, gas, input, to, value };
  return { type: "call", action, result: { gasUsed, output } };
}
