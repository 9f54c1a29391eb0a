// Instructions that read the frame, the transaction, the block or another account.

import { type Account, isEmptyAccount } from "../../state/reader.ts";
import { accessAccount } from "../accounts.ts";
import type { Frame, Instruction } from "../frame.ts";
import { FrameHalt } from "../halts.ts";
import type { OpcodeName } from "../opcodes.ts";

const BLOCK_HASH_WINDOW = 256n;

export const ENVIRONMENT_INSTRUCTIONS: Partial<Record<OpcodeName, Instruction>> = {
  ADDRESS: (frame) => frame.pushAddress(frame.info.to),
  CALLER: (frame) => frame.pushAddress(frame.info.from),
  CALLVALUE: (frame) => frame.push(frame.info.value),
  ORIGIN: (frame) => frame.pushAddress(frame.env.origin),
  GASPRICE: (frame) => frame.push(frame.env.gasPrice),
  CHAINID: (frame) => frame.push(frame.env.chainId),

  COINBASE: (frame) => frame.pushAddress(frame.env.block.coinbase),
  TIMESTAMP: (frame) => frame.push(frame.env.block.timestamp),
  NUMBER: (frame) => frame.push(frame.env.block.number),
  PREVRANDAO: (frame) => frame.push(BigInt(frame.env.block.prevRandao)),
  GASLIMIT: (frame) => frame.push(BigInt(frame.env.block.gasLimit)),
  BASEFEE: (frame) => frame.push(frame.env.block.baseFee),
  BLOCKHASH: (frame) => {
    const { block } = frame.env;
    const number = frame.pop();
    const isKnown = number < block.number && block.number - number <= BLOCK_HASH_WINDOW;
    frame.push(isKnown ? BigInt(block.hashOf(number)) : 0n);
  },

  // Tempo has no blob transactions, so their fee stays at its minimum.
  BLOBBASEFEE: (frame) => frame.push(1n),
  BLOBHASH: (frame) => {
    frame.pop();
    frame.push(0n);
  },

  SELFBALANCE: (frame) => frame.push(frame.env.journal.account(frame.info.to).balance),
  BALANCE: (frame) => frame.push(popAccount(frame).balance),
  EXTCODESIZE: (frame) => frame.push(BigInt(popAccount(frame).code.length)),
  EXTCODECOPY: (frame) => copyToMemory(frame, popAccount(frame).code),
  EXTCODEHASH: (frame) => {
    const account = popAccount(frame);
    frame.push(isEmptyAccount(account) ? 0n : BigInt(account.codeHash));
  },

  RETURNDATASIZE: (frame) => frame.push(BigInt(frame.returnData.length)),
  RETURNDATACOPY: (frame) => copyToMemory(frame, frame.returnData, "bounded"),
};

function popAccount(frame: Frame): Account {
  const address = frame.popAddress();
  frame.useGas(accessAccount(frame.env.journal, address));
  return frame.env.journal.account(address);
}

/** Pops where to, where from and how much. Past its end a source reads as zeros, or halts. */
function copyToMemory(frame: Frame, source: Uint8Array, end?: "bounded"): void {
  const [to, from, length] = [frame.popNumber(), frame.popNumber(), frame.popNumber()];
  if (end === "bounded" && from + length > source.length)
    throw new FrameHalt("returnDataOutOfBounds");
  frame.useWordGas(length, 3);
  const target = frame.memory(to, length);
  const present = source.subarray(from, from + length);
  target.set(present);
  if (present.length < length) target.fill(0, present.length);
}
