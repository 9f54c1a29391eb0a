export { getAllowedCalls } from "./get-allowed-calls.ts";
export { removeAllowedCalls, removeAllowedCallsSync } from "./remove-allowed-calls.ts";
export { setAllowedCalls, setAllowedCallsSync } from "./set-allowed-calls.ts";
export type { GetAllowedCallsParameters, GetAllowedCallsResult } from "./get-allowed-calls.ts";
export type { RemoveAllowedCallsParameters } from "./remove-allowed-calls.ts";
export type { SetAllowedCallsParameters } from "./set-allowed-calls.ts";
