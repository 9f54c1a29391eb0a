import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { tip403RegistryAbi } from "../../../protocol/abis/tip403-registry.ts";

export const errors = errorsOf(tip403RegistryAbi);
export const events = eventsOf(tip403RegistryAbi);
