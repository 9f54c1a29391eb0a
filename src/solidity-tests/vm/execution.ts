import { HISTORY_CONTRACT } from "../../node/chain/predeploys/history.ts";
import { moveBalance } from "../../node/evm/accounts.ts";
import { andThen, type Eventually } from "../../node/evm/eventually.ts";
import { Execution } from "../../node/evm/execution.ts";
import type { CallRequest, CreateRequest, Parent } from "../../node/evm/frame.ts";
import { interpreterLoader } from "../../node/evm/index.ts";
import type { FrameKind, Message, Result } from "../../node/evm/types.ts";
import { keychain } from "../../node/precompiles/account-keychain/layout.ts";
import type { Precompile } from "../../node/precompiles/define.ts";
import { EMPTY_ACCOUNT } from "../../node/state/reader.ts";
import { Context, DEPLOYED_MARKER } from "../../node/storage/context.ts";
import { ACCOUNT_KEYCHAIN, ZERO_ADDRESS } from "../../protocol/addresses.ts";
import { type Address, bytesToHex, equalBytes, NO_BYTES } from "../../protocol/encoding/bytes.ts";
import { CONSOLE_ADDRESS, COVERAGE_ADDRESS } from "../../extensions/tool-addresses.ts";
import { CREATE2_DEPLOYER, isCheatcodeAddress } from "./addresses.ts";
import { cheatFailure, reverted, succeeded } from "./failures.ts";
import { fillHistory } from "./genesis.ts";
import { useMock } from "./mocks.ts";
import { usePrank } from "./pranks.ts";
import type { Session } from "./session.ts";
import type { Mock, Prank } from "./state.ts";
import { type Sender, sendCall } from "./transactions.ts";

/** Answers a call to `vm` or `tempoVm`. */
export type CheatcodeHandler = (
  execution: TestExecution,
  parent: Parent,
  request: CallRequest,
) => Eventually<Result>;

// Pausing gas and changing the block under an open frame are things that only this tier can do.
const loadInterpreter = interpreterLoader({ interpreter: "compiled" });

const ISOLATE_HINT =
  "In a Solidity test a prank changes only the caller. Set `isolate: true` to make each call a transaction of its own, or use `tempoVm.authorizeKey`";

/** The frames of one top-level call, each of which passes the cheatcodes on its way in and out. */
export class TestExecution extends Execution implements Sender {
  readonly session: Session;
  /** Gets each call that a contract makes, just before it starts. */
  beforeCall: ((parent: Parent, request: CallRequest) => Promise<unknown> | undefined) | undefined;
  readonly #cheat: CheatcodeHandler;

  constructor(session: Session, cheat: CheatcodeHandler) {
    super(session.env, { unlimitedCodeSize: true, observer: session.observer }, loadInterpreter);
    this.session = session;
    this.#cheat = cheat;
  }

  override call(parent: Parent, request: CallRequest): Eventually<Result> {
    const { target, kind, input, gas } = request;
    const { session } = this;
    if (target === CONSOLE_ADDRESS) {
      // As in forge, the console takes no plain payment.
      if (input.length < 4) return reverted(gas, NO_BYTES);
      session.printed.push(input);
      return succeeded(gas);
    }
    if (target === COVERAGE_ADDRESS) {
      session.scope.report.coverage.add(bytesToHex(input));
      return succeeded(gas);
    }
    const { expectations } = session;
    const depth = parent.info.depth + 1;
    if (isCheatcodeAddress(target)) {
      return andThen(this.#traced(parent, request, this.#cheat), (result) =>
        expectations.afterCheatcode(depth, result),
      );
    }

    const first = this.beforeCall?.(parent, request);
    if (first !== undefined) return first.then(() => this.call(parent, request));
    expectations.beforeFrame(depth, request);
    const ended = this.#pranked(parent, kind, (caller, prank) =>
      this.#dispatch(caller, request, prank),
    );
    return andThen(ended, (result) => {
      session.lastCall = { gas, result };
      const address = kind === "delegatecall" ? parent.info.to : target;
      const isStatic = kind === "staticcall" || parent.info.isStatic;
      return expectations.afterFrame({ depth, address, isStatic, isCreation: false }, result);
    });
  }

  override async create(parent: Parent, request: CreateRequest): Promise<Result> {
    const { session } = this;
    const { expectations } = session;
    const depth = parent.info.depth + 1;
    if (session.interceptsInitCode) {
      session.interceptsInitCode = false;
      return reverted(request.gas, request.initCode);
    }
    const kind = request.salt === undefined ? "create" : "create2";
    expectations.beforeFrame(depth, undefined);
    const result = await this.#pranked(parent, kind, async (caller, prank) => {
      const created = await this.#createAs(caller, request, prank);
      expectations.creates.see(kind, caller.info.to, created);
      return created;
    });
    const frame = { depth, address: result.createdAddress, isStatic: false, isCreation: true };
    return expectations.afterFrame(frame, result);
  }

  /** A call of a transaction that is made at `depth`. It has passed the cheatcodes already. */
  send(depth: number, { caller, to, data, gas }: Message): Eventually<Result> {
    const info = { depth: depth - 1, from: caller, to: caller, value: 0n, isStatic: false };
    const parent = { info, gasLeft: 0 };
    if (to === undefined) return super.create(parent, { initCode: data, value: 0n, gas });
    this.env.journal.warmAccount(to);
    return this.#run(parent, { kind: "call", target: to, value: 0n, input: data, gas });
  }

  sibling(session: Session): TestExecution {
    return new TestExecution(session, this.#cheat);
  }

  /** Code that `vm.etch` has put at a precompile's address runs in its place. */
  protected override tempoPrecompileAt(address: Address): Precompile | undefined {
    const precompile = super.tempoPrecompileAt(address);
    if (precompile === undefined) return undefined;
    const { code } = this.env.journal.account(address);
    const isEtched = code.length > 0 && code !== DEPLOYED_MARKER;
    return isEtched && !equalBytes(code, DEPLOYED_MARKER) ? undefined : precompile;
  }

  /** Starts a frame from the caller that a prank names, or else from `parent` itself. */
  #pranked(
    parent: Parent,
    kind: FrameKind,
    start: (caller: Parent, prank: Prank | undefined) => Eventually<Result>,
  ): Eventually<Result> {
    const { state, env } = this.session;
    const { info, gasLeft } = parent;
    const prank =
      state.pranks.length > 0 ? usePrank(state, info.depth + 1, info.to, kind) : undefined;
    if (prank === undefined) return start(parent, undefined);

    const { sender, origin } = prank;
    const { depth, value, isStatic } = info;
    const caller = { info: { depth, from: sender, to: sender, value, isStatic }, gasLeft };
    if (origin === undefined) return start(caller, prank);
    const outerOrigin = env.origin;
    const { transactionOrigin } = keychain(Context.unmetered(env));
    const outerSender = transactionOrigin.read();
    env.origin = origin;
    transactionOrigin.write(origin);
    return andThen(start(caller, prank), (result) => {
      env.origin = outerOrigin;
      transactionOrigin.write(outerSender);
      return result;
    });
  }

  #dispatch(caller: Parent, request: CallRequest, prank: Prank | undefined): Eventually<Result> {
    const { state, env } = this.session;
    const { kind, target, value, input, gas } = request;
    const { to: from, depth, isStatic } = caller.info;
    const mock = state.mocks.length > 0 ? useMock(state, request) : undefined;
    const mayWrite = kind === "call" && !isStatic;
    // A mock answers within a key's transaction, so that it is no way around the key's scopes.
    if (mayWrite && (prank?.key !== undefined || (!mock && this.#isIsolated(depth, value)))) {
      const call = { from, key: prank?.key, to: target, value, data: input, gas };
      const answer = mock && ((): Eventually<Result> => this.#mocked(caller, request, mock));
      return this.#sent(caller, request, () => sendCall(this, depth + 1, call, answer));
    }
    if (mock !== undefined) return this.#mocked(caller, request, mock);
    if (mayWrite && prank?.isBroadcast) {
      env.journal.setNonce(from, env.journal.account(from).nonce + 1n);
    }
    const ended = this.#run(caller, request);
    if (target !== ACCOUNT_KEYCHAIN) return ended;
    return andThen(ended, (result) =>
      result.failure?.errorName === "UnauthorizedCaller" && this.session.innerJournals.length === 0
        ? { ...result, explanation: `${result.explanation}. ${ISOLATE_HINT}` }
        : result,
    );
  }

  #createAs(caller: Parent, request: CreateRequest, prank: Prank | undefined): Eventually<Result> {
    const { initCode, value, salt, gas } = request;
    const { to: from, depth } = caller.info;
    if (prank?.key !== undefined && salt !== undefined) {
      return cheatFailure(gas, "a transaction cannot use CREATE2, so a key cannot either");
    }
    if (prank?.key !== undefined || (salt === undefined && this.#isIsolated(depth, value))) {
      const call = { from, key: prank?.key, to: undefined, value, data: initCode, gas };
      const asCall = { kind: "call", target: ZERO_ADDRESS, value, input: NO_BYTES, gas } as const;
      return this.#sent(caller, asCall, () => sendCall(this, depth + 1, call));
    }
    if (!prank?.isBroadcast || salt === undefined) return super.create(caller, request);
    // As a script's would, it goes through the CREATE2 deployer.
    const { journal } = this.env;
    journal.setNonce(from, journal.account(from).nonce + 1n);
    moveBalance(journal, from, CREATE2_DEPLOYER, value);
    return super.create({ ...caller, info: { ...caller.info, to: CREATE2_DEPLOYER } }, request);
  }

  /** Gas statistics want transactions too, but must not make a call with value fail. */
  #isIsolated(callerDepth: number, value: bigint): boolean {
    if (callerDepth !== 0) return false;
    const { settings, project } = this.session.scope;
    return settings.isolate || (project.settings.gasStats && value === 0n);
  }

  #run(caller: Parent, request: CallRequest): Eventually<Result> {
    if (request.target === HISTORY_CONTRACT) fillHistory(this.session, request.input);
    if (this.tempoPrecompileAt(request.target) === undefined) return super.call(caller, request);
    const { session } = this;
    const { logs } = session.env.journal;
    const before = logs.length;
    session.holdsLogs = true;
    const ended = super.call(caller, request);
    session.holdsLogs = false;
    if (logs.length > before) session.releaseLogs(logs.slice(before));
    return ended;
  }

  #mocked(caller: Parent, request: CallRequest, mock: Mock): Eventually<Result> {
    const { target, value, gas } = request;
    const { journal } = this.env;
    const from = caller.info.to;
    const answer = mock.answers[0] ?? NO_BYTES;
    if (journal.account(from).balance < value) return super.call(caller, request);
    if (mock.reverts) return this.#traced(caller, request, () => reverted(gas, answer));
    moveBalance(journal, from, target, value);
    if (mock.codeOf === undefined)
      return this.#traced(caller, request, () => succeeded(gas, answer));
    const own = request.kind === "delegatecall" ? caller.info : { from, to: target, value };
    const isStatic = caller.info.isStatic || request.kind === "staticcall";
    return super.call(
      { gasLeft: caller.gasLeft, info: { ...own, depth: caller.info.depth, isStatic } },
      { ...request, kind: "delegatecall", target: mock.codeOf, value: 0n },
    );
  }

  /** A transaction that is refused, or stopped by a key's scopes, starts no frame. */
  async #sent(caller: Parent, request: CallRequest, send: () => Promise<Result>): Promise<Result> {
    const { recorder } = this.session;
    const before = recorder?.callCount;
    const result = await send();
    if (recorder?.callCount === before) return await this.#traced(caller, request, () => result);
    recorder?.chargeLastCall(request.gas - result.gasLeft);
    return result;
  }

  /** Gives a call that starts no frame its place in the trace. */
  #traced(parent: Parent, request: CallRequest, answer: CheatcodeHandler): Eventually<Result> {
    const { recorder } = this.session;
    if (recorder === undefined) return answer(this, parent, request);
    recorder.enter();
    return andThen(answer(this, parent, request), (result) => {
      const { target, ...rest } = request;
      const { depth, to: from, isStatic } = parent.info;
      const { code, codeHash } = EMPTY_ACCOUNT;
      const place = { depth: depth + 1, from, to: target, codeAddress: target, isStatic };
      const info = { ...rest, ...place, code, codeHash, precompile: undefined, callerGasLeft: 0 };
      recorder.exit(info, result);
      return result;
    });
  }
}
