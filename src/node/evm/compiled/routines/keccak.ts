// Keccak-256 (FIPS 202 with the original padding). A library would hash in its own memory, and
// going there and back through JavaScript costs more than the hash.

import { Scratch } from "../layout.ts";
import * as i64 from "../wasm/expressions.ts";
import { add, and, lt, ONES, rotateLeft, sub, xor, type Expr } from "../wasm/expressions.ts";
import type { Variable, WasmFunction } from "../wasm/function.ts";
import * as words from "../words.ts";

const RATE = 136;
const ROUNDS = 24;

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

export function keccak(fn: WasmFunction): void {
  const block = BigInt(Scratch.keccakBlock);
  const state = Array.from({ length: 25 }, () => fn.variable(0n));
  const [input, remaining] = [fn.variable(fn.param(0)), fn.variable(fn.param(1))];

  fn.while(i64.ltSigned(ONES, remaining.value), () => {
    fn.if(lt(remaining.value, BigInt(RATE)), () => {
      fn.emit(i64.clearBytes(block, BigInt(RATE)));
      fn.emit(i64.copyBytes(block, input.value, remaining.value));
      fn.emit(i64.store(8, remaining.value, Scratch.keccakBlock, 0x01n));
      fn.emit(i64.store(8, block, RATE - 1, i64.or(i64.load(8, block, RATE - 1), 0x80n)));
      input.set(block);
    });
    state.slice(0, RATE / 8).forEach((lane, index) => {
      lane.set(xor(lane.value, i64.load(64, input.value, 8 * index)));
    });
    const offset = fn.variable(0n);
    fn.while(lt(offset.value, BigInt(8 * ROUNDS)), () => {
      round(fn, state, i64.load(64, offset.value, Scratch.keccakRounds));
      offset.set(add(offset.value, 8n));
    });
    input.set(add(input.value, BigInt(RATE)));
    remaining.set(sub(remaining.value, BigInt(RATE)));
  });

  const lanes = state.map((lane) => lane.value);
  words.store(fn, block, 0, lanes);
  fn.return(...words.loadBigEndian(fn, block));
}

function round(fn: WasmFunction, state: readonly Variable[], roundConstant: Expr): void {
  const lanes = state.map((lane) => lane.value);
  const at = (source: readonly Expr[], x: number, y = 0): Expr =>
    words.limb(source, (x % 5) + 5 * y);
  const five = [0, 1, 2, 3, 4];

  // Theta
  const parity = five.map((x) => fn.let(five.map((y) => at(lanes, x, y)).reduce(xor)));
  const effect = five.map((x) => fn.let(xor(at(parity, x + 4), rotateLeft(at(parity, x + 1), 1n))));
  const mixed = (x: number, y: number): Expr => xor(at(lanes, x, y), at(effect, x));

  // Rho and pi
  const moved = [fn.let(mixed(0, 0))];
  for (let step = 1, x = 1, y = 0; step < 25; step++) {
    const rotated = rotateLeft(mixed(x, y), BigInt(((step * (step + 1)) / 2) % 64));
    [x, y] = [y, (2 * x + 3 * y) % 5];
    moved[x + 5 * y] = fn.let(rotated);
  }

  // Chi and iota
  state.forEach((lane, index) => {
    const [x, y] = [index % 5, Math.floor(index / 5)];
    const value = xor(at(moved, x, y), and(xor(at(moved, x + 1, y), ONES), at(moved, x + 2, y)));
    lane.set(index === 0 ? xor(value, roundConstant) : value);
  });
}
