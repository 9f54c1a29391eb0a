import { STATE_INSTRUCTIONS } from "../instructions/state.ts";
import { CALL_BYTES, immediateSize, JUMPDEST, opcodeAt } from "../opcodes.ts";
import { Block } from "./block.ts";
import { checkedJump, generatorFor } from "./generators.ts";
import { Site } from "./layout.ts";
import type { Program } from "./program.ts";
import { Routine } from "./routines/signatures.ts";
import { isZero, type Expr } from "./wasm/expressions.ts";
import type { WasmFunction } from "./wasm/function.ts";
import * as words from "./words.ts";
import type { Word } from "./words.ts";

/** Keeps each translation to about a millisecond, and the stack within a block's reach. */
const MAX_INSTRUCTIONS = 400;
/** Stops a loop that grows the stack from being unrolled with ever longer exits. */
const MAX_SLOTS = 48;

/**
 * The likely path from one hot instruction, as a single function. It goes through every jump whose
 * target is known, which inlines Solidity's internal functions, and takes the side of a JUMPI that
 * the interpreter saw more. It ends at a loop, an unknown target, or an instruction that reaches
 * beyond the contract's own storage and logs. Between those it may overdraw its gas unnoticed.
 */
export class Trace {
  /** The pc of each instruction on the path. */
  readonly path: number[] = [];
  readonly #block = new Block();
  readonly #visited = new Set<string>();
  readonly #program: Program;
  readonly #memory: DataView;

  constructor(program: Program, memory: DataView, start: number) {
    this.#program = program;
    this.#memory = memory;
    let pc: number | undefined = start;
    while (pc !== undefined) pc = this.#extend(pc);
    // The path may be left before the instruction that fails, so the interpreter decides.
    this.#block.checkStack(() => words.limb(this.fn.call(Routine.step, BigInt(start)), 0));
  }

  get fn(): WasmFunction {
    return this.#block.fn;
  }

  /** Adds the instruction at `pc`. Returns the next one, or nothing once the trace has ended. */
  #extend(pc: number): number | undefined {
    const byte = this.#program.code[pc] ?? 0;
    const generate = this.#generatorAt(pc, byte);
    const isFull = this.path.length === MAX_INSTRUCTIONS || this.#block.slotCount > MAX_SLOTS;
    if (generate === undefined || isFull || (byte === JUMPDEST && this.#closesLoop(pc))) {
      return this.#end(BigInt(pc));
    }
    this.path.push(pc);
    this.#block.begin(opcodeAt(byte));
    return generate();
  }

  #generatorAt(pc: number, byte: number): (() => number | undefined) | undefined {
    const block = this.#block;
    const size = immediateSize(byte);
    const { name } = opcodeAt(byte);
    if (name === "JUMP") return () => this.#jump(block.pop());
    if (name === "JUMPI") return () => this.#branch(pc, block.pop(), words.anyBits(block.pop()));

    let generate = generatorFor(byte);
    if (name === "PC") generate = () => block.push([BigInt(pc)]);
    if (name === "GAS" && CALL_BYTES.includes(this.#program.code[pc + 1] ?? 0)) {
      generate = () => block.push([block.gasLeft()]);
    }
    if (name in STATE_INSTRUCTIONS) generate = () => block.callHost(byte);
    if (size > 0) generate = () => block.push(this.#immediate(pc + 1, size));
    if (generate === undefined) return undefined;
    return () => {
      generate(block);
      return pc + 1 + size;
    };
  }

  #immediate(start: number, size: number): Word {
    let value = 0n;
    for (let at = start; at < start + size; at++) {
      value = (value << 8n) | BigInt(this.#program.code[at] ?? 0);
    }
    return words.fromConstant(value);
  }

  #jump(target: Word): number | undefined {
    const pc = this.#knownTarget(target);
    return pc ?? this.#end(checkedJump(this.#block, target));
  }

  #branch(pc: number, target: Word, jumps: Expr): number | undefined {
    const block = this.#block;
    if (typeof jumps === "bigint") return jumps === 0n ? pc + 1 : this.#jump(target);
    if (this.#memory.getInt16(this.#program.site(pc) + Site.bias, true) > 0) {
      this.fn.if(isZero(jumps), () => block.leave(BigInt(pc + 1)));
      return this.#jump(target);
    }
    const known = this.#knownTarget(target);
    this.fn.if(jumps, () => {
      block.leave(known === undefined ? checkedJump(block, target) : BigInt(known));
    });
    return pc + 1;
  }

  #end(next: Expr): undefined {
    this.#block.leave(next);
    return undefined;
  }

  #knownTarget(target: Word): number | undefined {
    const value = words.toConstant(target);
    return value !== undefined && this.#isJumpTarget(value) ? Number(value) : undefined;
  }

  #isJumpTarget(pc: bigint): boolean {
    if (pc >= this.#program.code.length) return false;
    return this.#memory.getUint8(this.#program.site(Number(pc)) + Site.isJumpTarget) === 1;
  }

  /** A function that is called twice is no loop: the return addresses on the stack differ. */
  #closesLoop(pc: number): boolean {
    const visit = `${pc}@${this.#block.shape((value) => this.#isJumpTarget(value))}`;
    return this.#visited.size === this.#visited.add(visit).size;
  }
}
