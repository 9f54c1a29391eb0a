import { immediateSize, JUMPDEST } from "../opcodes.ts";
import { Site, SITE_SIZE, WORD_SIZE } from "./layout.ts";

// A PUSH32 in the last byte reads a word of zeros, and STOP, which is zero, follows that.
const PADDING = WORD_SIZE + 1;

/** Bytecode as it lies in the linear memory: a record for each byte (see `Site`), then the code. */
export class Program {
  readonly code: Uint8Array;
  readonly sitesBase: number;
  readonly codeBase: number;

  /** How many bytes of the linear memory `code` needs. */
  static footprint(code: Uint8Array): number {
    return Math.ceil(((code.length + PADDING) * (SITE_SIZE + 1)) / SITE_SIZE) * SITE_SIZE;
  }

  /** Writes `code` into `memory` at `address`. */
  constructor(code: Uint8Array, memory: Uint8Array, address: number) {
    this.code = code;
    this.sitesBase = address;
    this.codeBase = address + (code.length + PADDING) * SITE_SIZE;
    memory.fill(0, address, address + Program.footprint(code));
    memory.set(code, this.codeBase);
    for (let pc = 0; pc < code.length; pc++) {
      const byte = code[pc] ?? 0;
      if (byte === JUMPDEST) memory[this.site(pc) + Site.isJumpTarget] = 1;
      else pc += immediateSize(byte);
    }
  }

  site(pc: number): number {
    return this.sitesBase + pc * SITE_SIZE;
  }
}
