import { unsigned, type Code } from "./expressions.ts";
import type { Signature, WasmFunction } from "./function.ts";

// The parts of the WebAssembly API that are used here. TypeScript declares it for browsers only.
export interface LinearMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}
export interface FunctionTable {
  set(slot: number, value: WasmExport | null): void;
}
export type WasmExport = () => void;
declare const WebAssembly: {
  Memory: new (limits: { initial: number }) => LinearMemory;
  Table: new (limits: { initial: number; element: "anyfunc" }) => FunctionTable;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<string, WasmExport> };
};

export const PAGE_SIZE = 65_536;

export function createMemory(bytes: number): LinearMemory {
  return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_SIZE) });
}

export function createTable(slots: number): FunctionTable {
  return new WebAssembly.Table({ initial: slots, element: "anyfunc" });
}

export interface Imports {
  readonly memory: LinearMemory;
  readonly table?: FunctionTable;
  /** These take the first function indices, in order. */
  readonly functions: readonly { readonly signature: Signature; readonly value: WasmExport }[];
}

const [TYPES, IMPORTS, FUNCTIONS, EXPORTS, BODIES] = [1, 2, 3, 7, 10];
const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** Compiles `functions` into one module and returns a way to get each, by its position. */
export function instantiate(
  functions: readonly WasmFunction[],
  imports: Imports,
): (position: number) => WasmExport {
  // Type 0 is that of the functions in the table.
  const types = [{ params: 1, results: 1 }];
  const typeOf = (params: number, results: number): number => {
    const index = types.findIndex((type) => type.params === params && type.results === results);
    return index === -1 ? types.push({ params, results }) - 1 : index;
  };
  const field = (key: string, description: Code): Code => [name("env"), name(key), description];

  const imported = imports.functions.map(({ signature }, index) =>
    field(`${index}`, [0x00, typeOf(signature.params, signature.results)]),
  );
  imported.push(field("memory", [0x02, 0, 0]));
  if (imports.table !== undefined) imported.push(field("table", [0x01, 0x70, 0, 0]));
  const declared = functions.map((fn) => typeOf(fn.params.length, fn.results));
  const first = imports.functions.length;

  const writer = new Writer();
  writer.write(HEADER);
  writer.section(TYPES, types, (type) =>
    writer.write([0x60, i64s(type.params), i64s(type.results)]),
  );
  writer.section(IMPORTS, imported, (entry) => writer.write(entry));
  writer.section(FUNCTIONS, declared, (type) => writer.write(type));
  writer.section(EXPORTS, functions, (_, index) =>
    writer.write([name(`${index}`), 0x00, unsigned(first + index)]),
  );
  writer.section(BODIES, functions, (fn) => writer.sized(() => writer.write(fn.encode())));

  const env = {
    ...Object.fromEntries(imports.functions.map(({ value }, index) => [index, value])),
    memory: imports.memory,
    table: imports.table,
  };
  const module = new WebAssembly.Module(writer.finish());
  const { exports } = new WebAssembly.Instance(module, { env });
  return (position) => {
    const exported = exports[position];
    if (exported === undefined) throw new RangeError(`The module has no function ${position}`);
    return exported;
  };
}

function name(ascii: string): Code {
  return [ascii.length, Array.from(ascii, (letter) => letter.charCodeAt(0))];
}

function i64s(count: number): Code {
  return [count, Array.from({ length: count }, () => 0x7e)];
}

class Writer {
  readonly #bytes: number[] = [];

  write(code: Code): void {
    if (typeof code === "number") this.#bytes.push(code);
    else if (typeof code === "bigint") this.#constant(code);
    // By index: this runs mostly before it is optimised, when an iterator costs several times more.
    else for (let index = 0; index < code.length; index++) this.write(code[index] ?? 0);
  }

  section<T>(id: number, entries: readonly T[], write: (entry: T, index: number) => void): void {
    this.write(id);
    this.sized(() => {
      this.write(unsigned(entries.length));
      entries.forEach(write);
    });
  }

  /** Puts the length of what `write` adds before it, as a LEB128 padded to four bytes. */
  sized(write: () => void): void {
    const start = this.#bytes.push(0, 0, 0, 0);
    write();
    const size = this.#bytes.length - start;
    for (let group = 0; group < 4; group++) {
      this.#bytes[start - 4 + group] = ((size >> (7 * group)) & 0x7f) | (group < 3 ? 0x80 : 0);
    }
  }

  finish(): Uint8Array {
    return new Uint8Array(this.#bytes);
  }

  /** `i64.const`, in signed LEB128. */
  #constant(value: bigint): void {
    this.#bytes.push(0x42);
    let rest = value < 64n ? value : BigInt.asIntN(64, value);
    for (; rest >= 64n || rest < -64n; rest >>= 7n) this.#bytes.push(Number(rest & 0x7fn) | 0x80);
    this.#bytes.push(Number(rest) & 0x7f);
  }
}
