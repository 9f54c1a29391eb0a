// The instructions that turn words into a word and touch nothing else.

import type { OpcodeName } from "../opcodes.ts";
import { Routine } from "./routines/signatures.ts";
import * as i64 from "./wasm/expressions.ts";
import { ONES, type Expr } from "./wasm/expressions.ts";
import type { WasmFunction } from "./wasm/function.ts";
import * as words from "./words.ts";
import { anyBits, hold, limb, saturate, type Word } from "./words.ts";

/** Operands come in the order in which they are popped. */
type Operation = (fn: WasmFunction, a: Word, b: Word, c: Word) => Word;

export const ARITHMETIC: Partial<Record<OpcodeName, Operation>> = {
  ADD: words.add,
  MUL: multiply,
  SUB: words.subtract,
  DIV: (fn, a, b) => divide(fn, a, b, "quotient"),
  SDIV: (fn, a, b) => divideSigned(fn, a, b, "quotient"),
  MOD: (fn, a, b) => divide(fn, a, b, "remainder"),
  SMOD: (fn, a, b) => divideSigned(fn, a, b, "remainder"),
  ADDMOD: (fn, a, b, c) => fn.call(Routine.reduce, ...words.add(fn, a, b), 0n, 0n, 0n, ...c),
  MULMOD: (fn, a, b, c) => fn.call(Routine.multiplyMod, ...a, ...b, ...c),
  SIGNEXTEND: (fn, size, word) => {
    const unused = bitsAboveByte(fn, i64.min(saturate(fn, size), 31n));
    const raised = hold(fn, words.shiftLeft(fn, word, unused));
    return words.shiftRight(fn, raised, unused, words.signOf(fn, raised));
  },
  LT: (_, a, b) => words.lessThan(a, b),
  GT: (_, a, b) => words.lessThan(b, a),
  SLT: (_, a, b) => words.lessThan(a, b, i64.ltSigned),
  SGT: (_, a, b) => words.lessThan(b, a, i64.ltSigned),
  EQ: (_, a, b) => [i64.isZero(anyBits(words.bitwise(i64.xor, a, b)))],
  ISZERO: (_, a) => [i64.isZero(anyBits(a))],
  AND: (_, a, b) => words.bitwise(i64.and, a, b),
  OR: (_, a, b) => words.bitwise(i64.or, a, b),
  XOR: (_, a, b) => words.bitwise(i64.xor, a, b),
  NOT: (_, a) => a.map((part) => i64.xor(part, ONES)),
  // From index 32 the shift wraps round to a huge one, which gives zero.
  BYTE: (fn, index, word) => {
    const shifted = words.shiftRight(fn, word, bitsAboveByte(fn, saturate(fn, index)));
    return [i64.and(limb(shifted, 0), 0xffn)];
  },
  SHL: (fn, bits, word) => words.shiftLeft(fn, word, saturate(fn, bits)),
  SHR: (fn, bits, word) => words.shiftRight(fn, word, saturate(fn, bits)),
  SAR: (fn, bits, word) => words.shiftRight(fn, word, saturate(fn, bits), words.signOf(fn, word)),
  CLZ: (_, a) => [words.leadingZeros(a)],
};

function bitsAboveByte(fn: WasmFunction, index: Expr): Expr {
  return fn.let(i64.sub(248n, i64.shl(index, 3n)));
}

/** n, if the word is the constant 2^n. Solidity scales indices and unpacks fields by such. */
function exponentOfTwo(word: Word): bigint | undefined {
  const value = words.toConstant(word);
  if (value === undefined || value === 0n || (value & (value - 1n)) !== 0n) return undefined;
  return BigInt(value.toString(2).length - 1);
}

function multiply(fn: WasmFunction, a: Word, b: Word): Word {
  const [aShift, bShift] = [exponentOfTwo(a), exponentOfTwo(b)];
  if (aShift !== undefined) return words.shiftLeft(fn, b, aShift);
  if (bShift !== undefined) return words.shiftLeft(fn, a, bShift);
  const either = words.bitwise(i64.or, a, b);
  return words.branch(
    fn,
    i64.or(anyBits(either, 1), i64.shr(limb(either, 0), 32n)),
    () => fn.call(Routine.multiply, ...a, ...b),
    () => [i64.mul(limb(a, 0), limb(b, 0))],
  );
}

type Part = "quotient" | "remainder";

function divide(fn: WasmFunction, a: Word, b: Word, part: Part): Word {
  const shift = exponentOfTwo(b);
  if (shift !== undefined) {
    if (part === "quotient") return words.shiftRight(fn, a, shift);
    return words.bitwise(i64.and, a, words.fromConstant((1n << shift) - 1n));
  }
  const [x, y] = [limb(a, 0), limb(b, 0)];
  return words.branch(
    fn,
    i64.or(i64.or(anyBits(a, 1), anyBits(b, 1)), i64.isZero(y)),
    () => fn.call(Routine.divide, ...a, ...b).slice(part === "quotient" ? 0 : 4),
    () => [part === "quotient" ? i64.div(x, y) : i64.sub(x, i64.mul(i64.div(x, y), y))],
  );
}

function divideSigned(fn: WasmFunction, a: Word, b: Word, part: Part): Word {
  const [aSign, bSign] = [words.signOf(fn, a), words.signOf(fn, b)];
  const magnitude = divide(fn, words.negateIf(fn, aSign, a), words.negateIf(fn, bSign, b), part);
  const sign = part === "quotient" ? fn.let(i64.xor(aSign, bSign)) : aSign;
  return words.negateIf(fn, sign, magnitude);
}
