import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { tip20ChannelReserveAbi } from "../../../protocol/abis/tip20-channel-reserve.ts";

export const channelErrors = errorsOf(tip20ChannelReserveAbi);
export const channelEvents = eventsOf(tip20ChannelReserveAbi);
