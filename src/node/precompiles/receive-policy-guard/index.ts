import { receivePolicyGuardAbi } from "../../../protocol/abis/receive-policy-guard.ts";
import { definePrecompile } from "../define.ts";
import { decodeReceipt, heldAmount } from "./receipt.ts";
import { burnBlockedReceipt, claim } from "./release.ts";

/** TIP-1028. */
export const receivePolicyGuard = definePrecompile({
  name: "ReceivePolicyGuard",
  abi: receivePolicyGuardAbi,
  functions: {
    balanceOf: (ctx, receipt) => heldAmount(ctx, decodeReceipt(receipt)).read(),
    claim,
    burnBlockedReceipt,
  },
});
