import { compiledInterpreter } from "../../../src/node/evm/compiled/interpreter.ts";
import { finishTransaction, runMessageOn } from "../../../src/node/evm/index.ts";
import { referenceInterpreter } from "../../../src/node/evm/reference/interpreter.ts";
import { EMPTY_ACCOUNT, EMPTY_STATE, withCode } from "../../../src/node/state/reader.ts";
import { environment } from "../environment.ts";

export const SENDER = "0x00000000000000000000000000000000005e4de4";
export const [A, B, C] = ["aa", "bb", "cc"].map((byte) => `0x${byte.repeat(2).padStart(40, "1")}`);

const [reference, handlers, traces] = [
  await referenceInterpreter(),
  compiledInterpreter(65_535),
  compiledInterpreter(1),
];

/** The compiled tier twice: never compiling, and compiling whatever runs a second time. */
export const TIERS = { reference, handlers, traces };

/** State with these accounts, each given as its code or as `{ code, balance, nonce, storage }`. */
export function stateWith(accounts, base = EMPTY_STATE) {
  const given = new Map(
    Object.entries(accounts).map(([address, value]) => {
      const {
        code = new Uint8Array(),
        storage = {},
        ...rest
      } = value instanceof Uint8Array ? { code: value } : value;
      return [address, { storage, account: withCode({ ...EMPTY_ACCOUNT, ...rest }, code) }];
    }),
  );
  return {
    account: (address) => given.get(address)?.account ?? base.account(address),
    storage: (address, slot) => given.get(address)?.storage[slot] ?? base.storage(address, slot),
  };
}

/** Runs one message as a transaction of its own. The default is a call from SENDER to A. */
export async function run(
  state,
  { tier = traces, hardfork = "T12", block = {}, options = {}, ...message } = {},
) {
  const call = { caller: SENDER, to: A, data: new Uint8Array(), gas: 10_000_000, ...message };
  const env = { ...environment(hardfork, state, block), origin: call.caller, gasPrice: 7n };
  env.journal.warmAccount(call.caller);
  env.journal.warmAccount(env.block.coinbase);
  const result = await runMessageOn(async () => tier, env, call, options);
  finishTransaction(env);
  return {
    ...result,
    output: `0x${Buffer.from(result.output).toString("hex")}`,
    gasUsed: call.gas - result.gasLeft,
    journal: env.journal,
  };
}
