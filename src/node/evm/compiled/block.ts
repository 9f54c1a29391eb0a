import { type Opcode, opcodeAt, STACK_LIMIT } from "../opcodes.ts";
import { exitCode, OPERANDS, register, setRegister, WORD_SIZE } from "./layout.ts";
import { Routine } from "./routines/signatures.ts";
import * as i64 from "./wasm/expressions.ts";
import { add, constant, lt, sub, type Expr } from "./wasm/expressions.ts";
import { WasmFunction } from "./wasm/function.ts";
import * as words from "./words.ts";
import type { Word } from "./words.ts";

// A load's offset cannot be negative, so slots are addressed from this far below the top.
const REACH = 2 * STACK_LIMIT;

/**
 * Generates a function that runs a sequence of instructions: one for a handler, many for a trace.
 * Stack slots live in locals and static gas is summed here; both are written back on the way out.
 */
export class Block {
  /** Takes the pc. Returns the next one, or an `Exit`. */
  readonly fn = new WasmFunction({ params: 1, results: 1 });
  readonly #top = this.fn.let(register("stackTop"));
  readonly #origin = this.fn.let(sub(this.#top, constant(REACH * WORD_SIZE)));
  readonly #atEntry = this.fn.placeholder();

  // Slots are numbered from the top of the stack on entry: -1 is the word that was on top.
  readonly #slots = new Map<number, Word>();
  readonly #loaded = new Map<number, Word>();
  #height = 0;
  #lowest = 0;
  #highest = 0;
  #staticGas = 0;
  #memoryReserved = 0n;

  /** How many stack slots are in locals. Each exit may have to write them all back. */
  get slotCount(): number {
    return this.#slots.size;
  }

  /** Accounts for an instruction's static gas and its demands on the stack. */
  begin({ gas, inputs, outputs }: Opcode): void {
    this.#staticGas += gas;
    this.#lowest = Math.min(this.#lowest, this.#height - inputs);
    this.#highest = Math.max(this.#highest, this.#height - inputs + outputs);
  }

  /** Makes the function start by checking the stack for all of its instructions at once. */
  checkStack(failWith: (fault: "stackUnderflow" | "stackOverflow") => Expr): void {
    this.#atEntry(() => {
      const size = this.fn.let(sub(this.#top, register("stackBase")));
      const room = constant((STACK_LIMIT - this.#highest) * WORD_SIZE);
      this.fn.if(lt(size, constant(-this.#lowest * WORD_SIZE)), () => {
        this.fn.return(failWith("stackUnderflow"));
      });
      this.fn.if(this.#highest > 0 ? lt(room, size) : 0n, () => {
        this.fn.return(failWith("stackOverflow"));
      });
    });
  }

  /** The word `depth` below the top. */
  peek(depth: number): Word {
    const slot = this.#height - 1 - depth;
    const known = this.#slots.get(slot);
    if (known !== undefined) return known;
    const word = words.hold(this.fn, words.load(this.#origin, (REACH + slot) * WORD_SIZE));
    this.#slots.set(slot, word);
    this.#loaded.set(slot, word);
    return word;
  }

  pop(): Word {
    const word = this.peek(0);
    this.drop();
    return word;
  }

  /** Pops an offset or a length. */
  popSize(): Expr {
    return words.saturate(this.fn, this.pop());
  }

  drop(): void {
    this.#slots.delete(--this.#height);
  }

  push(word: Word): void {
    this.#slots.set(this.#height++, words.hold(this.fn, word));
  }

  duplicate(depth: number): void {
    const word = this.peek(depth);
    this.#slots.set(this.#height++, word);
  }

  swap(depth: number): void {
    const [top, other] = [this.peek(0), this.peek(depth)];
    this.#slots.set(this.#height - 1, other);
    this.#slots.set(this.#height - 1 - depth, top);
  }

  /** The stack's height and the constants on it that `matters` accepts. */
  shape(matters: (value: bigint) => boolean): string {
    const constants = [...this.#slots].flatMap(([slot, word]) => {
      const value = words.toConstant(word);
      return value !== undefined && matters(value) ? [`${slot}=${value}`] : [];
    });
    return `${this.#height}:${constants.sort().join()}`;
  }

  gasLeft(): Expr {
    return sub(register("gas"), constant(this.#staticGas));
  }

  /** Charges gas that depends on operands, before the work that it pays for. */
  useGas(amount: Expr): void {
    const left = this.fn.let(sub(register("gas"), amount));
    this.fn.if(i64.ltSigned(left, 0n), () => this.fn.return(exitCode("outOfGas")));
    this.fn.emit(setRegister("gas", left));
  }

  /** Pays for the frame's memory to hold a range, and returns the range's address. */
  memory(offset: Expr, length: Expr): Expr {
    const end = this.fn.let(i64.select(length, add(offset, length), 0n));
    if (typeof end !== "bigint" || end > this.#memoryReserved) {
      this.fn.if(lt(register("memorySize"), end), () => {
        const isPaid = words.limb(this.fn.call(Routine.expandMemory, end), 0);
        this.fn.if(i64.isZero(isPaid), () => this.fn.return(exitCode("outOfGas")));
      });
      if (typeof end === "bigint") this.#memoryReserved = end;
    }
    return this.fn.let(add(register("memoryBase"), i64.select(length, offset, 0n)));
  }

  /** Has JavaScript run an instruction that starts no other frame. The stack stays in locals. */
  callHost(byte: number): void {
    const { inputs, outputs } = opcodeAt(byte);
    // What it does can be seen from outside, so the gas so far must really have been there.
    this.useGas(constant(this.#staticGas));
    this.#staticGas = 0;
    for (let slot = inputs - 1; slot >= 0; slot--) {
      words.store(this.fn, 0n, OPERANDS + slot * WORD_SIZE, this.pop());
    }
    this.fn.emit(setRegister("instruction", BigInt(byte)));
    this.fn.emit(setRegister("operandsTop", BigInt(OPERANDS + inputs * WORD_SIZE)));
    this.fn.call(Routine.host);
    if (outputs > 0) this.push(words.load(0n, OPERANDS));
  }

  /** Writes the stack and the gas back, and returns `next`. Generation may go on after it. */
  leave(next: Expr): void {
    for (const [slot, word] of this.#slots) {
      if (this.#loaded.get(slot) === word) continue;
      words.store(this.fn, this.#origin, (REACH + slot) * WORD_SIZE, word);
    }
    if (this.#height !== 0) {
      this.fn.emit(setRegister("stackTop", add(this.#top, constant(this.#height * WORD_SIZE))));
    }
    this.fn.emit(setRegister("gas", this.gasLeft()));
    this.fn.return(next);
  }
}
