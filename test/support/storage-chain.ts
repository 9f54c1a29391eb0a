import { WorldState } from "../../src/node/state/world-state.ts";
import { callDirectly, environment } from "./environment.ts";

export const START = 1_800_000_000n;

/** A state that starts empty, for sequences of precompile calls with no fees and no blocks. */
export function storageChain(hardfork) {
  const chain = {
    world: new WorldState(),
    time: START,

    /** Runs `action` as one transaction, and keeps its writes unless it throws. */
    transact(action) {
      const env = environment(hardfork, chain.world, { timestamp: chain.time });
      const result = action(env);
      chain.world.commit(env.journal.changes());
      return result;
    },

    /** Takes a call of `test/conformance/toolkit/calls.ts`. `prepare` runs first, in the same transaction. */
    call: ({ to, data, fn }, options = {}, prepare = (_env) => {}) =>
      chain.transact((env) => {
        prepare(env);
        const abi = fn && [fn];
        const result = callDirectly(env, {
          address: to,
          data,
          abi,
          functionName: fn?.name,
          ...options,
        });
        return { ...result, logs: env.journal.logs };
      }),
  };
  return chain;
}
