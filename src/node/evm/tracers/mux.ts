import type { Tracer } from "./tracer.ts";

/** geth's `muxTracer`: several named tracers over one run. None of those watches single steps. */
export function muxTracer(named: readonly (readonly [string, Tracer])[]): Tracer {
  const tracers = named.map(([, tracer]) => tracer);
  const observers = tracers.flatMap(({ observer }) => observer ?? []);
  return {
    observer: {
      enter: (...event) => observers.forEach((each) => each.enter?.(...event)),
      exit: (...event) => observers.forEach((each) => each.exit?.(...event)),
      selfDestruct: (...event) => observers.forEach((each) => each.selfDestruct?.(...event)),
    },
    watch: (state) => tracers.reduce((reader, tracer) => tracer.watch?.(reader) ?? reader, state),
    result: (summary) =>
      Object.fromEntries(named.map(([name, tracer]) => [name, tracer.result(summary)])),
  };
}
