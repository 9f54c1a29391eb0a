// The precompiles that ordinary contracts use, on the node's own fast primitives.

import { hash } from "node:crypto";

import {
  bytesToBigInt,
  NO_BYTES,
  wordCount,
  wordToBytes,
} from "../../../protocol/encoding/bytes.ts";
import { GAS } from "../../../protocol/costs/gas.ts";
import { verifyP256 } from "../../../protocol/signatures/p256.ts";
import { recoverAddress } from "../../../protocol/signatures/secp256k1.ts";
import { latin1Word } from "../../../util/short-bytes.ts";

export interface PricedFunction {
  price(input: Uint8Array): number;
  run(input: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

/** Past its end the input reads as zeros. */
export function padded(input: Uint8Array, start: number, size: number): Uint8Array {
  return Buffer.concat([input.subarray(start, start + size)], size);
}

export function wordAt(input: Uint8Array, index: number): bigint {
  return bytesToBigInt(input, 32 * index, 32 * (index + 1));
}

/** As a word. Text is three times as quick to get as a buffer, for which Node allocates outside its pool. */
function digestOf(algorithm: "sha256" | "ripemd160", input: Uint8Array): Uint8Array {
  return latin1Word(hash(algorithm, input, "binary"));
}

export const ecrecover: PricedFunction = {
  price: () => GAS.ecrecover,
  run(unpadded) {
    const input = padded(unpadded, 0, 128);
    const v = wordAt(input, 1);
    if (v !== 27n && v !== 28n) return NO_BYTES;
    const digest = input.subarray(0, 32);
    const signer = recoverAddress(digest, wordAt(input, 2), wordAt(input, 3), Number(v - 27n));
    return signer === undefined ? NO_BYTES : wordToBytes(BigInt(signer));
  },
};

export const sha256: PricedFunction = {
  price: ({ length }) => 60 + 12 * wordCount(length),
  run: (input) => digestOf("sha256", input),
};

export const ripemd160: PricedFunction = {
  price: ({ length }) => 600 + 120 * wordCount(length),
  run: (input) => digestOf("ripemd160", input),
};

export const identity: PricedFunction = {
  price: ({ length }) => 15 + 3 * wordCount(length),
  run: (input) => input,
};

/** EIP-7951. */
export const p256Verify: PricedFunction = {
  price: () => 6_900,
  run(input) {
    if (input.length !== 160) return NO_BYTES;
    const [r, s, x, y] = [wordAt(input, 1), wordAt(input, 2), wordAt(input, 3), wordAt(input, 4)];
    return verifyP256(input.subarray(0, 32), r, s, x, y) ? wordToBytes(1n) : NO_BYTES;
  },
};
