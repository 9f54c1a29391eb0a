import { condition, i32, isZero, unsigned, type Code, type Expr } from "./expressions.ts";

/** A function's place in a module, and how many i64 values it takes and returns. */
export interface Signature {
  readonly index: number;
  readonly params: number;
  readonly results: number;
}

export interface Variable {
  /** Reads the variable where the expression is used, not where it is built. */
  readonly value: Expr;
  set(value: Expr): void;
}

const [BLOCK, LOOP, IF, ELSE, END, BR, BR_IF] = [0x02, 0x03, 0x04, 0x05, 0x0b, 0x0c, 0x0d];
const [RETURN, CALL, CALL_INDIRECT] = [0x0f, 0x10, 0x11];
const [LOCAL_GET, LOCAL_SET, LOCAL_TEE] = [0x20, 0x21, 0x22];
const [NO_RESULT, I64, V128, UNREACHABLE] = [0x40, 0x7e, 0x7b, 0x00];
const [SIMD, V128_LOAD, V128_STORE, V128_CONST, SWIZZLE] = [0xfd, 0x00, 0x0b, 0x0c, 0x0e];
const [SPLAT, EXTRACT_LANE, REPLACE_LANE] = [0x12, 0x1d, 0x1e];

// WebAssembly has no scalar byte swap.
const REVERSE_BYTES: Code = [
  [SIMD, V128_CONST, Array.from({ length: 16 }, (_, lane) => 15 - lane)],
  [SIMD, SWIZZLE],
];

/** The body of one WebAssembly function, built statement by statement. */
export class WasmFunction {
  readonly params: readonly Expr[];
  readonly results: number;
  #statements: Code[] = [];
  #locals = 0;
  readonly #immutable = new Set<Expr>();

  constructor({ params, results }: Omit<Signature, "index">) {
    this.params = Array.from({ length: params }, (_, index) => this.#freeze([LOCAL_GET, index]));
    this.results = results;
  }

  param(index: number): Expr {
    return this.params[index] ?? 0n;
  }

  emit(statement: Code): void {
    this.#statements.push(statement);
  }

  /** Evaluates `value` once, here, for any number of later uses. */
  let(value: Expr): Expr {
    if (typeof value === "bigint" || this.#immutable.has(value)) return value;
    return this.#freeze(this.variable(value).value);
  }

  /** Without `initial`, the variable must be set before it is read. */
  variable(initial?: Expr): Variable {
    // One vector local sits between the parameters and these.
    const index = unsigned(this.params.length + 1 + this.#locals++);
    const set = (value: Expr): void => this.emit([value, LOCAL_SET, index]);
    if (initial !== undefined) set(initial);
    return { value: [LOCAL_GET, index], set };
  }

  if(test: Expr, whenSet: () => void, whenZero?: () => void): void {
    if (typeof test === "bigint") return test === 0n ? whenZero?.() : whenSet();
    this.emit([condition(test), IF, NO_RESULT]);
    whenSet();
    if (whenZero !== undefined) {
      this.emit(ELSE);
      whenZero();
    }
    this.emit(END);
  }

  while(test: Expr, body: () => void): void {
    this.emit([BLOCK, NO_RESULT, LOOP, NO_RESULT, condition(isZero(test)), BR_IF, 1]);
    body();
    this.emit([BR, 0, END, END]);
  }

  return(...values: readonly Expr[]): void {
    this.emit([values, RETURN]);
  }

  call(callee: Signature, ...args: readonly Expr[]): Expr[] {
    return this.#collect([args, CALL, callee.index], callee.results);
  }

  /** Calls the function at `slot` of the table, which takes one value and returns one. */
  callSlot(slot: Expr, argument: Expr): Expr {
    return this.let([argument, i32(slot), CALL_INDIRECT, 0, 0]);
  }

  /** Keeps a place here for statements that can only be worked out later. */
  placeholder(): (build: () => void) => void {
    const place: Code[] = [];
    this.emit(place);
    return (build) => {
      const outer = this.#statements;
      this.#statements = place;
      build();
      this.#statements = outer;
    };
  }

  /** Reads 16 big-endian bytes as two limbs, the lower first. */
  loadBigEndian(address: Expr, offset: number): Expr[] {
    const vector = this.params.length;
    const bytes = [i32(address), SIMD, V128_LOAD, 0, offset, REVERSE_BYTES, LOCAL_TEE, vector];
    return [
      this.let([bytes, SIMD, EXTRACT_LANE, 0]),
      this.let([LOCAL_GET, vector, SIMD, EXTRACT_LANE, 1]),
    ];
  }

  storeBigEndian(address: Expr, offset: number, low: Expr, high: Expr): void {
    const vector = [low, SIMD, SPLAT, high, SIMD, REPLACE_LANE, 1];
    this.emit([i32(address), vector, REVERSE_BYTES, SIMD, V128_STORE, 0, offset]);
  }

  /** The function as the code section holds it. Every path must have returned. */
  encode(): Code {
    return [2, 1, V128, unsigned(this.#locals), I64, this.#statements, UNREACHABLE, END];
  }

  #freeze(local: Expr): Expr {
    this.#immutable.add(local);
    return local;
  }

  #collect(call: Code, count: number): Expr[] {
    const results = Array.from({ length: count }, () => this.variable());
    this.emit(call);
    for (const result of results.toReversed()) result.set([]);
    return results.map((result) => this.#freeze(result.value));
  }
}
