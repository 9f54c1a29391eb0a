// WebAssembly expressions. Every value is an i64, addresses and conditions (0 or 1) included, and
// constants fold as the expression is built, so an operation on known limbs costs nothing.

/** Encoded instructions: a number is one byte, a bigint is an `i64.const`, lists nest freely. */
export type Code = number | bigint | readonly Code[];

/** Code that leaves one i64 and has no effect. A constant is unsigned. */
export type Expr = bigint | readonly Code[];

export const ONES = 0xffff_ffff_ffff_ffffn;

const I32_EQZ = 0x45;
const I64_EQZ = 0x50;
const I32_WRAP = 0xa7;
const I64_EXTEND = 0xad;

export function constant(value: number): bigint {
  return BigInt.asUintN(64, BigInt(value));
}

/** Unsigned LEB128. */
export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

export function i32(value: Expr): Code {
  return [value, I32_WRAP];
}

/** The i32 that WebAssembly branches on: not zero exactly when `value` is not. */
export function condition(value: Expr): Code {
  if (typeof value !== "bigint" && value.length === 2 && value[1] === I64_EXTEND) {
    return value.slice(0, 1);
  }
  return [value, I64_EQZ, I32_EQZ];
}

type Binary = (a: Expr, b: Expr) => Expr;

function binary(
  opcode: number,
  fold: (a: bigint, b: bigint) => bigint,
  simplify?: (a: Expr, b: Expr) => Expr | undefined,
): Binary {
  return (a, b) =>
    typeof a === "bigint" && typeof b === "bigint"
      ? fold(a, b) & ONES
      : (simplify?.(a, b) ?? [a, b, opcode]);
}

function commutative(
  opcode: number,
  fold: (a: bigint, b: bigint) => bigint,
  neutral: bigint,
  absorbing?: bigint,
): Binary {
  return binary(opcode, fold, (a, b) => {
    if (a === absorbing || b === neutral) return a;
    return b === absorbing || a === neutral ? b : undefined;
  });
}

function comparison(opcode: number, holds: (a: bigint, b: bigint) => boolean): Binary {
  return (a, b) => {
    if (typeof a === "bigint" && typeof b === "bigint") return BigInt(holds(a, b));
    return a === b ? BigInt(holds(0n, 0n)) : [[a, b, opcode], I64_EXTEND];
  };
}

const signed = (value: bigint): bigint => BigInt.asIntN(64, value);
const unshifted = (a: Expr, b: Expr): Expr | undefined => (a === 0n || b === 0n ? a : undefined);

export const add = commutative(0x7c, (a, b) => a + b, 0n);
export const mul = commutative(0x7e, (a, b) => a * b, 1n, 0n);
export const and = commutative(0x83, (a, b) => a & b, ONES, 0n);
export const or = commutative(0x84, (a, b) => a | b, 0n, ONES);
export const xor = commutative(0x85, (a, b) => a ^ b, 0n);
export const sub = binary(
  0x7d,
  (a, b) => a - b,
  (a, b) => (b === 0n ? a : undefined),
);
/** Traps on a zero divisor. A constant one is met only in code behind the check that prevents that. */
export const div = binary(0x80, (a, b) => (b === 0n ? 0n : a / b));
// Shifts count modulo 64.
export const shl = binary(0x86, (a, b) => a << (b & 63n), unshifted);
export const sar = binary(0x87, (a, b) => signed(a) >> (b & 63n), unshifted);
export const shr = binary(0x88, (a, b) => a >> (b & 63n), unshifted);

export const eq = comparison(0x51, (a, b) => a === b);
export const ltSigned = comparison(0x53, (a, b) => signed(a) < signed(b));
const ltUnsigned = comparison(0x54, (a, b) => a < b);

export function lt(a: Expr, b: Expr): Expr {
  return b === 0n ? 0n : ltUnsigned(a, b);
}

export function isZero(value: Expr): Expr {
  return typeof value === "bigint" ? BigInt(value === 0n) : [[value, I64_EQZ], I64_EXTEND];
}

export function rotateLeft(value: Expr, bits: Expr): Expr {
  return [value, bits, 0x89];
}

export function leadingZeros(value: Expr): Expr {
  return [value, 0x79];
}

export function select(test: Expr, ifSet: Expr, ifZero: Expr): Expr {
  if (typeof test === "bigint") return test === 0n ? ifZero : ifSet;
  return ifSet === ifZero ? ifSet : [ifSet, ifZero, condition(test), 0x1b];
}

export function min(a: Expr, b: Expr): Expr {
  return select(lt(a, b), a, b);
}

type Width = 8 | 16 | 32 | 64;

const LOADS = { 8: 0x31, 16: 0x33, 32: 0x35, 64: 0x29 };
const STORES = { 8: 0x3c, 16: 0x3d, 32: 0x3e, 64: 0x37 };

/** Reads `width` bits, little-endian and unsigned, at `address + offset`. */
export function load(width: Width, address: Expr, offset = 0): Expr {
  return [i32(address), LOADS[width], 0, unsigned(offset)];
}

export function store(width: Width, address: Expr, offset: number, value: Expr): Code {
  return [i32(address), value, STORES[width], 0, unsigned(offset)];
}

/** The ranges may overlap. */
export function copyBytes(to: Expr, from: Expr, length: Expr): Code {
  return [i32(to), i32(from), i32(length), 0xfc, 10, 0, 0];
}

export function clearBytes(address: Expr, length: Expr): Code {
  return [i32(address), i32(0n), i32(length), 0xfc, 11, 0];
}

/** The size of the linear memory, in pages of 64 KiB. */
export const memoryPages: Expr = [0x3f, 0, I64_EXTEND];

/** Traps later, on access, if the system has no memory left. */
export function growMemory(pages: Expr): Code {
  return [i32(pages), 0x40, 0, 0x1a];
}
