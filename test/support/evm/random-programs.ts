import { immediateSize, opcodeAt } from "../../../src/node/evm/opcodes.ts";
import { assemble, initCodeFor, inMemory, type Item } from "./bytecode.ts";

/** A seeded source of choices (mulberry32). */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  below(limit: number): number {
    let mixed = (this.#state = (this.#state + 0x6d2b79f5) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * limit);
  }

  oneIn(chances: number): boolean {
    return this.below(chances) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.below(256));
  }

  /** Mostly from the edges: of limbs, of digits, of signs, and of a division's estimates. */
  word(): bigint {
    const digit = () => this.pick([0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, this.below(2 ** 32)]);
    const digits = (next: () => number) =>
      Array.from({ length: 1 + this.below(8) }, next).reduce((a, b) => (a << 32n) | BigInt(b), 0n);
    const value = this.pick([
      () => BigInt(this.below(3)),
      () => BigInt(this.pick([8, 30, 31, 32, 63, 64, 128, 255, 256, 257, this.below(300)])),
      () => (1n << BigInt(32 * this.below(9))) + BigInt(this.below(3) - 1),
      () => (1n << BigInt(this.pick([255, this.below(256)]))) + BigInt(this.below(3) - 1),
      () => digits(digit),
      () => digits(digit),
      () => digits(() => this.below(2 ** 32)),
    ])();
    return BigInt.asUintN(256, this.oneIn(8) ? -value : value);
  }
}

const OPCODES = Array.from({ length: 256 }, (_, byte) => opcodeAt(byte));
export const ARITHMETIC = OPCODES.slice(0x01, 0x1f).filter(({ name }) => name !== "INVALID");

const READERS = `ADDRESS ORIGIN CALLER CALLVALUE CALLDATASIZE CODESIZE RETURNDATASIZE CHAINID
  SELFBALANCE PC MSIZE GAS PUSH0`.split(/\s+/);
const BLOCK_READERS = `GASPRICE COINBASE TIMESTAMP NUMBER PREVRANDAO GASLIMIT BASEFEE
  BLOBBASEFEE`.split(/\s+/);

/** Every program keeps this many words on the stack between statements, and ends by returning them. */
const VARIABLES = 17;

export interface ProgramOptions {
  /** Addresses worth calling or asking about. */
  addresses: string[];
  /** Leaves out what two nodes would answer differently. */
  portable?: boolean;
}

/** A program of loops, branches and internal calls that mostly runs to its end, and sometimes not. */
export function randomProgram(dice: Dice, { addresses, portable }: ProgramOptions): Uint8Array {
  let labels = 0;
  const functions: Item[] = [];
  const size = () => (dice.oneIn(150) ? dice.word() : dice.pick([0, 1, 32, 64, dice.below(300)]));
  const range = () => (dice.oneIn(20) ? [0, dice.word()] : [size(), size()]);
  const address = () => BigInt(dice.pick(addresses)) + (dice.oneIn(10) ? 1n << 200n : 0n);
  const key = () => dice.pick([0, 1, 2n ** 255n + 5n]);
  const coins = () => (dice.oneIn(5) ? dice.below(3) : 0);

  /** Pushes one word. */
  function value(depth = 0): Item {
    if (depth > 2 || dice.oneIn(4)) {
      return dice.oneIn(2) ? dice.word() : `DUP${1 + dice.below(16)}`;
    }
    const { name, inputs } = dice.pick(ARITHMETIC);
    const arithmetic = () => [Array.from({ length: inputs }, () => value(depth + 1)), name];
    return dice.pick<() => Item>([
      ...Array(9).fill(arithmetic),
      () => dice.pick(portable ? READERS : [...READERS, ...BLOCK_READERS]),
      () => (portable ? [0, "BLOBHASH"] : [dice.below(3), dice.pick(["BLOCKHASH", "BLOBHASH"])]),
      () => [size(), dice.pick(["MLOAD", "CALLDATALOAD"])],
      () => [range(), "KECCAK256"],
      () => [key(), dice.pick(["SLOAD", "TLOAD"])],
      () => [address(), dice.pick(["BALANCE", "EXTCODESIZE", "EXTCODEHASH"])],
      () => {
        const length = 1 + dice.below(32);
        return Uint8Array.of(0x5f + length, ...dice.bytes(length));
      },
    ])();
  }

  const assign = (item: Item): Item => [item, `SWAP${1 + dice.below(16)} POP`];

  function call(): Item {
    const kind = dice.pick(["CALL", "CALL", "CALLCODE", "DELEGATECALL", "STATICCALL"]);
    const gas = dice.pick([0, 2300, dice.below(30_000), 300_000, 2n ** 256n - 1n]);
    const sent = kind.startsWith("CALL") ? coins() : [];
    return assign([range(), range(), sent, address(), gas, kind]);
  }

  function create(): Item {
    const initCode = dice.pick([
      initCodeFor(assemble("CALLER SELFDESTRUCT")),
      initCodeFor(assemble("1 0 SSTORE ADDRESS SELFDESTRUCT")),
      initCodeFor(Uint8Array.of(0xef)),
      assemble("7 1 SSTORE", address(), "SELFDESTRUCT"),
      assemble("CALLVALUE 0 MSTORE 32 0 REVERT"),
      Uint8Array.of(0xef, 0),
      assemble(),
    ]);
    const creation = dice.oneIn(2)
      ? [initCode.length, 0, coins(), "CREATE"]
      : [dice.below(2), initCode.length, 0, coins(), "CREATE2"];
    const called = dice.oneIn(2) ? "0 0 0 0 0 DUP6 GAS CALL POP" : [];
    return [inMemory(initCode), assign([creation, called])];
  }

  function fault(): Item {
    const byte = dice.below(256);
    return dice.pick<Item>([
      [dice.word(), "JUMP"],
      [dice.below(2), dice.below(200), "JUMPI"],
      // The target is a JUMPDEST's byte inside a PUSH.
      ["PC 5 ADD", Uint8Array.of(0x60, 0x5b), "POP JUMP"],
      Array(VARIABLES + dice.below(3)).fill("POP"),
      [`f${++labels}: PC PC @f${labels} JUMP`],
      portable ? "INVALID" : Uint8Array.of(byte, ...dice.bytes(immediateSize(byte))),
      [address(), "SELFDESTRUCT"],
      [range(), dice.pick(["RETURN", "REVERT"])],
      "STOP",
    ]);
  }

  /** Leaves the stack as high as it was. */
  function statement(depth: number): Item {
    if (dice.oneIn(60)) return fault();
    const label = `l${++labels}`;
    const topics = dice.below(5);
    // Loops count in transient storage or in high memory, away from the other statements.
    const [load, store] = dice.oneIn(4) ? ["TLOAD", "TSTORE"] : ["MLOAD", "MSTORE"];
    const counter = 1024 + 32 * depth;
    const simple: (() => Item)[] = [
      ...Array(8).fill(() => assign(value())),
      () => `SWAP${1 + dice.below(16)}`,
      () => [value(), size(), dice.pick(["MSTORE", "MSTORE8"])],
      () => [value(), size(), "MSTORE"],
      () => [range(), size(), dice.pick(["MCOPY", "CALLDATACOPY", "CODECOPY"])],
      () => [size(), size(), size(), address(), "EXTCODECOPY"],
      () => [dice.oneIn(8) ? size() : "RETURNDATASIZE", 0, size(), "RETURNDATACOPY"],
      () => [dice.pick([0, 1, 2, value()]), key(), dice.pick(["SSTORE", "TSTORE"])],
      () => [Array.from({ length: topics }, () => value(2)), range(), `LOG${topics}`],
      call,
      () => (dice.oneIn(3) ? create() : call()),
    ];
    const nested: (() => Item)[] = [
      () => [
        value(1),
        dice.oneIn(2) ? "1 AND" : [],
        `@${label} JUMPI`,
        block(depth + 1),
        `${label}:`,
      ],
      () => [
        [2 + dice.below(4), counter, store, `${label}:`, block(depth + 1)],
        [1, counter, load, "SUB DUP1", counter, store, `@${label} JUMPI`],
      ],
      () => {
        functions.push([`${label}:`, dice.word(), "XOR", dice.pick(ARITHMETIC.slice(0, 7)).name]);
        functions.push("SWAP1 JUMP");
        const use = (back: string) =>
          assign([`@${back}`, value(2), value(2), `@${label} JUMP ${back}:`]);
        return [use(`${label}a`), use(`${label}b`)];
      },
    ];
    return dice.pick(depth < 2 && dice.oneIn(4) ? nested : simple)();
  }

  const block = (depth: number): Item =>
    Array.from({ length: 1 + dice.below(depth === 0 ? 14 : 4) }, () => statement(depth));

  const variables = Array.from({ length: VARIABLES }, (_, index) =>
    dice.oneIn(2) ? dice.word() : [8 * index, "CALLDATALOAD"],
  );
  const body = block(0);
  const dump = variables.map((_, index) => [320 + 32 * index, "MSTORE"]);
  const tail = dice.oneIn(4) ? Uint8Array.of(0x7f, 1) : [];
  return assemble(variables, body, dump, "MSIZE 0 RETURN", functions, tail);
}
