// Code for the instructions that stay inside the frame. Handlers and traces share it, and each
// adds its own for the few that depend on the pc: PUSH, PC, GAS, JUMP and JUMPI.

import { byOpcode, DUP1, opcodeAt, SWAP1 } from "../opcodes.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import type { Block } from "./block.ts";
import {
  BLOCK_WORDS,
  BLOCK_WORDS_START,
  exitCode,
  FRAME_WORDS,
  FRAME_WORDS_SIZE,
  register,
  Site,
  SITE_SIZE,
  WORD_SIZE,
} from "./layout.ts";
import { Routine } from "./routines/signatures.ts";
import * as i64 from "./wasm/expressions.ts";
import { add, mul, shr, type Expr } from "./wasm/expressions.ts";
import * as words from "./words.ts";
import type { Word } from "./words.ts";

type Generator = (block: Block) => void;

const OPERATIONS = byOpcode(ARITHMETIC);

const GENERATORS = byOpcode<Generator>({
  ...wordsAt(BigInt(BLOCK_WORDS_START), BLOCK_WORDS),
  ...wordsAt(i64.sub(register("calldataBase"), BigInt(FRAME_WORDS_SIZE)), FRAME_WORDS),
  JUMPDEST: () => {},
  POP: (block) => block.drop(),
  PUSH0: (block) => block.push([]),
  MSIZE: (block) => block.push([register("memorySize")]),
  CODESIZE: (block) => block.push([register("codeSize")]),
  CALLDATASIZE: (block) => block.push([register("calldataSize")]),
  RETURNDATASIZE: (block) => block.push([register("returnDataSize")]),
  CALLDATACOPY: copyFrom(register("calldataBase"), register("calldataSize")),
  CODECOPY: copyFrom(register("codeBase"), register("codeSize")),

  // A word of zeros follows the calldata.
  CALLDATALOAD: (block) => {
    const offset = i64.min(block.popSize(), register("calldataSize"));
    block.push(words.loadBigEndian(block.fn, block.fn.let(add(register("calldataBase"), offset))));
  },

  MLOAD: (block) => block.push(words.loadBigEndian(block.fn, block.memory(block.popSize(), 32n))),
  MSTORE: (block) =>
    words.storeBigEndian(block.fn, block.memory(block.popSize(), 32n), block.pop()),
  MSTORE8: (block) => {
    const address = block.memory(block.popSize(), 1n);
    block.fn.emit(i64.store(8, address, 0, words.limb(block.pop(), 0)));
  },
  MCOPY: (block) => {
    const [to, from, length] = [block.popSize(), block.popSize(), block.popSize()];
    block.useGas(perWord(length, 3n));
    block.fn.emit(i64.copyBytes(block.memory(to, length), block.memory(from, length), length));
  },

  KECCAK256: (block) => {
    const [offset, length] = [block.popSize(), block.popSize()];
    block.useGas(perWord(length, 6n));
    block.push(block.fn.call(Routine.cachedKeccak, block.memory(offset, length), length));
  },

  EXP: (block) => {
    const [base, exponent] = [block.pop(), block.pop()];
    block.useGas(mul(i64.sub(32n, shr(words.leadingZeros(exponent), 3n)), 50n));
    // Unoptimised Solidity reaches a packed field through 256 ** its offset.
    const bytes = words.saturate(block.fn, exponent);
    if (words.toConstant(base) === 256n) {
      block.push(words.shiftLeft(block.fn, [1n], block.fn.let(i64.shl(bytes, 3n))));
    } else {
      block.push(block.fn.call(Routine.power, ...base, ...exponent));
    }
  },
});

/** Instructions that each push one of the words that lie from `first` on. */
function wordsAt(first: Expr, names: readonly string[]): Record<string, Generator> {
  return Object.fromEntries(
    names.map((name, index): [string, Generator] => [
      name,
      (block) => block.push(words.load(block.fn.let(first), index * WORD_SIZE)),
    ]),
  );
}

/** Past its end the source reads as zeros. */
function copyFrom(base: Expr, size: Expr): Generator {
  return (block) => {
    const { fn } = block;
    const [to, from, length] = [block.popSize(), block.popSize(), block.popSize()];
    block.useGas(perWord(length, 3n));
    const target = block.memory(to, length);
    const start = fn.let(i64.min(from, size));
    const present = fn.let(i64.min(length, i64.sub(size, start)));
    fn.emit(i64.copyBytes(target, add(base, start), present));
    fn.if(i64.lt(present, length), () => {
      fn.emit(i64.clearBytes(add(target, present), i64.sub(length, present)));
    });
  };
}

function perWord(length: Expr, price: bigint): Expr {
  return mul(shr(add(length, 31n), 5n), price);
}

/** Undefined for an instruction that depends on the pc or needs JavaScript. */
export function generatorFor(byte: number): Generator | undefined {
  if (byte >= DUP1 && byte < SWAP1) return (block) => block.duplicate(byte - DUP1);
  if (byte >= SWAP1 && byte < SWAP1 + 16) return (block) => block.swap(byte - SWAP1 + 1);
  const operation = OPERATIONS[byte];
  if (operation === undefined) return GENERATORS[byte];
  return (block) => {
    const [a = [], b = [], c = []] = Array.from({ length: opcodeAt(byte).inputs }, () =>
      block.pop(),
    );
    block.push(operation(block.fn, a, b, c));
  };
}

export function siteAddress(pc: Expr): Expr {
  return add(register("sitesBase"), mul(pc, BigInt(SITE_SIZE)));
}

/** Where a jump to a target that is only known at run time goes: the target, or an `Exit`. */
export function checkedJump(block: Block, target: Word): Expr {
  const pc = block.fn.let(i64.min(words.saturate(block.fn, target), register("codeSize")));
  return i64.select(i64.load(8, siteAddress(pc), Site.isJumpTarget), pc, exitCode("invalidJump"));
}
