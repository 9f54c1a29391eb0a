import { type Address, equalBytes, MAX_UINT64, NO_BYTES } from "../../protocol/encoding/bytes.ts";
import { ownErrorIn, ownErrorNote } from "../../extensions/errors/origin.ts";
import { formatCount } from "../../protocol/encoding/format.ts";
import { GAS } from "../../protocol/costs/gas.ts";
import { Queue } from "../../util/queue.ts";
import { callAccountCode } from "../precompiles/configurable-account/account-code.ts";
import { isConfigurable } from "../precompiles/configurable-account/commitment.ts";
import type { Precompile } from "../precompiles/define.ts";
import { callPrecompile, type PrecompileResult } from "../precompiles/dispatch.ts";
import { precompileAt } from "../precompiles/registry.ts";
import { codeHashOf } from "../state/code-hash.ts";
import type { Journal } from "../state/journal.ts";
import { LimitExceeded } from "../state/limit-exceeded.ts";
import { type Account, EMPTY_ACCOUNT } from "../state/reader.ts";
import { delegateOf, moveBalance, noteCreation } from "./accounts.ts";
import { create2Address, createAddress } from "./creation-address.ts";
import { ethereumPrecompileAt, runEthereumPrecompile } from "./ethereum-precompiles/index.ts";
import type { Eventually } from "./eventually.ts";
import type {
  CallRequest,
  CreateRequest,
  Ending,
  Frame,
  Host,
  Interpreter,
  Parent,
} from "./frame.ts";
import { describeFrame, FrameHalt, halted, MAX_CODE_SIZE } from "./halts.ts";
import type { EvmEnvironment, EvmOptions, FrameInfo, HaltReason, Result } from "./types.ts";

const MAX_DEPTH = 1024;

/** A wait unwinds the JavaScript stack, which 1,024 nested frames would overflow. */
const FRAMES_PER_WAIT = 32;

/** Gas pays for memory once, however often it is handed to another frame, and each time is a copy. */
const MAX_BYTES_PASSED = 512 * 2 ** 20;
/** What a frame counts as by itself, for those who keep a record of each. */
const FRAME_BYTES = 128;

/** An explanation gains a clause in each frame that replaces an error, up to about this length. */
const MAX_CAUSE_LENGTH = 1_000;

// The interpreters keep their frames in one place, which all chains of a process share.
const interpreterQueue = new Queue();

/** The frames of one message: what happens before and after each runs, for either interpreter. */
export class Execution implements Host {
  readonly env: EvmEnvironment;
  readonly options: EvmOptions;
  readonly #loadInterpreter: () => Promise<Interpreter>;
  #interpreter: Interpreter | undefined;
  #bytesPassed = 0;

  constructor(env: EvmEnvironment, options: EvmOptions, load: () => Promise<Interpreter>) {
    this.env = env;
    this.options = options;
    this.#loadInterpreter = load;
  }

  call(parent: Parent, { kind, target, value, input, gas }: CallRequest): Eventually<Result> {
    const { journal } = this.env;
    const tempoPrecompile = this.tempoPrecompileAt(target);
    const ethereumPrecompile = tempoPrecompile ? undefined : ethereumPrecompileAt(target);
    const precompile = (tempoPrecompile ?? ethereumPrecompile)?.name;
    const account = precompile === undefined ? this.#runnable(target) : EMPTY_ACCOUNT;
    const { code, codeHash } = account;
    const info: FrameInfo = {
      kind,
      depth: parent.info.depth + 1,
      from: kind === "delegatecall" ? parent.info.from : parent.info.to,
      to: kind === "delegatecall" || kind === "callcode" ? parent.info.to : target,
      codeAddress: target,
      value: kind === "delegatecall" ? parent.info.value : value,
      gas,
      isStatic: parent.info.isStatic || kind === "staticcall",
      input,
      code,
      codeHash,
      precompile,
      callerGasLeft: parent.gasLeft,
    };
    const refusal = this.#refusal(info, value);
    const checkpoint = this.#enter(info);
    if (refusal !== undefined) return this.#exit(info, journal, checkpoint, refused(info, refusal));
    let ended: Eventually<Result>;
    try {
      moveBalance(journal, info.from, info.to, value);
      if (tempoPrecompile) ended = this.#runPrecompile(info, tempoPrecompile);
      else if (ethereumPrecompile) ended = runEthereumPrecompile(ethereumPrecompile, info);
      else ended = isConfigurable(account) ? this.#runAccountCode(info) : this.#runCode(info);
    } catch (error) {
      ended = halted(info, error);
    }
    return ended instanceof Promise
      ? this.#exitAfter(info, journal, checkpoint, ended)
      : this.#exit(info, journal, checkpoint, ended);
  }

  async create(parent: Parent, { initCode, value, salt, gas }: CreateRequest): Promise<Result> {
    const { journal } = this.env;
    const creator = parent.info.to;
    const { nonce } = journal.account(creator);
    const codeHash = codeHashOf(initCode);
    const address =
      salt === undefined ? createAddress(creator, nonce) : create2Address(creator, salt, codeHash);
    const info: FrameInfo = {
      kind: salt === undefined ? "create" : "create2",
      depth: parent.info.depth + 1,
      from: creator,
      to: address,
      codeAddress: address,
      value,
      gas,
      isStatic: false,
      input: NO_BYTES,
      code: initCode,
      codeHash,
      precompile: undefined,
      callerGasLeft: parent.gasLeft,
    };
    const refusal =
      this.#refusal(info, value) ?? (nonce < MAX_UINT64 ? undefined : "nonceOverflow");
    if (refusal === undefined) {
      // These two outlast a failure of the creation.
      journal.setNonce(creator, nonce + 1n);
      journal.warmAccount(address);
    }
    const checkpoint = this.#enter(info);
    const result =
      refusal === undefined
        ? await this.#exitAfter(info, journal, checkpoint, this.#deploy(info))
        : this.#exit(info, journal, checkpoint, refused(info, refusal));
    return { ...result, createdAddress: address };
  }

  protected tempoPrecompileAt(address: Address): Precompile | undefined {
    return precompileAt(address, this.env.rules);
  }

  /** The account whose code runs when `address` is called. */
  #runnable(address: Address): Account {
    const account = this.env.journal.account(address);
    const delegate = delegateOf(account.code);
    if (delegate === undefined) return account;
    this.env.journal.warmAccount(delegate);
    return this.env.journal.account(delegate);
  }

  #refusal({ depth, from }: FrameInfo, sent: bigint): HaltReason | undefined {
    if (depth > MAX_DEPTH) return "callTooDeep";
    return sent !== 0n && this.env.journal.account(from).balance < sent ? "outOfFunds" : undefined;
  }

  /** Returns the checkpoint that a failure of the frame goes back to. */
  #enter(info: FrameInfo): number {
    const { journal } = this.env;
    this.#notePassed(FRAME_BYTES + info.input.length);
    this.options.observer?.enter?.(info, journal.logs);
    return journal.checkpoint();
  }

  #exit(info: FrameInfo, journal: Journal, checkpoint: number, result: Result): Result {
    if (result.status !== "success") {
      this.options.observer?.undo?.(journal.logs);
      journal.revertTo(checkpoint);
    }
    this.options.observer?.exit?.(info, result, journal.logs);
    this.#notePassed(result.output.length);
    return result;
  }

  #exitAfter(
    info: FrameInfo,
    journal: Journal,
    checkpoint: number,
    running: Promise<Result>,
  ): Promise<Result> {
    return running.then(
      (result) => this.#exit(info, journal, checkpoint, result),
      (error: unknown) => this.#exit(info, journal, checkpoint, halted(info, error)),
    );
  }

  #notePassed(bytes: number): void {
    this.#bytesPassed += bytes;
    if (this.#bytesPassed <= MAX_BYTES_PASSED) return;
    throw new LimitExceeded(
      `The contracts of one call pass each other more than ${MAX_BYTES_PASSED / 2 ** 20} MB, which is all that a local chain copies. Look for an endless loop of calls.`,
    );
  }

  #runPrecompile(info: FrameInfo, precompile: Precompile): Result {
    const result = callPrecompile(this.env, precompile, {
      caller: info.from,
      address: info.codeAddress,
      data: info.input,
      gas: info.gas,
      isStatic: info.isStatic,
      isDelegated: info.to !== info.codeAddress,
    });
    return nativeResult(info, result);
  }

  /** A configurable account's code is the one byte 0xef, which is invalid anywhere else. */
  #runAccountCode(info: FrameInfo): Result {
    const call = { caller: info.from, address: info.to, data: info.input, gas: info.gas };
    return nativeResult(info, callAccountCode(this.env, call));
  }

  #runCode(info: FrameInfo): Eventually<Result> {
    if (info.code.length === 0) {
      return { status: "success", gasLeft: info.gas, refund: 0, output: NO_BYTES };
    }
    if (this.#interpreter !== undefined && info.depth % FRAMES_PER_WAIT !== 0) {
      return interpret(this.#interpreter(this, info));
    }
    return this.#runCodeLater(info);
  }

  #runCodeLater(info: FrameInfo): Promise<Result> {
    const afterWait = async (): Promise<Result> => {
      this.#interpreter = await this.#loadInterpreter();
      return await interpret(this.#interpreter(this, info));
    };
    return info.depth === 0 ? interpreterQueue.run(afterWait) : afterWait();
  }

  async #deploy(info: FrameInfo): Promise<Result> {
    const { journal } = this.env;
    const { nonce, code: presentCode } = journal.account(info.to);
    if (nonce !== 0n || presentCode.length > 0) throw new FrameHalt("addressCollision");
    noteCreation(journal, info.to);
    journal.setNonce(info.to, 1n);
    moveBalance(journal, info.from, info.to, info.value);

    const result = await this.#runCode(info);
    if (result.status !== "success") return result;
    const size = result.output.length;
    if (size > MAX_CODE_SIZE && !this.options.unlimitedCodeSize) {
      throw new FrameHalt("codeTooLarge", `it has ${formatCount(size)}`);
    }
    if (result.output[0] === 0xef) throw new FrameHalt("codeStartsWithEf");
    const price = size * GAS.codeByte;
    if (price > result.gasLeft) {
      const cost = `${formatCount(size)} bytes of code cost ${formatCount(price)} on Tempo`;
      throw new FrameHalt("outOfGas", `${cost}, and ${formatCount(result.gasLeft)} was left`);
    }
    // Copied, so that the state does not keep a whole pooled buffer alive.
    journal.setCode(info.to, new Uint8Array(result.output));
    return { ...result, gasLeft: result.gasLeft - price };
  }
}

function nativeResult(info: FrameInfo, result: PrecompileResult): Result {
  if (result.status === "halt") return halted(info, result.failure);
  if (result.status === "success") return result;
  return { ...result, explanation: result.failure.explanation };
}

function refused(info: FrameInfo, reason: HaltReason): Result {
  return halted(info, new FrameHalt(reason), info.gas);
}

function interpret(frame: Frame): Eventually<Result> {
  const ending = frame.run();
  if (ending instanceof Promise) return ending.then((ended) => resultOf(frame, ended));
  return resultOf(frame, ending);
}

function resultOf(frame: Frame, { status, output }: Ending): Result {
  const { gasLeft, spareGas, lastResult: last } = frame;
  if (status === "success") return { status, output, gasLeft, refund: frame.refund, spareGas };

  const reverted = { status, output, gasLeft, refund: 0, spareGas };
  const failed = last?.status === "success" ? undefined : last;
  if (failed !== undefined && equalBytes(failed.output, output)) {
    return { ...reverted, failure: failed.failure, explanation: failed.explanation };
  }
  // The error is the contract's own, perhaps in place of one that it got.
  const contract = describeFrame(frame.info);
  const cause = [failed?.failure?.message, failed?.explanation].filter(Boolean).join(": ");
  const isFull = cause.length > MAX_CAUSE_LENGTH;
  const note = isFull && ownErrorIn(cause) ? undefined : ownErrorNote(contract, output);
  const before =
    isFull || !cause ? cause : `${contract} reverted after its last call failed: ${cause}`;
  const explanation = [note, before].filter(Boolean).join("; ");
  return explanation === "" ? reverted : { ...reverted, explanation };
}
