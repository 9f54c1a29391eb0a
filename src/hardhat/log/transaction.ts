import { styleText } from "node:util";

import type { TempoNode } from "../../node/rpc/tempo-node.ts";
import { type Hex, hexToBytes } from "../../protocol/bytes.ts";
import { feeFor } from "../../protocol/fee.ts";
import { formatAmount, formatCount } from "../../protocol/format.ts";
import { builtInName } from "../../protocol/system-precompiles.ts";
import type { CallJson, ReceiptJson, TransactionJson } from "../network/wire.ts";
import { describeCall, precompileName } from "../solidity/callee.ts";
import type { Project } from "../solidity/project.ts";

type Row = [label: string, text: string];

/** A mined transaction in words: who signed it, what it called and what it cost. */
export async function describeTransaction(
  node: TempoNode,
  hash: Hex,
  failure: string | undefined,
  project: Project,
): Promise<string | undefined> {
  const ask = async <Result>(method: string, ...params: unknown[]): Promise<Result> =>
    (await node.request({ method, params })) as Result;
  const [transaction, receipt] = await Promise.all([
    ask<TransactionJson | null>("eth_getTransactionByHash", hash),
    ask<ReceiptJson | null>("eth_getTransactionReceipt", hash),
  ]);
  // A revert to a snapshot may have come first.
  if (transaction === null || receipt === null) return undefined;

  const calls = transaction.calls ?? [transaction];
  const callRow = async ({ to, input }: CallJson, index: number): Promise<Row> => {
    const code = hexToBytes(to === null ? input : await ask<Hex>("eth_getCode", to, "latest"));
    const call = describeCall(
      { address: to ?? undefined, input: hexToBytes(input), code },
      project,
    );
    const label = calls.length === 1 ? "Call" : `Call ${index + 1}`;
    // A precompile's name says where it is, and an unknown contract is named by its address.
    const address = to ?? (failure === undefined ? receipt.contractAddress : null);
    const said = address === null || call.startsWith(address) || builtInName(address) !== undefined;
    return [label, said ? call : `${call} at ${address}`];
  };
  const rows: Row[] = [
    ["Transaction", hash],
    ["Block", String(Number(receipt.blockNumber))],
    ...signerRows(transaction),
    ...(await Promise.all(calls.map(callRow))),
    [
      "Gas used",
      `${formatCount(BigInt(receipt.gasUsed))} of ${formatCount(BigInt(transaction.gas))}`,
    ],
    ["Fee", describeFee(transaction, receipt)],
  ];
  const lines = rows.map(([label, text]) => `  ${`${label}:`.padEnd(12)} ${text}`);
  return [...lines, ...(failure === undefined ? [] : [describeFailure(failure)]), ""].join("\n");
}

/** An error's text, set off under the request or transaction that it belongs to. */
export function describeFailure(text: string): string {
  return styleText("red", `Error: ${text}`.replace(/^/gm, "  "));
}

function signerRows({ from, signature, keyAuthorization }: TransactionJson): Row[] {
  const rows: Row[] = [["From", from]];
  if (signature?.keyId !== undefined) {
    rows.push(["Access key", `${signature.keyId} (${signature.signature?.type})`]);
  }
  if (keyAuthorization) {
    rows.push(["Authorizes", `${keyAuthorization.keyId} (${keyAuthorization.keyType})`]);
  }
  return rows;
}

function describeFee({ from }: TransactionJson, receipt: ReceiptJson): string {
  const { feePayer, feeToken, gasUsed, effectiveGasPrice } = receipt;
  if (feeToken === undefined) return "none";
  const units = feeFor(BigInt(gasUsed), BigInt(effectiveGasPrice));
  const fee = `${formatAmount(units)} ${precompileName(feeToken)}`;
  return feePayer === from ? fee : `${fee}, paid by ${feePayer}`;
}
