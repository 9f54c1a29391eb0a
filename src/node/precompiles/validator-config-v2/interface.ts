import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { validatorConfigV2Abi } from "../../../protocol/abis/validator-config-v2.ts";

export const errors = errorsOf(validatorConfigV2Abi);
export const events = eventsOf(validatorConfigV2Abi);
