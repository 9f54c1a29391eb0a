import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { feeAmmAbi, feeManagerAbi } from "../../../protocol/abis/fee-manager.ts";

export const feeErrors = errorsOf(feeManagerAbi);
export const feeEvents = eventsOf(feeManagerAbi);
export const ammErrors = errorsOf(feeAmmAbi);
export const ammEvents = eventsOf(feeAmmAbi);
