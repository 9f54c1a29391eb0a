import { errorsOf } from "../../../protocol/abi/revert.ts";
import { currentCommitteeAbi } from "../../../protocol/abis/current-committee.ts";
import { CURRENT_COMMITTEE, ZERO_ADDRESS } from "../../../protocol/addresses.ts";
import { array, bytes32, layout, uint64 } from "../../storage/index.ts";
import { definePrecompile } from "../define.ts";

const errors = errorsOf(currentCommitteeAbi);
const committee = layout(CURRENT_COMMITTEE, { epoch: uint64, publicKeys: array(bytes32) });

/** TIP-1070. A local chain has no consensus, so its committee is empty until the zero address sets one. */
export const currentCommittee = definePrecompile({
  name: "CurrentCommittee",
  abi: currentCommitteeAbi,
  functions: {
    getCommitteeMembers: (ctx) => [committee(ctx).epoch.read(), committee(ctx).publicKeys.read()],
    setCommitteeMembers(ctx, epoch, publicKeys) {
      if (ctx.caller !== ZERO_ADDRESS) {
        throw errors
          .Unauthorized()
          .because("only the protocol, which calls from the zero address, sets the committee");
      }
      ctx.credits = "off";
      committee(ctx).epoch.write(epoch);
      committee(ctx).publicKeys.write(publicKeys);
    },
  },
});
