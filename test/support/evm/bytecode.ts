import { opcodeAt } from "../../../src/node/evm/opcodes.ts";

const BYTES = new Map(Array.from({ length: 256 }, (_, byte) => [opcodeAt(byte).name, byte]));
BYTES.set("INVALID", 0xfe);

/** A mnemonic, a value to push, `name:` for a JUMPDEST, `@name` to push one, or raw bytes. */
export type Item = string | number | bigint | Uint8Array | Item[];

/** Assembles bytecode. A string may hold several items, separated by spaces. */
export function assemble(...items: Item[]): Uint8Array {
  const bytes: number[] = [];
  const labels = new Map<string, number>();
  const uses: [number, string][] = [];
  const push = (value: bigint) => {
    const digits = value === 0n ? "" : BigInt.asUintN(256, value).toString(16);
    const data = Buffer.from(digits.padStart(digits.length + (digits.length % 2), "0"), "hex");
    bytes.push(0x5f + data.length, ...data);
  };
  const add = (item: Item) => {
    if (Array.isArray(item)) item.forEach(add);
    else if (item instanceof Uint8Array) bytes.push(...item);
    else if (typeof item !== "string") push(BigInt(item));
    else if (/\s/.test(item)) item.trim().split(/\s+/).forEach(add);
    else if (/^\d/.test(item)) push(BigInt(item));
    else if (item.endsWith(":")) labels.set(item.slice(0, -1), bytes.push(0x5b) - 1);
    else if (item.startsWith("@")) uses.push([bytes.push(0x61, 0, 0) - 2, item.slice(1)]);
    else if (BYTES.has(item)) bytes.push(BYTES.get(item));
    else throw new Error(`Unknown instruction ${item}`);
  };
  add(items);
  for (const [at, label] of uses) {
    if (!labels.has(label)) throw new Error(`Unknown label ${label}`);
    bytes.splice(at, 2, labels.get(label) >> 8, labels.get(label) & 0xff);
  }
  return Uint8Array.from(bytes);
}

/** Instructions that put `data` in memory at offset zero. */
export function inMemory(data: Uint8Array): Item[] {
  const padded = Buffer.concat([data, Buffer.alloc(31)]);
  return Array.from({ length: Math.ceil(data.length / 32) }, (_, word) => [
    `0x${padded.toString("hex", 32 * word, 32 * word + 32)}`,
    32 * word,
    "MSTORE",
  ]);
}

/** Init code that deploys `code`. */
export function initCodeFor(code: Uint8Array): Uint8Array {
  return assemble(code.length, "DUP1 @code 1 ADD 0 CODECOPY 0 RETURN code:", code);
}

/** Ends a program by returning the word on top of the stack. */
export const RETURN_TOP = "0 MSTORE 32 0 RETURN";
