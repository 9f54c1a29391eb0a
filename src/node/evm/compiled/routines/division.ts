// Knuth's algorithm D (The Art of Computer Programming, 4.3.1) on digits of 32 bits.

import { Scratch } from "../layout.ts";
import * as i64 from "../wasm/expressions.ts";
import { add, and, lt, mul, or, sar, shl, shr, sub, type Expr } from "../wasm/expressions.ts";
import type { WasmFunction } from "../wasm/function.ts";
import * as words from "../words.ts";
import type { Word } from "../words.ts";
import { DIGIT_MASK } from "./multiplication.ts";
import { Routine } from "./signatures.ts";

const { dividend, divisor, quotient } = Scratch;

export function divide(fn: WasmFunction): void {
  words.store(fn, 0n, quotient, []);
  const remainder = divideInScratch(fn, fn.params.slice(0, 4), fn.params.slice(4));
  fn.return(...words.load(0n, quotient), ...remainder);
}

export function reduce(fn: WasmFunction): void {
  fn.return(...divideInScratch(fn, fn.params.slice(0, 8), fn.params.slice(8)));
}

/** Leaves the quotient's digits in the scratch space and returns the remainder. */
function divideInScratch(fn: WasmFunction, a: Word, b: Word): Word {
  const isDefined = fn.let(words.anyBits(b));
  const [aDigits, bDigits] = [digitCount(fn, a), digitCount(fn, b)];
  [...a, 0n].forEach((part, index) => fn.emit(i64.store(64, 0n, dividend + 8 * index, part)));
  words.store(fn, 0n, divisor, b);
  fn.if(i64.select(lt(aDigits, bDigits), 0n, isDefined), () => {
    fn.call(Routine.longDivision, aDigits, bDigits);
  });
  return words.select(isDefined, words.load(0n, dividend), []);
}

function digitCount(fn: WasmFunction, word: Word): Expr {
  const count = word.reduce<Expr>(
    (below, part, index) =>
      i64.select(part, sub(BigInt(2 * index + 2), lt(part, 1n << 32n)), below),
    0n,
  );
  return fn.let(count);
}

/**
 * Turns the dividend into the remainder. Only the leading digits are normalised, as they are read
 * for each estimate, so nothing has to be shifted in place.
 */
export function longDivision(fn: WasmFunction): void {
  const length = fn.let(shl(fn.param(1), 2n));
  const shift = fn.let(sub(i64.leadingZeros(i64.load(32, length, divisor - 4)), 32n));
  // The 64 bits that end at a byte offset, after the shift. Zeros lie before both numbers.
  const leading = (base: number, end: Expr): Expr => {
    const digit = (back: number): Expr => i64.load(32, end, base - 4 * back);
    return or(shl(or(shl(digit(1), 32n), digit(2)), shift), shr(shl(digit(3), shift), 32n));
  };
  const top = fn.let(leading(divisor, length));
  const [first, second] = [fn.let(shr(top, 32n)), fn.let(and(top, DIGIT_MASK))];

  const position = fn.variable(shl(add(sub(fn.param(0), fn.param(1)), 1n), 2n));
  fn.while(position.value, () => {
    const end = fn.let(add(position.value, length));
    position.set(sub(position.value, 4n));

    const head = fn.let(leading(dividend, end));
    const next = and(leading(dividend - 4, end), DIGIT_MASK);
    const digit = fn.variable(i64.min(fn.let(i64.div(head, first)), DIGIT_MASK));
    const rest = fn.let(sub(head, mul(digit.value, first)));
    const isOver = lt(or(shl(rest, 32n), next), mul(digit.value, second));
    digit.set(sub(digit.value, and(lt(rest, 1n << 32n), isOver)));

    fn.if(digit.value, () => {
      // What remains fits below the leading digit, unless the estimate was too high.
      const excess = fn.variable(i64.load(32, end, dividend - 4));
      excess.set(sub(excess.value, subtractMultiple(fn, position.value, length, digit.value)));
      fn.while(excess.value, () => {
        digit.set(sub(digit.value, 1n));
        excess.set(add(excess.value, addBack(fn, position.value, length)));
      });
      fn.emit(i64.store(32, end, dividend - 4, 0n));
    });
    fn.emit(i64.store(32, position.value, quotient, digit.value));
  });
  fn.return();
}

/** Returns the borrow. */
function subtractMultiple(fn: WasmFunction, position: Expr, length: Expr, factor: Expr): Expr {
  return combineDigits(fn, position, length, (own, other, borrow) => {
    const product = fn.let(add(mul(other, factor), borrow));
    const difference = fn.let(sub(own, and(product, DIGIT_MASK)));
    return [difference, sub(shr(product, 32n), sar(difference, 63n))];
  });
}

/** Returns the carry. */
function addBack(fn: WasmFunction, position: Expr, length: Expr): Expr {
  return combineDigits(fn, position, length, (own, other, carry) => {
    const sum = fn.let(add(add(own, other), carry));
    return [sum, shr(sum, 32n)];
  });
}

/** Rewrites the dividend's digits from `position`, pairing each with one of the divisor. */
function combineDigits(
  fn: WasmFunction,
  position: Expr,
  length: Expr,
  combine: (own: Expr, other: Expr, carry: Expr) => [digit: Expr, carry: Expr],
): Expr {
  const [offset, carry] = [fn.variable(0n), fn.variable(0n)];
  fn.while(lt(offset.value, length), () => {
    const at = fn.let(add(position, offset.value));
    const own = i64.load(32, at, dividend);
    const [digit, carried] = combine(own, i64.load(32, offset.value, divisor), carry.value);
    fn.emit(i64.store(32, at, dividend, digit));
    carry.set(carried);
    offset.set(add(offset.value, 4n));
  });
  return carry.value;
}
