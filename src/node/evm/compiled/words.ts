// Operations on 256-bit words that are short enough to generate in line.

import * as i64 from "./wasm/expressions.ts";
import { ONES, type Expr } from "./wasm/expressions.ts";
import type { WasmFunction } from "./wasm/function.ts";

/**
 * Limbs of 64 bits, the lowest first; missing ones are zero. The functions here take limbs that are
 * cheap to repeat (constants and locals) and may return any expression.
 */
export type Word = readonly Expr[];

export function limb(word: Word, index: number): Expr {
  return word[index] ?? 0n;
}

export function limbs(make: (index: number) => Expr): Word {
  return [make(0), make(1), make(2), make(3)];
}

/** Evaluates each limb once. */
export function hold(fn: WasmFunction, word: Word): Word {
  return limbs((index) => fn.let(limb(word, index)));
}

export function fromConstant(value: bigint): Word {
  return value <= ONES ? [value] : limbs((index) => (value >> BigInt(64 * index)) & ONES);
}

/** The word's value, if it is known before the code runs. */
export function toConstant(word: Word): bigint | undefined {
  let value = 0n;
  for (const part of word.toReversed()) {
    if (typeof part !== "bigint") return undefined;
    value = (value << 64n) | part;
  }
  return value;
}

export function load(address: Expr, offset: number): Word {
  return limbs((index) => i64.load(64, address, offset + 8 * index));
}

export function store(fn: WasmFunction, address: Expr, offset: number, word: Word): void {
  for (let index = 0; index < 4; index++) {
    fn.emit(i64.store(64, address, offset + 8 * index, limb(word, index)));
  }
}

export function loadBigEndian(fn: WasmFunction, address: Expr): Word {
  return [...fn.loadBigEndian(address, 16), ...fn.loadBigEndian(address, 0)];
}

export function storeBigEndian(fn: WasmFunction, address: Expr, word: Word): void {
  fn.storeBigEndian(address, 0, limb(word, 2), limb(word, 3));
  fn.storeBigEndian(address, 16, limb(word, 0), limb(word, 1));
}

/** Not zero exactly when some limb, from `first` up, is not. */
export function anyBits(word: Word, first = 0): Expr {
  return word.slice(first).reduce(i64.or, 0n);
}

/** The word as one limb, with anything from 2^32 up cut to that: no such size is affordable. */
export function saturate(fn: WasmFunction, word: Word): Expr {
  const low = limb(word, 0);
  return fn.let(i64.select(i64.or(anyBits(word, 1), i64.shr(low, 32n)), 1n << 32n, low));
}

export function bitwise(operation: (a: Expr, b: Expr) => Expr, a: Word, b: Word): Word {
  return limbs((index) => operation(limb(a, index), limb(b, index)));
}

export function select(test: Expr, ifSet: Word, ifZero: Word): Word {
  return bitwise((a, b) => i64.select(test, a, b), ifSet, ifZero);
}

/** Like `select`, but runs only the side that is chosen. */
export function branch(fn: WasmFunction, test: Expr, ifSet: () => Word, ifZero: () => Word): Word {
  if (typeof test === "bigint") return test === 0n ? ifZero() : ifSet();
  const results = [fn.variable(), fn.variable(), fn.variable(), fn.variable()];
  const assign = (word: Word): void => results.forEach((each, i) => each.set(limb(word, i)));
  fn.if(
    test,
    () => assign(ifSet()),
    () => assign(ifZero()),
  );
  return results.map((result) => result.value);
}

/** The sum has a fifth limb: the carry. */
export function add(fn: WasmFunction, a: Word, b: Word): Word {
  let carry: Expr = 0n;
  const sum = limbs((index) => {
    const carried = fn.let(carry);
    const partial = fn.let(i64.add(limb(a, index), limb(b, index)));
    const total = fn.let(i64.add(partial, carried));
    const wrapped = limb(a, index) === 0n ? 0n : i64.lt(partial, limb(a, index));
    carry = i64.or(wrapped, i64.lt(total, carried));
    return total;
  });
  return [...sum, carry];
}

export function subtract(fn: WasmFunction, a: Word, b: Word): Word {
  let borrow: Expr = 0n;
  return limbs((index) => {
    const borrowed = fn.let(borrow);
    const partial = fn.let(i64.sub(limb(a, index), limb(b, index)));
    borrow = i64.or(i64.lt(limb(a, index), limb(b, index)), i64.lt(partial, borrowed));
    return i64.sub(partial, borrowed);
  });
}

export function lessThan(a: Word, b: Word, compareTop = i64.lt): Word {
  let less: Expr = 0n;
  for (let index = 0; index < 4; index++) {
    const [x, y] = [limb(a, index), limb(b, index)];
    less = i64.or((index === 3 ? compareTop : i64.lt)(x, y), i64.and(i64.eq(x, y), less));
  }
  return [less];
}

/** All ones if the word is negative, otherwise zero. */
export function signOf(fn: WasmFunction, word: Word): Expr {
  return fn.let(i64.sar(limb(word, 3), 63n));
}

export function negateIf(fn: WasmFunction, sign: Expr, word: Word): Word {
  const mask = limbs(() => sign);
  return hold(fn, subtract(fn, hold(fn, bitwise(i64.xor, word, mask)), mask));
}

export function shiftLeft(fn: WasmFunction, word: Word, bits: Expr): Word {
  return shift(fn, word, bits, -1, 0n);
}

/** `fill` is the limb that comes in from above: zero, or the sign. */
export function shiftRight(fn: WasmFunction, word: Word, bits: Expr, fill: Expr = 0n): Word {
  return shift(fn, word, bits, 1, fill);
}

/** Moves by two limbs, by one, then by the remaining bits. `from` is the side that limbs come from. */
function shift(fn: WasmFunction, word: Word, bits: Expr, from: 1 | -1, fill: Expr): Word {
  const neighbours = (source: Word, distance: number): Word =>
    limbs((index) => source[index + from * distance] ?? fill);
  let moved = hold(fn, select(fn.let(i64.lt(bits, 256n)), word, neighbours(word, 4)));
  moved = hold(fn, select(i64.and(bits, 128n), neighbours(moved, 2), moved));
  moved = hold(fn, select(i64.and(bits, 64n), neighbours(moved, 1), moved));

  const rest = fn.let(i64.and(bits, 63n));
  if (rest === 0n) return moved;
  const [forward, back] = from === 1 ? [i64.shr, i64.shl] : [i64.shl, i64.shr];
  // In two steps, because a shift by 64 would be one by 0.
  const spill = (next: Expr): Expr => back(back(next, 1n), i64.xor(rest, 63n));
  return bitwise(
    (own, next) => i64.or(forward(own, rest), spill(next)),
    moved,
    neighbours(moved, 1),
  );
}

export function leadingZeros(word: Word): Expr {
  let count: Expr = 256n;
  for (let index = 0; index < 4; index++) {
    const part = limb(word, index);
    count = i64.select(part, i64.add(i64.leadingZeros(part), BigInt(192 - 64 * index)), count);
  }
  return count;
}
