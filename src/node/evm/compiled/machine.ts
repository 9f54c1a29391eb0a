import type { Hex } from "../../../protocol/encoding/bytes.ts";
import { SHORT_LENGTH, shortCopy } from "../../../util/short-bytes.ts";
import { LimitExceeded } from "../../state/limit-exceeded.ts";
import type { Environment } from "../../storage/environment.ts";
import { INVALID, OPCODE_BYTES } from "../opcodes.ts";
import { generateDispatcher, generateHandler, generateStepper, step } from "./handlers.ts";
import * as layout from "./layout.ts";
import { FIRST_HANDLER, FIRST_TRACE, PROGRAMS_END, PROGRAMS_START, Site } from "./layout.ts";
import { writeWord } from "./memory-words.ts";
import { Program } from "./program.ts";
import { divide, longDivision, reduce } from "./routines/division.ts";
import { cachedKeccak, keccak, roundConstants } from "./routines/keccak.ts";
import { expandMemory } from "./routines/memory.ts";
import { multiply, multiplyMod, power } from "./routines/multiplication.ts";
import { Routine } from "./routines/signatures.ts";
import { Trace } from "./trace.ts";
import { WasmFunction, type Signature } from "./wasm/function.ts";
import { createMemory, createTable, instantiate, PAGE_SIZE } from "./wasm/module.ts";
import type { Imports, WasmExport } from "./wasm/module.ts";

/** In the order of their indices. */
const ROUTINES: readonly (readonly [Signature, (fn: WasmFunction) => void])[] = [
  [Routine.multiply, multiply],
  [Routine.power, power],
  [Routine.divide, divide],
  [Routine.reduce, reduce],
  [Routine.multiplyMod, multiplyMod],
  [Routine.longDivision, longDivision],
  [Routine.keccak, keccak],
  [Routine.expandMemory, expandMemory],
  [Routine.step, step],
  [Routine.cachedKeccak, cachedKeccak],
];

/** A shorter trace would save less than its own entry costs. */
const MIN_TRACE_LENGTH = 3;

/** The WebAssembly side: one memory, the interpreter, and the programs with their traces. */
export class Machine {
  /** Changes whenever the cache is emptied, which voids every `Program` handed out before. */
  generation = 0;
  /** The frame that the registers describe. */
  frame: { runForTrace(): void } | undefined;
  readonly #memory = createMemory(PROGRAMS_END + 16 * PAGE_SIZE);
  readonly #table = createTable(layout.TABLE_SIZE);
  readonly #imports: Imports;
  readonly #dispatch: WasmExport;
  readonly #step: WasmExport;
  readonly #programs = new Map<Hex, Program>();
  #programsEnd = PROGRAMS_START;
  #nextTrace = FIRST_TRACE;
  #blockWords = [0n, 0n, 0n];
  #buffer = this.#memory.buffer;
  #bytes = new Uint8Array(this.#buffer);
  #view = new DataView(this.#buffer);
  #text = Buffer.from(this.#buffer);

  constructor(hotAfter: number) {
    const routines = ROUTINES.map(([signature, generate]) => {
      const fn = new WasmFunction(signature);
      generate(fn);
      return fn;
    });
    const handlers = OPCODE_BYTES.map(generateHandler);
    const shared = { memory: this.#memory, table: this.#table, functions: [] };
    const exported = instantiate(
      [...routines, ...handlers, generateDispatcher(), generateStepper()],
      shared,
    );

    const functions = ROUTINES.map(([signature], index) => ({ signature, value: exported(index) }));
    functions.push({ signature: Routine.host, value: () => this.#runForTrace() });
    this.#imports = { memory: this.#memory, functions };
    this.#dispatch = exported(routines.length + handlers.length);
    this.#step = exported(routines.length + handlers.length + 1);
    for (let byte = 0; byte < 256; byte++) {
      const handler = OPCODE_BYTES.indexOf(OPCODE_BYTES.includes(byte) ? byte : INVALID);
      this.#table.set(FIRST_HANDLER + byte, exported(routines.length + handler));
    }
    new BigUint64Array(this.#memory.buffer, layout.Scratch.keccakRounds).set(roundConstants());
    this.#view.setInt32(layout.Register.hotAfter, hotAfter, true);
  }

  /** Valid until the memory next grows. */
  get bytes(): Uint8Array {
    return this.#bytes;
  }

  /** Valid until the memory next grows. */
  get view(): DataView {
    return this.#view;
  }

  /** Valid until the memory next grows. */
  slice(address: number, length: number): Uint8Array {
    return new Uint8Array(this.#buffer, address, length);
  }

  /** A copy of a range, which outlasts the frame. */
  copy(address: number, length: number): Uint8Array {
    return length > SHORT_LENGTH
      ? Buffer.from(this.slice(address, length))
      : shortCopy(this.#view, address, length);
  }

  hex(address: number, length: number): Hex {
    return `0x${this.#text.toString("hex", address, address + length)}`;
  }

  /** Writes the `BLOCK_WORDS`, unless they are there already. */
  showBlock({ chainId, block: { timestamp, number } }: Environment): void {
    const shown = this.#blockWords;
    if (shown[0] === chainId && shown[1] === timestamp && shown[2] === number) return;
    this.#blockWords = [chainId, timestamp, number];
    this.#blockWords.forEach((word, index) => {
      writeWord(this.#view, layout.BLOCK_WORDS_START + index * layout.WORD_SIZE, word);
    });
  }

  /** Runs the frame that the registers describe, until it exits. */
  run(): void {
    this.#dispatch();
    this.#refreshViews();
  }

  /** The same for one instruction. */
  step(): void {
    this.#step();
    this.#refreshViews();
  }

  /** Makes every address below `end` usable. */
  reserve(end: number): void {
    if (end <= this.#bytes.length) return;
    this.#memory.grow(Math.ceil((end - this.#bytes.length) / PAGE_SIZE) + 16);
    this.#refreshViews();
  }

  load(code: Uint8Array, codeHash: Hex): Program {
    const cached = this.#programs.get(codeHash);
    if (cached !== undefined) return cached;

    const size = Program.footprint(code);
    if (size > PROGRAMS_END - PROGRAMS_START) {
      throw new LimitExceeded(
        `${code.length} bytes of code are too many for the compiled interpreter. Set interpreter: "reference" to run them.`,
      );
    }
    if (this.#programsEnd + size > PROGRAMS_END) this.#emptyCache();
    const program = new Program(code, this.#bytes, this.#programsEnd);
    this.#programsEnd += size;
    this.#programs.set(codeHash, program);
    return program;
  }

  /** Decides what runs at a hot `pc` from now on. */
  compile(program: Program, pc: number): void {
    if (this.#nextTrace === layout.TABLE_SIZE) return this.#emptyCache();

    const trace = new Trace(program, this.#view, pc);
    let slot = FIRST_HANDLER + (program.code[pc] ?? 0);
    if (trace.path.length >= MIN_TRACE_LENGTH) {
      slot = this.#nextTrace++;
      this.#table.set(slot, instantiate([trace.fn], this.#imports)(0));
      // These are nearly as hot, and each would start a trace of its own on its next visit.
      for (const covered of trace.path) {
        this.#view.setUint16(program.site(covered) + Site.visits, 0, true);
      }
    }
    this.#view.setUint16(program.site(pc) + Site.slot, slot, true);
  }

  #runForTrace(): void {
    this.#refreshViews();
    this.frame?.runForTrace();
  }

  #emptyCache(): void {
    this.generation++;
    this.#programs.clear();
    this.#programsEnd = PROGRAMS_START;
    while (this.#nextTrace > FIRST_TRACE) this.#table.set(--this.#nextTrace, null);
  }

  #refreshViews(): void {
    // Growing the memory detaches its old buffer, which then looks empty.
    if (this.#bytes.length > 0) return;
    this.#buffer = this.#memory.buffer;
    this.#bytes = new Uint8Array(this.#buffer);
    this.#view = new DataView(this.#buffer);
    this.#text = Buffer.from(this.#buffer);
  }
}
