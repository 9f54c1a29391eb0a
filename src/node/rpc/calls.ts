import { bytesToHex, toQuantity } from "../../protocol/bytes.ts";
import { call, viewForCall } from "../chain/call.ts";
import { estimateGas } from "../chain/estimate.ts";
import { overrideView } from "../chain/overrides.ts";
import type { View } from "../chain/records.ts";
import { freshViewAt } from "../chain/views.ts";
import type { Methods } from "./method.ts";
import { blockId, blockOverrides, stateOverrides } from "./read-params.ts";
import { transactionRequest } from "./read-request.ts";

function overridden(view: View, state: unknown, header: unknown): View {
  return overrideView(
    view,
    stateOverrides(state, "stateOverrides"),
    blockOverrides(header, "blockOverrides"),
  );
}

export const callMethods: Methods = {
  async eth_call({ chain }, [transaction, block, state, header]) {
    const request = transactionRequest(transaction, "transaction");
    const view = await viewForCall(chain, request, blockId(block, "block"));
    return bytesToHex(await call(chain, overridden(view, state, header), request));
  },

  async eth_estimateGas({ chain }, [transaction, block, state, header]) {
    const request = transactionRequest(transaction, "transaction");
    const view = await freshViewAt(chain, blockId(block ?? "pending", "block"));
    return toQuantity(await estimateGas(chain, overridden(view, state, header), request));
  },
};
