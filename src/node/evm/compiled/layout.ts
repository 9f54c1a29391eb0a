// The one linear memory that all bytecode runs in:
//
//   registers | block words | scratch | operands | hashes | programs | frame 0: its words, calldata, stack, memory | frame 1 ...
//
// Only the innermost frame runs, so its memory can grow at the end.

import { constant, load, store, type Code, type Expr } from "./wasm/expressions.ts";

export const WORD_SIZE = 32;

/** Addresses of the 64-bit registers that describe the running frame. */
export const Register = {
  /** May go below zero: gas is checked when a block has run, which nothing outside can see. */
  gas: 0,
  pc: 8,
  /** Why the machine stopped: an `Exit`. */
  exit: 16,
  stackBase: 24,
  /** The first free slot. A word is four little-endian limbs, the lowest first. */
  stackTop: 32,
  memoryBase: 40,
  memorySize: 48,
  calldataBase: 56,
  calldataSize: 64,
  codeBase: 72,
  codeSize: 80,
  sitesBase: 88,
  /** How often an instruction is interpreted before a trace is compiled from it. */
  hotAfter: 96,
  returnDataSize: 104,
  /** The opcode that a trace asks JavaScript to run, and the end of its `OPERANDS`. */
  instruction: 112,
  operandsTop: 120,
} as const;

/** What is often read of the block and the chain. These words follow the registers. */
export const BLOCK_WORDS = ["CHAINID", "TIMESTAMP", "NUMBER"] as const;
export const BLOCK_WORDS_START = 128;

/** What is often read of a frame. These words lie just below its calldata. */
export const FRAME_WORDS = ["ADDRESS", "CALLER", "CALLVALUE"] as const;
export const FRAME_WORDS_SIZE = FRAME_WORDS.length * WORD_SIZE;

export function register(name: keyof typeof Register): Expr {
  return load(64, 0n, Register[name]);
}

export function setRegister(name: keyof typeof Register, value: Expr): Code {
  return store(64, 0n, Register[name], value);
}

/** A handler or trace returns the next pc, or one of these. */
export const Exit = {
  /** The instruction at pc needs JavaScript. Its static gas is paid and its stack is checked. */
  host: -1,
  /** The instruction at pc has become worth compiling. */
  hot: -2,
  outOfGas: -3,
  invalidJump: -4,
  stackUnderflow: -5,
  stackOverflow: -6,
  /** A single instruction was asked for and has run. The next is at pc. */
  stepped: -7,
} as const;

export function exitCode(name: keyof typeof Exit): Expr {
  return constant(Exit[name]);
}

/** Working space of the routines. */
export const Scratch = {
  dividend: 256,
  divisor: 384,
  quotient: 448,
  keccakBlock: 576,
  keccakRounds: 768,
} as const;

/** Beside its code, a program has one record for each byte. These are the offsets of its fields. */
export const Site = {
  /** 16 bits: the table slot to run here, or zero while the instruction is being counted. */
  slot: 0,
  /** 16 bits. */
  visits: 2,
  /** 16 bits, signed: how much more often a JUMPI has jumped than not. */
  bias: 4,
  /** 8 bits. */
  isJumpTarget: 6,
} as const;
export const SITE_SIZE = 8;

/** The table holds nothing at zero, then a handler for each opcode, then the traces. */
export const FIRST_HANDLER = 1;
export const FIRST_TRACE = FIRST_HANDLER + 256;
export const TABLE_SIZE = FIRST_TRACE + 4096;

/** A small stack for an instruction that a trace hands to JavaScript. LOG4 needs six words. */
export const OPERANDS = 1024;

/** Recent hashes of two words. An entry is the input and then the hash. */
export const HASH_CACHE = OPERANDS + 6 * WORD_SIZE;
export const HASH_CACHE_BITS = 11;
export const HASH_CACHE_ENTRY_SIZE = 3 * WORD_SIZE;

export const PROGRAMS_START = HASH_CACHE + HASH_CACHE_ENTRY_SIZE * 2 ** HASH_CACHE_BITS;
/** Room for about 150 contracts of the largest size. Pages cost nothing until they are touched. */
export const PROGRAMS_END = 32 * 2 ** 20;
