/** How many leading bits stand in for a number, so that products with quotients stay exact doubles. */
const LEADING_BITS = 48;

type Matrix = Record<"a" | "b" | "c" | "d", bigint>;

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
    const { a, b, c, d } = leadingSteps(large, small) ?? {
      a: 0n,
      b: 1n,
      c: 1n,
      d: -(large / small),
    };
    const nextSmall = c * large + d * small;
    const nextFactor = c * previous + d * factor;
    large = a * large + b * small;
    previous = a * previous + b * factor;
    small = nextSmall;
    factor = nextFactor;
  }
  return modulo(previous, modulus);
}

/** As one matrix, the steps whose quotients the leading bits settle, if there are any. */
function leadingSteps(large: bigint, small: bigint): Matrix | undefined {
  const shift = BigInt(Math.max(Math.floor(Math.log2(Number(large))) - LEADING_BITS, 0));
  let [x, y] = [Number(large >> shift), Number(small >> shift)];
  let [a, b, c, d] = [1, 0, 0, 1];
  while (y + c !== 0 && y + d !== 0) {
    const quotient = Math.floor((x + a) / (y + c));
    if (quotient !== Math.floor((x + b) / (y + d))) break;
    // Not swapped through arrays, which makes this loop several times slower until it is optimised.
    const nextC = a - quotient * c;
    const nextD = b - quotient * d;
    const nextY = x - quotient * y;
    a = c;
    b = d;
    x = y;
    c = nextC;
    d = nextD;
    y = nextY;
  }
  return b === 0 ? undefined : { a: BigInt(a), b: BigInt(b), c: BigInt(c), d: BigInt(d) };
}
