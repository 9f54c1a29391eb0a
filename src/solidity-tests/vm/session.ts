import { Frame } from "../../node/evm/frame.ts";
import type { Observer, Result } from "../../node/evm/types.ts";
import type { WorldState } from "../../node/state/world-state.ts";
import type { Environment } from "../../node/storage/environment.ts";
import type { Address } from "../../protocol/encoding/bytes.ts";
import type { Log } from "../../protocol/encoding/log.ts";
import { remembered } from "../../util/memoize.ts";
import type { Contract, Contracts } from "../contracts.ts";
import { Expectations } from "../expectations/index.ts";
import { isPrintedEvent } from "../printed-events.ts";
import { Random } from "../random.ts";
import type { Printed, Report } from "../reports.ts";
import type { RunSettings, TestSettings } from "../settings.ts";
import type { Remotes } from "../threads/remote-reader.ts";
import { type JournalWatcher, TestJournal } from "./journal.ts";
import { mappingStepAt } from "./mappings.ts";
import type { Recorder } from "./recorder.ts";
import type { Chain, CheatState } from "./state.ts";

/** What all the suites of a thread share. */
export interface Project {
  readonly settings: RunSettings;
  readonly contracts: Contracts;
  readonly remotes: Remotes;
}

/** What all the calls of one job share. */
export interface Scope {
  readonly project: Project;
  readonly suite: Contract;
  readonly settings: TestSettings;
  readonly report: Report;
}

/** Unlike a transaction's, it changes while frames are open. */
export type TestEnvironment = { -readonly [Field in keyof Environment]: Environment[Field] } & {
  journal: TestJournal;
  origin: Address;
  gasPrice: bigint;
};

export interface SessionOptions {
  readonly origin: Address;
  readonly seed: number;
  readonly recorder?: Recorder | undefined;
}

/** One top-level call, such as `setUp` or a run of a test: all that its cheatcodes act on. */
export class Session implements JournalWatcher {
  readonly scope: Scope;
  readonly state: CheatState;
  readonly env: TestEnvironment;
  readonly expectations: Expectations;
  readonly recorder: Recorder | undefined;
  readonly observer: Observer = { visit: undefined };
  readonly printed: Printed[] = [];
  /** One for each chain that the call has been on. */
  readonly journals = new Map<WorldState, TestJournal>();
  /** Those of the transactions that are open within the call, outermost first. */
  readonly innerJournals: TestJournal[] = [];
  /** A precompile's events count only once it has succeeded. */
  holdsLogs = false;
  /** Whether the next creation is to revert with its init code, for `vm.interceptInitcode`. */
  interceptsInitCode = false;
  lastCall: { readonly gas: number; readonly result: Result } | undefined;
  gasSnapshot: { readonly group: string; readonly name: string; gasLeft: number } | undefined;
  readonly #seed: number;
  #random: Random | undefined;
  /** The gas that each frame had when metering paused. */
  #pausedGas: WeakMap<object, number> | undefined;

  constructor(scope: Scope, state: CheatState, { origin, seed, recorder }: SessionOptions) {
    const { rules, chainId, block, world } = state.chain;
    this.scope = scope;
    this.state = { ...state };
    this.env = {
      rules,
      chainId,
      block,
      journal: this.journalOf(world),
      origin,
      gasPrice: state.gasPrice,
      earnsNoCredit: undefined,
    };
    this.expectations = new Expectations(scope);
    this.recorder = recorder;
    this.#seed = seed;
    if (recorder !== undefined) {
      this.observer.enter = () => recorder.enter();
      this.observer.exit = (info, result) => recorder.exit(info, result);
    }
    this.pauseGas(state.isGasPaused);
  }

  get random(): Random {
    return (this.#random ??= new Random(this.#seed));
  }

  set random(random: Random) {
    this.#random = random;
  }

  journalOf(world: WorldState): TestJournal {
    return remembered(this.journals, world, () => new TestJournal(world, this));
  }

  changeChain(change: Partial<Chain>): void {
    const { world } = this.state.chain;
    const chain = (this.state.chain = { ...this.state.chain, ...change });
    this.env.rules = chain.rules;
    this.env.chainId = chain.chainId;
    this.env.block = chain.block;
    if (chain.world !== world) this.env.journal = this.journalOf(chain.world);
  }

  changeBlock(change: Partial<Chain["block"]>): void {
    this.changeChain({ block: { ...this.env.block, ...change } });
  }

  /** While paused, a frame gets back before each step what the last one cost. */
  pauseGas(isPaused: boolean): void {
    this.state.isGasPaused = isPaused;
    this.#pausedGas = isPaused ? (this.#pausedGas ?? new WeakMap()) : undefined;
    this.watchSteps();
  }

  /** Nothing runs compiled while steps are watched, so they are only while something needs them. */
  watchSteps(): void {
    this.observer.visit = this.#needsSteps ? (pc, frame) => this.#step(pc, frame) : undefined;
  }

  onLog(log: Log): void {
    this.recorder?.log(log);
    if (!this.holdsLogs) this.#see(log);
  }

  releaseLogs(logs: readonly Log[]): void {
    for (const log of logs) this.#see(log);
  }

  #see(log: Log): void {
    const { state } = this;
    if (isPrintedEvent(log)) this.printed.push(log);
    if (state.recordedLogs !== undefined) {
      state.recordedLogs = { item: log, before: state.recordedLogs };
    }
    this.expectations.emits.see(log);
  }

  get #needsSteps(): boolean {
    const { isGasPaused, mappingSteps } = this.state;
    return isGasPaused || mappingSteps !== undefined || this.recorder?.isStepping === true;
  }

  #step(pc: number, frame: { gasLeft: number }): void {
    const { state } = this;
    this.recorder?.step(pc);
    if (this.#pausedGas !== undefined) {
      frame.gasLeft = remembered(this.#pausedGas, frame, () => frame.gasLeft);
    }
    if (state.mappingSteps !== undefined && frame instanceof Frame) {
      const item = mappingStepAt(frame, pc);
      if (item !== undefined) state.mappingSteps = { item, before: state.mappingSteps };
    }
    if (!this.#needsSteps) this.observer.visit = undefined;
  }
}
