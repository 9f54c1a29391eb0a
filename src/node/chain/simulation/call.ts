import type { Transaction, TransactionRequest } from "../../transaction/types.ts";
import type { Chain } from "../chain.ts";
import { maxTransactionGas } from "../blocks/lanes.ts";
import { CALL_GAS_LIMIT } from "../limits.ts";
import type { BlockHeader, View } from "../blocks/records.ts";
import { affordableGas, failureOf, run, simulated } from "../run.ts";
import { type BlockId, freshViewAt, viewAt } from "../views.ts";

/** A validity window is set against the present, which an old tip is not. */
export function viewForCall(chain: Chain, request: TransactionRequest, id: BlockId): Promise<View> {
  const hasWindow = (request.validBefore ?? request.validAfter) !== undefined;
  return (hasWindow ? freshViewAt : viewAt)(chain, id);
}

/** The node's, unless the user has let a transaction have more. */
export function callGasLimit({ settings }: Chain, header: BlockHeader): number {
  return Math.max(CALL_GAS_LIMIT, maxTransactionGas(header, settings));
}

/** A request as `eth_call` and `debug_traceCall` run it. One that names no price sees no base fee. */
export function prepareCall(
  chain: Chain,
  { state, header }: View,
  request: TransactionRequest,
): { view: View; transaction: Transaction } {
  const limit = callGasLimit(chain, header);
  const transaction = simulated(
    chain,
    { state, header },
    request,
    Math.min(request.gas ?? limit, limit),
  );
  if (transaction.maxFeePerGas === 0n) {
    return { view: { state, header: { ...header, baseFee: 0n } }, transaction };
  }
  const view = { state, header };
  const gas =
    request.gas === undefined
      ? Math.min(limit, affordableGas(chain, view, transaction))
      : transaction.gas;
  return { view, transaction: { ...transaction, gas } };
}

export async function call(
  chain: Chain,
  at: View,
  request: TransactionRequest,
): Promise<Uint8Array> {
  const { view, transaction } = prepareCall(chain, at, request);
  const watcher = chain.watch?.({ kind: "call", transaction, blockNumber: view.header.number });
  const outcome = await run(chain, view, transaction, {
    simulate: true,
    observer: watcher?.observer,
  });
  const error = failureOf(chain, view, transaction, outcome);
  if (watcher !== undefined) chain.defer(() => watcher.done({ outcome, error }));
  if (error !== undefined && chain.settings.throwOnCallFailures) throw error;
  return outcome.output;
}
