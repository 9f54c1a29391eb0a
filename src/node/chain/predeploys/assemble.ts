import { concatBytes, hexToBytes, wordToBytes } from "../../../protocol/bytes.ts";
import { commonErrors } from "../../storage/failures.ts";

// prettier-ignore
const OPCODES = {
  SUB: 0x03, MOD: 0x06, LT: 0x10, EQ: 0x14, AND: 0x16,
  CALLDATALOAD: 0x35, CALLDATASIZE: 0x36, CODESIZE: 0x38, CODECOPY: 0x39, NUMBER: 0x43,
  MSTORE: 0x52, SLOAD: 0x54, JUMPI: 0x57, JUMPDEST: 0x5b,
  RETURN: 0xf3, REVERT: 0xfd,
} as const;

const PUSH2 = 0x61;

/** An opcode, a number to push, or "destination", which pushes the place of the only JUMPDEST. */
type Instruction = keyof typeof OPCODES | number | "destination";

/** Just enough of an assembler for the two small contracts that we write ourselves. */
export function assemble(program: readonly Instruction[]): Uint8Array {
  const isPush = (item: Instruction): item is number | "destination" =>
    typeof item === "number" || item === "destination";
  const destination = program
    .slice(0, program.indexOf("JUMPDEST"))
    .reduce<number>((size, item) => size + (isPush(item) ? 3 : 1), 0);
  return Uint8Array.from(
    program.flatMap((item) =>
      isPush(item)
        ? [PUSH2, ...wordToBytes(BigInt(item === "destination" ? destination : item), 2)]
        : [OPCODES[item]],
    ),
  );
}

/** A contract that reverts every call with this reason. */
export function refusingContract(reason: string): Uint8Array {
  const error = hexToBytes(commonErrors.Error(reason).data);
  const size = error.length;
  const code = assemble([size, size, "CODESIZE", "SUB", 0, "CODECOPY", size, 0, "REVERT"]);
  return concatBytes(code, error);
}
