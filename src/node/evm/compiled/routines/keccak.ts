// Keccak-256 (FIPS 202 with the original padding). A library would hash in its own memory, and
// going there and back through JavaScript costs more than the hash.

import { HASH_CACHE, HASH_CACHE_BITS, HASH_CACHE_ENTRY_SIZE, Scratch } from "../layout.ts";
import * as i64 from "../wasm/expressions.ts";
import { add, and, lt, ONES, or, rotateLeft, sub, xor, type Expr } from "../wasm/expressions.ts";
import type { Variable, WasmFunction } from "../wasm/function.ts";
import * as words from "../words.ts";
import { Routine } from "./signatures.ts";

const RATE = 136;
const ROUNDS = 24;
const FIVE = [0, 1, 2, 3, 4];
const LANES = Array.from({ length: 25 }, (_, lane) => lane);

/** These lanes are held inverted, which spares chi most of its NOTs ("lane complementing"). */
const INVERTED = new Set([1, 2, 8, 12, 17, 20]);

/** To be kept at `Scratch.keccakRounds`. */
export function roundConstants(): bigint[] {
  let lfsr = 1;
  return Array.from({ length: ROUNDS }, () => {
    let value = 0n;
    for (let bit = 0; bit < 7; bit++) {
      value |= BigInt(lfsr & 1) << BigInt(2 ** bit - 1);
      lfsr = (lfsr << 1) ^ (lfsr & 0x80 ? 0x171 : 0);
    }
    return value;
  });
}

/** Solidity hashes the same two words for each use of a mapping entry, so those are remembered. */
export function cachedKeccak(fn: WasmFunction): void {
  const [input, length] = [fn.param(0), fn.param(1)];
  fn.if(xor(length, 64n), () => fn.return(...fn.call(Routine.keccak, input, length)));

  const parts = Array.from({ length: 8 }, (_, index) => fn.let(i64.load(64, input, 8 * index)));
  const mixed = parts.reduce((sum, part, index) => xor(sum, rotateLeft(part, BigInt(7 * index))));
  const spread = i64.mul(xor(fn.let(mixed), i64.shr(mixed, 32n)), 0x9e37_79b9_7f4a_7c15n);
  const index = i64.shr(spread, BigInt(64 - HASH_CACHE_BITS));
  const entry = fn.let(add(BigInt(HASH_CACHE), i64.mul(index, BigInt(HASH_CACHE_ENTRY_SIZE))));

  const difference = parts.map((part, at) => xor(part, i64.load(64, entry, 8 * at))).reduce(or);
  const isEmpty = i64.isZero(i64.load(64, entry, 64));
  fn.if(or(difference, isEmpty), () => {
    parts.forEach((part, at) => fn.emit(i64.store(64, entry, 8 * at, part)));
    words.store(fn, entry, 64, hashTwoWords(fn, parts));
  });
  fn.return(...words.load(entry, 64));
}

/** With the padding known, most of the first round folds away. */
function hashTwoWords(fn: WasmFunction, parts: readonly Expr[]): words.Word {
  const padded = [...parts, 0x01n];
  padded[RATE / 8 - 1] = 1n << 63n;
  const state = LANES.map((lane) => fn.variable(xor(padded[lane] ?? 0n, maskOf(lane))));
  rounds(fn, state, 0, 1);
  rounds(fn, state, 1, ROUNDS - 1);
  // Outside the loop, the lanes that are no part of the hash are not worked out.
  rounds(fn, state, ROUNDS - 1, ROUNDS);
  return digestOf(fn, state);
}

function maskOf(lane: number): bigint {
  return INVERTED.has(lane) ? ONES : 0n;
}

/** One round, or an even number of them. */
function rounds(fn: WasmFunction, state: readonly Variable[], first: number, end: number): void {
  const constantAt = (offset: Expr): Expr => i64.load(64, offset, Scratch.keccakRounds);
  if (end === first + 1) return round(fn, state, constantAt(BigInt(8 * first)));
  const offset = fn.variable(BigInt(8 * first));
  fn.while(lt(offset.value, BigInt(8 * end)), () => {
    round(fn, state, constantAt(offset.value));
    round(fn, state, constantAt(add(offset.value, 8n)));
    offset.set(add(offset.value, 16n));
  });
}

function digestOf(fn: WasmFunction, state: readonly Variable[]): words.Word {
  const block = BigInt(Scratch.keccakBlock);
  const lanes = state.map((lane, index) => xor(lane.value, maskOf(index)));
  words.store(fn, block, 0, lanes);
  return words.loadBigEndian(fn, block);
}

export function keccak(fn: WasmFunction): void {
  const block = BigInt(Scratch.keccakBlock);
  const state = LANES.map((lane) => fn.variable(maskOf(lane)));
  const [input, remaining] = [fn.variable(fn.param(0)), fn.variable(fn.param(1))];

  fn.while(i64.ltSigned(ONES, remaining.value), () => {
    fn.if(lt(remaining.value, BigInt(RATE)), () => {
      pad(fn, input.value, remaining.value);
      input.set(block);
    });
    state.slice(0, RATE / 8).forEach((lane, index) => {
      lane.set(xor(lane.value, i64.load(64, input.value, 8 * index)));
    });
    rounds(fn, state, 0, ROUNDS);
    input.set(add(input.value, BigInt(RATE)));
    remaining.set(sub(remaining.value, BigInt(RATE)));
  });

  fn.return(...digestOf(fn, state));
}

/** Lays the last block out in the scratch space. A bulk copy or fill would leave WebAssembly. */
function pad(fn: WasmFunction, input: Expr, length: Expr): void {
  const put = (width: 8 | 64, at: Expr, value: Expr): void =>
    fn.emit(i64.store(width, at, Scratch.keccakBlock, value));
  const read = (width: 8 | 64, at: Expr): Expr => i64.load(width, add(input, at));
  for (let at = 0; at < RATE; at += 8) put(64, BigInt(at), at === RATE - 8 ? 1n << 63n : 0n);

  const at = fn.variable(0n);
  for (const width of [64, 8] as const) {
    const size = BigInt(width / 8);
    fn.while(lt(add(at.value, size - 1n), length), () => {
      put(width, at.value, read(width, at.value));
      at.set(add(at.value, size));
    });
  }
  put(8, length, or(i64.load(8, length, Scratch.keccakBlock), 0x01n));
}

/** A lane's value, or the inverse of it. */
interface Lane {
  readonly held: Expr;
  readonly isInverted: boolean;
}

/** For each lane, the one that pi moves to it and the turn that rho gives that. */
const SOURCES = [{ from: 0, turn: 0 }];
for (let step = 1, x = 1, y = 0; step < 25; step++) {
  const from = x + 5 * y;
  [x, y] = [y, (2 * x + 3 * y) % 5];
  SOURCES[x + 5 * y] = { from, turn: ((step * (step + 1)) / 2) % 64 };
}

function round(fn: WasmFunction, state: readonly Variable[], roundConstant: Expr): void {
  const lanes = state.map(({ value }, index) => ({
    held: fn.let(value),
    isInverted: INVERTED.has(index),
  }));
  const sum = (a: Lane, b: Lane): Lane => ({
    held: fn.let(xor(a.held, b.held)),
    isInverted: a.isInverted !== b.isInverted,
  });
  const turned = ({ held, isInverted }: Lane, bits: number): Lane => ({
    held: fn.let(rotateLeft(held, BigInt(bits))),
    isInverted,
  });

  // Theta
  const parity = FIVE.map((x) => FIVE.map((y) => cyclic(lanes, x + 5 * y)).reduce(sum));
  const effect = FIVE.map((x) => sum(cyclic(parity, x + 4), turned(cyclic(parity, x + 1), 1)));

  // Row by row, so that few values are live at a time.
  for (const y of FIVE) {
    const row = SOURCES.slice(5 * y, 5 * y + 5).map(({ from, turn }) =>
      turned(sum(cyclic(lanes, from), cyclic(effect, from)), turn),
    );
    const wanted = FIVE.map((x) => INVERTED.has(x + 5 * y));
    chi(fn, row, wanted).forEach((value, x) => {
      cyclic(state, x + 5 * y).set(x + y === 0 ? xor(value, roundConstant) : value);
    });
  }
}

/** a ^ (~b & c) along a row, inverted where `wanted` says, with a NOT of only one of its lanes. */
function chi(fn: WasmFunction, row: readonly Lane[], wanted: readonly boolean[]): Expr[] {
  for (const [position, { held, isInverted }] of row.entries()) {
    const opposite = fn.variable();
    const forms = row.map((lane, x) =>
      x === position ? [lane, { held: opposite.value, isInverted: !isInverted }] : [lane],
    );
    const outputs = FIVE.flatMap((x) => {
      const [as, bs, cs] = [cyclic(forms, x), cyclic(forms, x + 1), cyclic(forms, x + 2)];
      const ways = as.flatMap((a) => bs.flatMap((b) => cs.map((c) => ({ a, b, c }))));
      // With only b inverted this is an AND; with only c, an OR whose result is inverted.
      const way = ways.find(
        ({ a, b, c }) =>
          b.isInverted !== c.isInverted && (a.isInverted !== c.isInverted) === wanted[x],
      );
      if (way === undefined) return [];
      return [xor(way.a.held, (way.b.isInverted ? and : or)(way.b.held, way.c.held))];
    });
    if (outputs.length < row.length) continue;
    opposite.set(xor(held, ONES));
    return outputs;
  }
  throw new Error("The inverted lanes do not suit this row");
}

function cyclic<T>(items: readonly T[], index: number): T {
  return items[index % items.length] as T;
}
