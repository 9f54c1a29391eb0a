import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { receivePolicyGuardAbi } from "../../../protocol/abis/receive-policy-guard.ts";

export const errors = errorsOf(receivePolicyGuardAbi);
export const events = eventsOf(receivePolicyGuardAbi);
