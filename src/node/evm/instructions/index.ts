import { CALL_INSTRUCTIONS } from "./calls.ts";
import { ENVIRONMENT_INSTRUCTIONS } from "./environment.ts";
import { STATE_INSTRUCTIONS } from "./state.ts";

/** Every instruction that reaches outside its frame. Both interpreters run these same functions. */
export const HOST_INSTRUCTIONS = {
  ...ENVIRONMENT_INSTRUCTIONS,
  ...STATE_INSTRUCTIONS,
  ...CALL_INSTRUCTIONS,
};
