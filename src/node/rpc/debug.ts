import { isRecord } from "../../protocol/record.ts";
import type { Chain } from "../chain/chain.ts";
import { prepareCall, viewForCall } from "../chain/simulation/call.ts";
import { invalidInput, invalidParams } from "../chain/errors.ts";
import { hash } from "../chain/input.ts";
import { overrideView } from "../chain/simulation/overrides.ts";
import type { MinedTransaction, View } from "../chain/blocks/records.ts";
import { decodeMined, viewBefore } from "../chain/simulation/replay.ts";
import { run } from "../chain/run.ts";
import { findBlock, notFoundHere, requireBlock } from "../chain/views.ts";
import { createTracer, TraceError, type TracePlace, type TraceSize } from "../evm/tracers/index.ts";
import type { Transaction } from "../transaction/types.ts";
import type { Method, Methods } from "./method.ts";
import { blockId, blockOverrides, stateOverrides } from "./read-params.ts";
import { transactionRequest } from "./read-request.ts";

async function trace(
  chain: Chain,
  { state, header }: View,
  transaction: Transaction,
  options: unknown,
  { place, total }: { place: TracePlace; total?: TraceSize | undefined },
): Promise<unknown> {
  try {
    const tracer = createTracer(options, total);
    const view = { state: tracer.watch?.(state) ?? state, header };
    const simulate = place.transactionHash === undefined;
    const outcome = await run(chain, view, transaction, { simulate, observer: tracer.observer });
    return tracer.result({
      from: transaction.sender,
      callCount: transaction.calls.length,
      gasLimit: transaction.gas,
      gasUsed: outcome.gasUsed,
      failed: !outcome.success,
      output: outcome.output,
      changes: outcome.journal.changes(),
      place,
    });
  } catch (error) {
    throw error instanceof TraceError ? invalidParams(error.message) : error;
  }
}

function traceMined(
  chain: Chain,
  mined: MinedTransaction,
  options: unknown,
  total?: TraceSize,
): Promise<unknown> {
  return trace(chain, viewBefore(chain, mined), decodeMined(mined.record), options, {
    place: {
      blockNumber: mined.block.number,
      blockHash: mined.block.hash,
      transactionHash: mined.record.hash,
      transactionPosition: mined.index,
    },
    total,
  });
}

const traceBlock: Method = async ({ chain }, [given, options]) => {
  const asked = blockId(given, "block");
  const id = asked === "pending" ? "latest" : asked;
  const block = (await findBlock(chain, id)) ?? requireBlock(chain, id);
  const traces = [];
  const total = { bytes: 0 };
  for (const [index, record] of block.transactions.entries()) {
    traces.push({
      txHash: record.hash,
      result: await traceMined(chain, { block, index, record }, options, total),
    });
  }
  return traces;
};

export const debugMethods: Methods = {
  debug_traceTransaction({ chain }, [given, options]) {
    const wanted = hash(given, "transactionHash");
    const mined = chain.blocks.transaction(wanted) ?? notFoundHere(chain);
    if (mined === undefined)
      throw invalidInput(`Unable to find a block containing transaction ${wanted}`);
    return traceMined(chain, mined, options);
  },

  async debug_traceCall({ chain }, [given, block, options]) {
    const request = transactionRequest(given, "transaction");
    const overrides = isRecord(options) ? options : {};
    const at = overrideView(
      await viewForCall(chain, request, blockId(block, "block")),
      stateOverrides(overrides.stateOverrides, "options.stateOverrides"),
      blockOverrides(overrides.blockOverrides, "options.blockOverrides"),
    );
    const { view, transaction } = prepareCall(chain, at, request);
    return trace(chain, view, transaction, options, { place: { blockNumber: view.header.number } });
  },

  debug_traceBlockByNumber: traceBlock,
  debug_traceBlockByHash: traceBlock,
};
