import { bytesToHex, toQuantity } from "../../protocol/bytes.ts";
import { printable } from "../../protocol/format.ts";
import type { Project } from "./project.ts";
import { formatValues, tryDecode, withChecksums } from "./values.ts";

// Tests that were written for Hardhat's own network match on these texts.
const PANICS = new Map<unknown, string>([
  [0x01n, "Assertion error"],
  [0x11n, "Arithmetic operation overflowed outside of an unchecked block"],
  [0x12n, "Division or modulo division by zero"],
  [0x21n, "Tried to convert a value into an enum, but the value was too big or negative"],
  [0x22n, "Incorrectly encoded storage byte array"],
  [0x31n, ".pop() was called on an empty array"],
  [0x32n, "Array accessed at an out-of-bounds or negative index"],
  [0x41n, "Too much memory was allocated, or an array was created that is too large"],
  [0x51n, "Called a zero-initialized variable of internal function type"],
]);

/** `reverted with custom error 'TooMuch(5, 3)'` and the like, in the words of Hardhat's network. */
export function describeRevert(data: Uint8Array, project: Project): string {
  if (data.length === 0) return "reverted without a reason string";
  const error = project.error(bytesToHex(data, 0, 4));
  const args = error && tryDecode(error.inputs, data.subarray(4));
  if (error === undefined || args === undefined) {
    return `reverted with an unrecognized custom error (return data: ${bytesToHex(data)})`;
  }
  const [first] = args;
  if (error.name === "Error" && typeof first === "string") {
    return `reverted with reason string '${printable(first)}'`;
  }
  if (error.name === "Panic" && typeof first === "bigint") {
    const meaning = PANICS.get(first);
    if (meaning === undefined) return `reverted with unknown panic code ${toQuantity(first)}`;
    return `reverted with panic code ${toQuantity(first)} (${meaning})`;
  }
  return `reverted with custom error '${error.name}(${formatValues(withChecksums(error.inputs, args))})'`;
}
