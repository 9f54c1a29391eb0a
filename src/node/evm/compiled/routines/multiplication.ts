import { add, and, isZero, lt, mul, or, shl, shr, type Expr } from "../wasm/expressions.ts";
import type { WasmFunction } from "../wasm/function.ts";
import { anyBits, hold, leadingZeros, limb, shiftRight, type Word } from "../words.ts";
import { Routine } from "./signatures.ts";

export const DIGIT_MASK = 0xffff_ffffn;

export function multiply(fn: WasmFunction): void {
  bySize(fn, (a, b) => fn.return(...product(fn, a, b, 4)));
}

export function multiplyMod(fn: WasmFunction): void {
  const modulus = fn.params.slice(8);
  bySize(fn, (a, b) => fn.return(...fn.call(Routine.reduce, ...product(fn, a, b, 8), ...modulus)));
}

/** Square and multiply, from the exponent's lowest bit. */
export function power(fn: WasmFunction): void {
  const exponent = fn.params.slice(4);
  const square = fn.params.slice(0, 4).map((part) => fn.variable(part));
  const result = [1n, 0n, 0n, 0n].map((part) => fn.variable(part));
  const multiplyBySquare = (target: typeof result): void => {
    const parts = fn.call(Routine.multiply, ...[...target, ...square].map((part) => part.value));
    target.forEach((part, index) => part.set(limb(parts, index)));
  };

  const unusedBits = fn.let(leadingZeros(exponent));
  const bit = fn.variable(0n);
  fn.while(lt(add(bit.value, unusedBits), 256n), () => {
    fn.if(bit.value, () => multiplyBySquare(square));
    const rest = hold(fn, shiftRight(fn, exponent, bit.value));
    fn.if(and(limb(rest, 0), 1n), () => multiplyBySquare(result));
    bit.set(add(bit.value, 1n));
  });
  fn.return(...result.map((part) => part.value));
}

/** Generates `finish` for operands of one, two and four limbs: most amounts fit in the first two. */
function bySize(fn: WasmFunction, finish: (a: Word, b: Word) => void): void {
  const [a, b] = [fn.params.slice(0, 4), fn.params.slice(4, 8)];
  for (const size of [1, 2, 4]) {
    const fits = isZero(or(anyBits(a, size), anyBits(b, size)));
    fn.if(fits, () => finish(a.slice(0, size), b.slice(0, size)));
  }
}

/** The lowest `size` limbs of a × b, in digits of 32 bits: WebAssembly has no wider product. */
function product(fn: WasmFunction, a: Word, b: Word, size: number): Expr[] {
  const digitsOf = (word: Word): Expr[] =>
    word.flatMap((part) => [fn.let(and(part, DIGIT_MASK)), fn.let(shr(part, 32n))]);
  const right = digitsOf(b);
  const digits: Expr[] = [];
  digitsOf(a).forEach((left, row) => {
    let carry: Expr = 0n;
    right.slice(0, 2 * size - row).forEach((digit, column) => {
      const sum = fn.let(add(add(mul(left, digit), limb(digits, row + column)), carry));
      digits[row + column] = and(sum, DIGIT_MASK);
      carry = shr(sum, 32n);
    });
    digits[row + right.length] = carry;
  });
  return Array.from({ length: size }, (_, index) =>
    or(limb(digits, 2 * index), shl(limb(digits, 2 * index + 1), 32n)),
  );
}
