/** How many leading bits stand in for a number, so that products with quotients stay exact doubles. */
const LEADING_BITS = 48;

export function modulo(value: bigint, modulus: bigint): bigint {
  const remainder = value % modulus;
  return remainder < 0n ? remainder + modulus : remainder;
}

/**
 * The inverse of a value between 1 and a prime modulus. Lehmer's form of Euclid's algorithm does
 * most steps on doubles; on bigints alone, as in @noble/curves, it takes as long as a verification.
 */
export function invert(value: bigint, modulus: bigint): bigint {
  let [large, small, previous, factor] = [modulus, value, 0n, 1n];
  while (small !== 0n) {
    const [a, b, c, d] = leadingSteps(large, small) ?? [0n, 1n, 1n, -(large / small)];
    [large, small] = [a * large + b * small, c * large + d * small];
    [previous, factor] = [a * previous + b * factor, c * previous + d * factor];
  }
  return modulo(previous, modulus);
}

/** As one matrix, the steps whose quotients the leading bits settle, if there are any. */
function leadingSteps(large: bigint, small: bigint): [bigint, bigint, bigint, bigint] | undefined {
  const shift = BigInt(Math.max(Math.floor(Math.log2(Number(large))) - LEADING_BITS, 0));
  let [x, y] = [Number(large >> shift), Number(small >> shift)];
  let [a, b, c, d] = [1, 0, 0, 1];
  while (y + c !== 0 && y + d !== 0) {
    const quotient = Math.floor((x + a) / (y + c));
    if (quotient !== Math.floor((x + b) / (y + d))) break;
    [a, c] = [c, a - quotient * c];
    [b, d] = [d, b - quotient * d];
    [x, y] = [y, x - quotient * y];
  }
  return b === 0 ? undefined : [BigInt(a), BigInt(b), BigInt(c), BigInt(d)];
}
