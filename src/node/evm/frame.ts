import {
  type Address,
  bytesToHex,
  type Hex,
  NO_BYTES,
  wordCount,
  wordToAddress,
  wordToHex,
} from "../../protocol/encoding/bytes.ts";
import { OutOfGas } from "../storage/failures.ts";
import type { Eventually } from "./eventually.ts";
import { FrameHalt } from "./halts.ts";
import type { EvmEnvironment, EvmOptions, FrameInfo, FrameKind, Result } from "./types.ts";

/** A memory of this size would cost over 5 × 10^11 gas, so refusing more changes no real run. */
export const MEMORY_LIMIT = 2 ** 29;

/** What a frame asks for when it calls. */
export interface CallRequest {
  readonly kind: Exclude<FrameKind, "create" | "create2">;
  readonly target: Address;
  readonly value: bigint;
  readonly input: Uint8Array;
  readonly gas: number;
}

export interface CreateRequest {
  readonly initCode: Uint8Array;
  readonly value: bigint;
  /** Only for CREATE2. */
  readonly salt?: bigint | undefined;
  readonly gas: number;
}

/** The frame that another is started from. A transaction's sender acts as one at depth -1. */
export interface Parent {
  readonly info: Pick<FrameInfo, "depth" | "from" | "to" | "value" | "isStatic">;
  readonly gasLeft: number;
}

/** Starts the frames of one message. */
export interface Host {
  readonly env: EvmEnvironment;
  readonly options: EvmOptions;
  call(parent: Parent, request: CallRequest): Eventually<Result>;
  create(parent: Parent, request: CreateRequest): Promise<Result>;
}

/** How bytecode ended, if it did not halt. */
export interface Ending {
  readonly status: "success" | "revert";
  readonly output: Uint8Array;
}

export const STOPPED: Ending = { status: "success", output: NO_BYTES };

/** An instruction in JavaScript. The interpreter has charged its static gas. */
export type Instruction = (frame: Frame) => Ending | Promise<void> | void;

/** One of the two ways to run bytecode. Only one message may use it at a time. */
export type Interpreter = (host: Host, info: FrameInfo) => Frame;

/** Bytecode that is running. Each interpreter supplies the stack, the memory and the main loop. */
export abstract class Frame {
  readonly host: Host;
  readonly env: EvmEnvironment;
  readonly info: FrameInfo;
  gasLeft: number;
  refund = 0;
  /** How much less gas would have led to the same steps so far, leaving aside what they cost. */
  spareGas = Infinity;
  memorySize = 0;
  returnData = NO_BYTES;
  /** How its latest call or creation went. */
  lastResult: Result | undefined;

  constructor(host: Host, info: FrameInfo) {
    this.host = host;
    this.env = host.env;
    this.info = info;
    this.gasLeft = info.gas;
  }

  /** Throws `FrameHalt` or `OutOfGas` for a halt. */
  abstract run(): Eventually<Ending>;
  abstract pop(): bigint;
  abstract push(word: bigint): void;
  /** A view of memory that is paid for. It is void once memory grows or another frame runs. */
  protected abstract memoryView(offset: number, length: number): Uint8Array;
  /** Makes the bytes from `memorySize` up to `size` zero. */
  protected abstract growMemory(size: number): void;

  /** Pops an offset, a length or an amount of gas. Beyond 2^53 it is only roughly right. */
  popNumber(): number {
    return Number(this.pop());
  }

  popAddress(): Address {
    return wordToAddress(this.pop());
  }

  popHex(): Hex {
    return wordToHex(this.pop());
  }

  /** For a whole number from zero to 2^53. */
  pushNumber(value: number): void {
    this.push(BigInt(value));
  }

  pushAddress(address: Address): void {
    this.push(BigInt(address));
  }

  useGas(gas: number): void {
    if (gas > this.gasLeft) throw new OutOfGas(gas, this.gasLeft);
    this.gasLeft -= gas;
  }

  /** Charges `price` for each word that `length` bytes take. */
  useWordGas(length: number, price: number): void {
    if (wordCount(length) * price > this.gasLeft) throw new FrameHalt("outOfGas");
    this.gasLeft -= wordCount(length) * price;
  }

  /** Notes that this step would have gone otherwise with less than `gas` left. */
  dependOnGas(gas: number): void {
    this.spareGas = Math.min(this.spareGas, this.gasLeft - gas);
  }

  requireWritable(): void {
    if (this.info.isStatic) throw new FrameHalt("staticStateChange");
  }

  /** Pays for the memory to hold a range, and returns a short-lived view of that range. */
  memory(offset: number, length: number): Uint8Array {
    this.reserveMemory(offset, length);
    return length === 0 ? NO_BYTES : this.memoryView(offset, length);
  }

  /** Pops an offset and a length, and returns a copy of that memory. */
  popBytes(): Uint8Array {
    const offset = this.popNumber();
    const length = this.popNumber();
    this.reserveMemory(offset, length);
    return length === 0 ? NO_BYTES : this.readMemory(offset, length);
  }

  /** Copies into memory that is paid for. */
  writeMemory(offset: number, bytes: Uint8Array): void {
    this.memoryView(offset, bytes.length).set(bytes);
  }

  /** Reads memory that is paid for. */
  readHex(offset: number, length: number): Hex {
    return bytesToHex(this.memoryView(offset, length));
  }

  /** A Buffer comes from a pool, several times faster than a typed array of its own. */
  protected readMemory(offset: number, length: number): Uint8Array {
    return Buffer.from(this.memoryView(offset, length));
  }

  /** Pays for the memory to hold a range. */
  reserveMemory(offset: number, length: number): void {
    const end = offset + length;
    if (length === 0 || end <= this.memorySize) return;
    const words = wordCount(end);
    const price = memoryPrice(words) - memoryPrice(this.memorySize / 32);
    if (price > this.gasLeft || end > MEMORY_LIMIT) throw new FrameHalt("outOfGas");
    this.gasLeft -= price;
    this.growMemory(words * 32);
    this.memorySize = words * 32;
  }
}

export function spareGasOf({ gasLeft, spareGas = gasLeft }: Result): number {
  return Math.min(gasLeft, spareGas);
}

export function memoryPrice(words: number): number {
  return 3 * words + Math.floor((words * words) / 512);
}
