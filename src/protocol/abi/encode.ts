// The node codes ABI data itself: no library decodes as Tempo does, and viem is slow to load.
import type { AbiParameter } from "abitype";

import {
  bytesToHex,
  type Hex,
  hexToBytes,
  padDigits,
  utf8ToBytes,
  wordCount,
  wordToBytes,
} from "../encoding/bytes.ts";
import { headSizeOf, type Shape, shapesOf } from "./shape.ts";

function word(value: bigint | number): string {
  return padDigits(value.toString(16));
}

function lengthPrefixed(hex: Hex): string {
  const size = (hex.length - 2) / 2;
  return word(size) + hex.slice(2).padEnd(64 * wordCount(size), "0");
}

function encodeSequence(shapes: readonly Shape[], values: readonly unknown[]): string {
  const headSize = headSizeOf(shapes);
  let head = "";
  let tail = "";
  shapes.forEach((shape, i) => {
    const encoded = encodeValue(shape, values[i]);
    if (shape.dynamic) {
      head += word(headSize + tail.length / 2);
      tail += encoded;
    } else {
      head += encoded;
    }
  });
  return head + tail;
}

/** Hex digits without 0x. Callers' values are typed from the same ABI, hence the casts. */
export function encodeValue(shape: Shape, value: unknown): string {
  switch (shape.kind) {
    case "uint":
      return word(value as bigint | number);
    case "int":
      return word(BigInt.asUintN(256, BigInt(value as bigint | number)));
    case "bool":
      return word(value ? 1 : 0);
    case "address":
      return padDigits((value as Hex).slice(2));
    case "word":
      return (value as Hex).slice(2).padEnd(64, "0");
    case "bytes":
      return lengthPrefixed(value as Hex);
    case "string":
      return lengthPrefixed(bytesToHex(utf8ToBytes(value as string)));
    case "array": {
      const items = value as readonly unknown[];
      const shapes = items.map(() => shape.item);
      return (shape.length === undefined ? word(items.length) : "") + encodeSequence(shapes, items);
    }
    case "tuple": {
      const record = value as Readonly<Record<string, unknown>>;
      const values = shape.fields.map((field) => record[field.name]);
      return encodeSequence(shape.fields, values);
    }
  }
}

/** Values have viem's forms: numbers up to 48 bits, else bigints; hex for bytes; objects for structs. */
export function encodeParameters(
  parameters: readonly AbiParameter[],
  values: readonly unknown[],
): Hex {
  return `0x${encodeSequence(shapesOf(parameters), values)}`;
}

/** The same as bytes. Most functions return one amount or flag, which need not become text first. */
export function encodeToBytes(
  parameters: readonly AbiParameter[],
  values: readonly unknown[],
): Uint8Array {
  const value = parameters.length === 1 ? values[0] : undefined;
  if (typeof value === "boolean") return wordToBytes(value ? 1n : 0n);
  if (typeof value === "bigint" && value >= 0n) return wordToBytes(value);
  return hexToBytes(encodeParameters(parameters, values));
}
