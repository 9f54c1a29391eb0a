import { commonErrors } from "../../storage/failures.ts";
import { definePrecompile } from "../define.ts";

export const NO_ZONES = "hardhat-tempo does not support zones";

/** TIP-1091 is left out. The reason is in the revert's data too, so that it survives a contract in between. */
export const zoneFactory = definePrecompile({
  name: "ZoneFactory",
  abi: [],
  functions: {},
  before() {
    throw commonErrors
      .Error(NO_ZONES)
      .because(
        `${NO_ZONES}: every call to ZoneFactory fails here, though it may succeed on Tempo. Test zones against a Tempo node`,
      );
  },
});
