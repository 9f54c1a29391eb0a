import { CHANNEL_RESERVE } from "../../../protocol/addresses.ts";
import {
  address,
  bool,
  bytes32,
  layout,
  mapping,
  struct,
  transient,
  uint32,
  uint64,
  uint96,
  type ValueOf,
} from "../../storage/index.ts";

const channelState = struct({
  /** All that the payee has been paid so far. */
  settled: uint96,
  /** All that the payer has put in. Zero means that there is no such channel. */
  deposit: uint96,
  closeRequestedAt: uint32,
  /** Set on channels opened from T12: the payee's receive policy sees the payer, not the reserve. */
  showsPayer: bool,
});

export const channelStorage = layout(CHANNEL_RESERVE, {
  states: mapping(bytes32, channelState),
  credits: mapping(address, uint64),
  /** Keeps one transaction from closing a channel and opening it again, which would revive vouchers. */
  openedNow: transient(mapping(bytes32, bool)),
  /** A hash that only this transaction has. It goes into the id of each channel that it opens. */
  openContext: transient(bytes32),
});

export type ChannelState = ValueOf<typeof channelState>;
