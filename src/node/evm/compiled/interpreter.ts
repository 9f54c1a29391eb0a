import {
  type Address,
  type Hex,
  wordToAddress,
  wordToHex,
} from "../../../protocol/encoding/bytes.ts";
import type { Eventually } from "../eventually.ts";
import { type Ending, Frame, type Host, type Instruction, type Interpreter } from "../frame.ts";
import { STOPPED } from "../frame.ts";
import { FrameHalt } from "../halts.ts";
import { HOST_INSTRUCTIONS } from "../instructions/index.ts";
import { byOpcode, STACK_LIMIT } from "../opcodes.ts";
import type { FrameInfo, HaltReason } from "../types.ts";
import { Exit, FRAME_WORDS_SIZE, PROGRAMS_END, Register, WORD_SIZE } from "./layout.ts";
import { Machine } from "./machine.ts";
import {
  clearWord,
  isNarrow,
  isOneLimb,
  readNumber,
  readWord,
  writeAddressWord,
  writeNumber,
  writeNumberWord,
  writeWord,
} from "./memory-words.ts";
import type { Program } from "./program.ts";
import { WordCache } from "./word-cache.ts";

/** Translating an instruction costs about as much as interpreting it this many times. */
const HOT_AFTER = 300;

const INSTRUCTIONS = byOpcode<Instruction>({
  ...HOST_INSTRUCTIONS,
  // Comes here unless a call takes the figure at once, which shows the code nothing.
  GAS: (frame) => {
    frame.spareGas = 0;
    frame.pushNumber(frame.gasLeft);
  },
  STOP: () => STOPPED,
  RETURN: (frame) => ({ status: "success", output: frame.popBytes() }),
  REVERT: (frame) => ({ status: "revert", output: frame.popBytes() }),
});

const HALTS = new Map<number, HaltReason>([
  [Exit.outOfGas, "outOfGas"],
  [Exit.invalidJump, "invalidJump"],
  [Exit.stackUnderflow, "stackUnderflow"],
  [Exit.stackOverflow, "stackOverflow"],
]);

const wideWords = new WordCache((word) => word);
const addresses = new WordCache(wordToAddress);
const hexWords = new WordCache((word) => wordToHex(word));

/** Runs bytecode in WebAssembly: interpreted at first, and compiled where it proves hot. */
export function compiledInterpreter(hotAfter = HOT_AFTER): Interpreter {
  const machine = new Machine(hotAfter);
  // The latest frame at each depth. That of a new frame's caller is still running.
  const frames: CompiledFrame[] = [];
  return (host, info) => {
    const caller = info.depth > 0 ? frames[info.depth - 1] : undefined;
    if (caller === undefined) frames.length = 0;
    return (frames[info.depth] = new CompiledFrame(
      host,
      info,
      machine,
      caller?.end ?? PROGRAMS_END,
    ));
  };
}

/** Between two runs of the machine, the frame's state is in these fields, not in the registers. */
class CompiledFrame extends Frame {
  readonly #machine: Machine;
  readonly #calldataBase: number;
  readonly #stackBase: number;
  readonly #memoryBase: number;
  #stackTop: number;
  #pc = 0;
  #program: Program;
  #generation: number;

  constructor(host: Host, info: FrameInfo, machine: Machine, base: number) {
    super(host, info);
    this.#machine = machine;
    this.#program = machine.load(info.code, info.codeHash);
    this.#generation = machine.generation;
    this.#calldataBase = base + FRAME_WORDS_SIZE;
    const calldataEnd = this.#calldataBase + info.input.length;
    this.#stackBase = (Math.ceil(calldataEnd / WORD_SIZE) + 1) * WORD_SIZE;
    this.#memoryBase = this.#stackBase + STACK_LIMIT * WORD_SIZE;
    machine.reserve(this.#memoryBase);

    this.#stackTop = this.#stackBase;
    const { view } = machine;
    // In the order of `FRAME_WORDS`.
    writeAddressWord(view, base, info.to);
    writeAddressWord(view, base + WORD_SIZE, info.from);
    writeWord(view, base + 2 * WORD_SIZE, info.value);
    machine.bytes.set(info.input, this.#calldataBase);
    clearWord(view, calldataEnd);
  }

  /** The first address that this frame does not use. */
  get end(): number {
    return this.#memoryBase + this.memorySize;
  }

  run(): Eventually<Ending> {
    const outcome = this.#runUntilWait();
    return outcome instanceof Promise ? this.#runAfter(outcome) : outcome;
  }

  /** Runs one instruction in the middle of a trace. */
  runForTrace(): void {
    const before = this.#machine.view;
    const byte = before.getInt32(Register.instruction, true);
    this.gasLeft = readNumber(before, Register.gas);
    this.memorySize = before.getInt32(Register.memorySize, true);
    this.#stackTop = before.getInt32(Register.operandsTop, true);
    void INSTRUCTIONS[byte]?.(this);
    const { view } = this.#machine;
    writeNumber(view, Register.gas, this.gasLeft);
    view.setInt32(Register.memorySize, this.memorySize, true);
  }

  pop(): bigint {
    const { view } = this.#machine;
    const at = (this.#stackTop -= WORD_SIZE);
    return isNarrow(view, at) ? readWord(view, at) : wideWords.read(view, at);
  }

  override popNumber(): number {
    const { view } = this.#machine;
    const at = (this.#stackTop -= WORD_SIZE);
    return isOneLimb(view, at) ? readNumber(view, at) : 2 ** 64;
  }

  override popAddress(): Address {
    return addresses.read(this.#machine.view, (this.#stackTop -= WORD_SIZE));
  }

  override popHex(): Hex {
    return hexWords.read(this.#machine.view, (this.#stackTop -= WORD_SIZE));
  }

  push(word: bigint): void {
    writeWord(this.#machine.view, this.#newSlot(), word);
  }

  override pushNumber(value: number): void {
    writeNumberWord(this.#machine.view, this.#newSlot(), value);
  }

  override pushAddress(address: Address): void {
    writeAddressWord(this.#machine.view, this.#newSlot(), address);
  }

  override writeMemory(offset: number, bytes: Uint8Array): void {
    this.#machine.bytes.set(bytes, this.#memoryBase + offset);
  }

  override readHex(offset: number, length: number): Hex {
    return this.#machine.hex(this.#memoryBase + offset, length);
  }

  protected override readMemory(offset: number, length: number): Uint8Array {
    return this.#machine.copy(this.#memoryBase + offset, length);
  }

  protected memoryView(offset: number, length: number): Uint8Array {
    return this.#machine.slice(this.#memoryBase + offset, length);
  }

  protected growMemory(size: number): void {
    this.#machine.reserve(this.#memoryBase + size);
    this.#machine.bytes.fill(0, this.end, this.#memoryBase + size);
  }

  #newSlot(): number {
    return (this.#stackTop += WORD_SIZE) - WORD_SIZE;
  }

  async #runAfter(wait: Promise<void>): Promise<Ending> {
    let outcome: Ending | Promise<void> = wait;
    while (outcome instanceof Promise) {
      await outcome;
      outcome = this.#runUntilWait();
    }
    return outcome;
  }

  /** Runs until the code ends or has to wait for another frame. */
  #runUntilWait(): Ending | Promise<void> {
    this.#takeOverMachine();
    for (;;) {
      const exit = this.#runMachine();
      if (exit === Exit.stepped) continue;
      if (exit === Exit.hot) {
        this.#machine.compile(this.#program, this.#pc);
        this.#takeOverMachine();
        continue;
      }
      const instruction = exit === Exit.host && INSTRUCTIONS[this.info.code[this.#pc++] ?? 0];
      if (!instruction) throw new FrameHalt(HALTS.get(exit) ?? "invalidOpcode");
      const { lastResult } = this;
      const outcome = instruction(this);
      if (outcome !== undefined) return outcome;
      if (this.lastResult !== lastResult) this.#takeOverMachine();
    }
  }

  /** Sets the registers that only another frame, or the emptying of the cache, can change. */
  #takeOverMachine(): void {
    const machine = this.#machine;
    if (this.#generation !== machine.generation) {
      this.#program = machine.load(this.info.code, this.info.codeHash);
      this.#generation = machine.generation;
    }
    // A cheatcode that this frame has called may have changed the block.
    machine.showBlock(this.env);
    machine.frame = this;
    const { view } = machine;
    view.setInt32(Register.stackBase, this.#stackBase, true);
    view.setInt32(Register.memoryBase, this.#memoryBase, true);
    view.setInt32(Register.calldataBase, this.#calldataBase, true);
    view.setInt32(Register.calldataSize, this.info.input.length, true);
    view.setInt32(Register.returnDataSize, this.returnData.length, true);
    view.setInt32(Register.codeBase, this.#program.codeBase, true);
    view.setInt32(Register.codeSize, this.info.code.length, true);
    view.setInt32(Register.sitesBase, this.#program.sitesBase, true);
  }

  /** Returns an `Exit`. */
  #runMachine(): number {
    const { observer } = this.host.options;
    observer?.visit?.(this.#pc, this);
    const before = this.#machine.view;
    writeNumber(before, Register.gas, this.gasLeft);
    before.setInt32(Register.pc, this.#pc, true);
    before.setInt32(Register.stackTop, this.#stackTop, true);
    before.setInt32(Register.memorySize, this.memorySize, true);
    if (observer?.visit === undefined) this.#machine.run();
    else this.#machine.step();
    const { view } = this.#machine;
    this.gasLeft = readNumber(view, Register.gas);
    this.#pc = view.getInt32(Register.pc, true);
    this.#stackTop = view.getInt32(Register.stackTop, true);
    this.memorySize = view.getInt32(Register.memorySize, true);
    return view.getInt32(Register.exit, true);
  }
}
