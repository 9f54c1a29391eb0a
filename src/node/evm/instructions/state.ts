// Instructions that work on the running contract's own storage and logs.

import type { Hex } from "../../../protocol/encoding/bytes.ts";
import { GAS } from "../../../protocol/costs/gas.ts";
import { writeSlot } from "../../storage/write-slot.ts";
import type { Instruction } from "../frame.ts";
import { FrameHalt } from "../halts.ts";
import type { OpcodeName } from "../opcodes.ts";

export const STATE_INSTRUCTIONS: Partial<Record<OpcodeName, Instruction>> = {
  SLOAD: (frame) => {
    const { journal } = frame.env;
    const slot = journal.slot(frame.info.to, frame.pop());
    frame.useGas(journal.warm(frame.info.to, slot) ? GAS.coldSlot : GAS.warmAccess);
    frame.push(slot.value);
  },
  SSTORE: (frame) => {
    frame.requireWritable();
    if (frame.gasLeft <= GAS.storeSentry) throw new FrameHalt("outOfGas");
    frame.dependOnGas(GAS.storeSentry + 1);
    const { gas, refund } = writeSlot(frame.env, frame.info.to, frame.pop(), frame.pop());
    frame.useGas(gas);
    frame.refund += refund;
  },

  TLOAD: (frame) => frame.push(frame.env.journal.transient(frame.info.to, frame.pop())),
  TSTORE: (frame) => {
    frame.requireWritable();
    frame.env.journal.setTransient(frame.info.to, frame.pop(), frame.pop());
  },

  LOG0: log(0),
  LOG1: log(1),
  LOG2: log(2),
  LOG3: log(3),
  LOG4: log(4),
};

function log(topicCount: number): Instruction {
  return (frame) => {
    frame.requireWritable();
    const offset = frame.popNumber();
    const length = frame.popNumber();
    frame.reserveMemory(offset, length);
    const topics = Array<Hex>(topicCount);
    for (let index = 0; index < topicCount; index++) topics[index] = frame.popHex();
    const price = GAS.log + GAS.logTopic * topicCount + GAS.logByte * length;
    if (price > frame.gasLeft) throw new FrameHalt("outOfGas");
    frame.gasLeft -= price;
    const data = length === 0 ? "0x" : frame.readHex(offset, length);
    frame.env.journal.addLog({ address: frame.info.to, topics, data });
  };
}
