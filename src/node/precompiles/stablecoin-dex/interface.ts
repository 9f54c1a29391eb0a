import { eventsOf } from "../../../protocol/abi/events.ts";
import { errorsOf } from "../../../protocol/abi/revert.ts";
import { stablecoinDexAbi } from "../../../protocol/abis/stablecoin-dex.ts";

export const dexErrors = errorsOf(stablecoinDexAbi);
export const dexEvents = eventsOf(stablecoinDexAbi);
