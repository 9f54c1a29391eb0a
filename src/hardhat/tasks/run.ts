import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import type { Result } from "hardhat/types/utils";
import { errorResult, successfulResult } from "hardhat/utils/result";

import { TempoClientError } from "../../client/errors.ts";
import type { Arguments } from "./arguments.ts";
import { CATALOG, examplesOf, type TaskName, type TaskSpec } from "./catalog.ts";
import { type Chain, openChain } from "./chain.ts";
import type { Invocation, Report } from "./invocation.ts";
import { toJson } from "./output/json.ts";
import { explainError, type Mistake } from "./output/mistakes.ts";
import { exitProcess, processStreams, Terminal } from "./terminal.ts";

/** Runs a task and prints its answer. A program that runs it gets the JSON's value as well. */
export async function runTask(
  name: TaskName,
  args: Arguments,
  hre: HardhatRuntimeEnvironment,
  terminal: Terminal = new Terminal(processStreams()),
): Promise<Result<unknown, unknown>> {
  const ending = { exits: false };
  const exitAfterwards = (): void => {
    ending.exits = true;
  };
  const result = await answer(name, { args, hre, terminal, exitAfterwards });
  if (ending.exits) await exitProcess(result.success ? 0 : 1);
  return result;
}

type Request = Omit<Invocation, "open">;

async function answer(name: TaskName, request: Request): Promise<Result<unknown, unknown>> {
  const { args, terminal } = request;
  let report: Report;
  try {
    const run = (): Promise<Report> => perform(name, request);
    report = await (args.json ? terminal.keepingOutputClean(run) : run());
  } catch (error) {
    return errorResult(reportMistake(error, args.json ?? false, terminal));
  }
  if (args.json) terminal.note(report.caveat ?? []);
  terminal.print(args.json ? [toJson(report.json)] : report.lines);
  return report.failed ? errorResult(report.json) : successfulResult(report.json);
}

/** Prints what the user, the chain or the connection did wrong. A fault of our own is thrown on. */
export function reportMistake(
  error: unknown,
  json: boolean,
  terminal: Terminal = new Terminal(processStreams()),
): Mistake {
  // Not `globalOptions.showStackTraces`, which CI turns on unasked.
  const mistake = process.argv.includes("--show-stack-traces") ? undefined : explainError(error);
  if (mistake === undefined) throw error;
  terminal.error(mistake.message);
  if (json) terminal.print([toJson(mistake)]);
  return mistake;
}

async function perform(name: TaskName, request: Request): Promise<Report> {
  const { args, hre, terminal } = request;
  const spec: TaskSpec = CATALOG[name];
  if (spec.required?.some((positional) => args[positional] === undefined)) {
    throw new TempoClientError(
      `An argument is missing: ${name} takes ${spec.usage}.\n${examplesOf(name)}`,
    );
  }
  const chains: Chain[] = [];
  const invocation: Invocation = {
    ...request,
    async open(options = {}) {
      const chain = await openChain(hre, args, options);
      chains.push(chain);
      chain.session.options.onProgress = (progress) => terminal.progress(progress);
      return chain;
    },
  };
  try {
    return await (await spec.load()).default(invocation);
  } finally {
    for (const { connection } of chains) await connection.close();
  }
}
