import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { tip20Abi } from "../../../protocol/abis/tip20.ts";

export const tip20Errors = errorsOf(tip20Abi);
export const tip20Events = eventsOf(tip20Abi);
