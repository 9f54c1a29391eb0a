import { toHex, type Hash } from "viem";
import { isHex } from "../../protocol/bytes.ts";
import { isRecord } from "../../protocol/record.ts";
import { type Endpoint, failedRequests, paramsOf, recentSenders } from "../../protocol/traffic.ts";
import { getTransaction, waitForReceipt, type RpcReceipt } from "../connection/receipts.ts";
import { origins, Session, sessionOf } from "../connection/session.ts";
import { causesOf, rpcErrorOf, TempoClientError } from "../errors.ts";
import { failureOf, revertOf, type Failure } from "../failure.ts";
import { createTempoClient } from "../index.ts";
import {
  readMinedTransaction,
  readRawTransaction,
  type KeyedTransaction,
} from "../keychain/signed-transaction.ts";
import { show } from "../values/fields.ts";

/** How a matcher's subject ended. */
export type Settled = Fulfilled | { error: unknown };

interface Fulfilled {
  value: unknown;
  /** What a function sent while it ran. */
  sent: Hash[];
  /** The subject was neither a promise nor a function. */
  isBare?: boolean;
}

/** What a matcher found, in the words for either polarity. */
export interface Verdict {
  pass: boolean;
  /** Follows "expected the transaction to" or "not to". */
  expected: string;
  /** Follows "but". */
  actual: string;
}

/** A transaction that the chain refused. */
export interface Refused {
  failure: Failure;
  session: Session | undefined;
  /** Undefined if it was sent around the connection's provider. */
  transaction(): Promise<KeyedTransaction | undefined>;
}

/** The refusal, or undefined after a success. Any other failure is thrown. */
export async function refusalOf(subject: Settled, hints: unknown[]): Promise<Refused | undefined> {
  if ("value" in subject) {
    if (isRecord(subject.value) && subject.value.status === "success") return undefined;
    for (const hash of hashesOf(subject)) {
      const refused = await minedRefusal(await findReceipt(hash, hints));
      if (refused) return refused;
    }
    return undefined;
  }
  const failure = failureOf(subject.error);
  if (failure !== undefined) {
    const noted = causesOf(subject.error).flatMap((cause) => failedRequests.get(cause) ?? []);
    const { endpoint, request } =
      noted.findLast((each) => each.endpoint instanceof Session) ?? noted.at(-1) ?? {};
    const session = endpoint && sessionAt(endpoint);
    const [first] = paramsOf(request);
    const transaction = async (): Promise<KeyedTransaction | undefined> =>
      isHex(first) ? readRawTransaction(first) : isRecord(first) ? first : undefined;
    return { failure, session, transaction };
  }
  // viem's Sync actions and ethers' `wait` throw the receipt of a revert.
  const thrown = causesOf(subject.error).map((cause) => hashOf(cause.receipt));
  const hash = thrown.find((each) => each !== undefined);
  const refused = hash && (await minedRefusal(await findReceipt(hash, hints)));
  if (refused) return refused;
  throw subject.error;
}

/** The transactions that a subject gave or, if a function gave none, those that it sent. */
export function hashesOf({ value, sent, isBare }: Fulfilled): Hash[] {
  const given = (Array.isArray(value) ? value : [value]).flatMap((each) => hashOf(each) ?? []);
  if (given.length > 0) return given;
  if (!isBare) return sent;
  throw new TempoClientError(
    `The subject must be a promise, a function, or a transaction's hash or receipt, but is ${show(value)}.`,
  );
}

/** The hash in what a send returns: a hash, a receipt, `{ receipt }` or a response of ethers. */
function hashOf(value: unknown): Hash | undefined {
  if (isHex(value, 32)) return value;
  return isRecord(value) ? hashOf(value.transactionHash ?? value.receipt ?? value.hash) : undefined;
}

export interface Mined {
  session: Session;
  receipt: RpcReceipt;
}

/** The chains that a matcher may be about. A key or a token contract among `hints` names one. */
export function likelySessions(hints: unknown[]): Session[] {
  const named = hints.flatMap((hint) => (isRecord(hint) ? (origins.get(hint) ?? []) : []));
  return [...new Set([...named, ...recentSenders().map(sessionAt)])];
}

function sessionAt(endpoint: Endpoint): Session {
  if (endpoint instanceof Session) return endpoint;
  return sessionOf(createTempoClient({ provider: endpoint }).keychain);
}

export async function findReceipt(hash: Hash, hints: unknown[]): Promise<Mined> {
  for (const session of likelySessions(hints)) {
    // A connection that has been closed cannot answer, and is not the one.
    const transaction = await getTransaction(session, hash).catch(() => null);
    if (transaction !== null) return { session, receipt: await waitForReceipt(session, hash) };
  }
  throw new TempoClientError(
    `No open connection knows the transaction ${hash}, so nothing can be asserted about it.`,
  );
}

async function minedRefusal(mined: Mined): Promise<Refused | undefined> {
  const { session, receipt } = mined;
  if (receipt.status === "0x1") return undefined;
  const hash = receipt.transactionHash;
  const transaction = async (): Promise<KeyedTransaction> =>
    readMinedTransaction((await getTransaction(session, hash)) ?? {});
  const failure = await revertOfReceipt(mined, transaction);
  if (failure !== undefined) return { failure, session, transaction };
  throw new TempoClientError(
    `Transaction ${hash} failed without revert data. It may have run out of gas.`,
  );
}

/** A receipt has no revert data. A trace does, and a node without traces can run the calls again. */
async function revertOfReceipt(
  { session, receipt }: Mined,
  transaction: () => Promise<KeyedTransaction>,
): Promise<Failure | undefined> {
  const { transactionHash: hash, blockNumber } = receipt;
  try {
    const options = { disableStack: true, disableMemory: true, disableStorage: true };
    const trace = await session.rpc<{ returnValue: string }>(
      "debug_traceTransaction",
      hash,
      options,
    );
    return revertOf(`0x${trace.returnValue.replace(/^0x/, "")}`, `Transaction ${hash} reverted.`);
  } catch (error) {
    if (rpcErrorOf(error) === undefined) throw error;
  }
  const request = await transaction();
  const before = toHex(BigInt(blockNumber) - 1n);
  const failure = await session.rpc("eth_call", request, before).then(
    () => undefined,
    (error: unknown) => failureOf(error),
  );
  return failure?.kind === "revert" ? failure : undefined;
}
