/** The shared functions, too long to generate in line. Every module has them at these indices. */
export const Routine = {
  /** (a, b) to a × b. */
  multiply: { index: 0, params: 8, results: 4 },
  /** (base, exponent) to the power. */
  power: { index: 1, params: 8, results: 4 },
  /** (a, b) to the quotient, then the remainder. Both are zero if b is. */
  divide: { index: 2, params: 8, results: 8 },
  /** (the 8 limbs of a dividend, a modulus) to the remainder. */
  reduce: { index: 3, params: 12, results: 4 },
  /** (a, b, modulus) to a × b mod modulus. */
  multiplyMod: { index: 4, params: 12, results: 4 },
  /** (digits of the dividend, digits of the divisor): divides in the scratch space. */
  longDivision: { index: 5, params: 2, results: 0 },
  /** (address, length) to the hash. */
  keccak: { index: 6, params: 2, results: 4 },
  /** (end offset) to whether the frame could pay for a memory that long. */
  expandMemory: { index: 7, params: 1, results: 1 },
  /** (pc): interprets one instruction, and returns what its handler does. */
  step: { index: 8, params: 1, results: 1 },
  /** As `keccak`, but it may know the answer. */
  cachedKeccak: { index: 9, params: 2, results: 4 },
  /** Has JavaScript run the `instruction` register on `OPERANDS`. Only traces import it. */
  host: { index: 10, params: 0, results: 0 },
} as const;
