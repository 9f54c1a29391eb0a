import { PATH_USD } from "../../../protocol/addresses.ts";
import {
  type Address,
  type Hex,
  hexToBytes,
  isHex,
  toQuantity,
  wordToHex,
} from "../../../protocol/bytes.ts";
import { TOKEN_DECIMALS } from "../../../protocol/format.ts";
import { memoizePair } from "../../../protocol/memoize.ts";
import { type Account, EMPTY_ACCOUNT, type StateReader, withCode } from "../../state/reader.ts";
import { invalidInput, type RpcError } from "../errors.ts";
import { appendToCache, type Entry, readCache } from "./disk-cache.ts";
import { type Remote, RemoteRefusal } from "./remote.ts";

/** A storage slot or, without one, an account. */
export interface Place {
  readonly address: Address;
  readonly slot?: bigint;
}

/** Aborts a run, which starts again once the value is loaded. */
export class NotLoaded extends Error {
  readonly place: Place;

  constructor(place: Place) {
    super("A value has yet to be loaded from the forked network");
    this.place = place;
  }
}

/** One request for state, without its block. */
type Question = readonly [method: string, address: Address, slot?: Hex];

const slotQuestion = (address: Address, slot: bigint): Question => [
  "eth_getStorageAt",
  address,
  wordToHex(slot),
];

// The balance is not asked for: Tempo answers with a placeholder, and nobody holds native coin.
const accountQuestions = (address: Address): [Question, Question] => [
  ["eth_getTransactionCount", address],
  ["eth_getCode", address],
];

const TEMPO_CHECKED = "is-tempo";
const DECIMALS_SELECTOR = "0x313ce567";
const PRUNED =
  /prun|missing trie|historical|archive|not available|not found|out of range|unknown block/i;

/** The state of the forked network at one block. A value that is not loaded throws `NotLoaded`. */
export class RemoteState implements StateReader {
  readonly #remote: Remote;
  readonly #blockNumber: number;
  readonly #cacheFile: string | undefined;
  readonly #answers: Map<string, Hex>;
  readonly #accounts = new Map<Address, Account>();

  constructor(remote: Remote, blockNumber: number, cacheFile: string | undefined) {
    this.#remote = remote;
    this.#blockNumber = blockNumber;
    this.#cacheFile = cacheFile;
    this.#answers = new Map(cacheFile === undefined ? [] : readCache(cacheFile));
  }

  account(address: Address): Account {
    const known = this.#accounts.get(address);
    if (known !== undefined) return known;
    const [nonce, code] = accountQuestions(address).map((question) =>
      this.#answers.get(question.join(" ")),
    );
    if (nonce === undefined || code === undefined) throw new NotLoaded({ address });
    const account = withCode({ ...EMPTY_ACCOUNT, nonce: BigInt(nonce) }, hexToBytes(code));
    this.#accounts.set(address, account);
    return account;
  }

  readonly storage = memoizePair((address: Address, slot: bigint): bigint => {
    const answer = this.#answers.get(slotQuestion(address, slot).join(" "));
    if (answer === undefined) throw new NotLoaded({ address, slot });
    return BigInt(answer);
  });

  /** Loads a value, and in the same batch others that may be wanted next. Only the first must succeed. */
  async load(needed: Place, likely: readonly Place[]): Promise<void> {
    const wanted = this.#ask([needed]);
    const outcomes = await Promise.allSettled([...wanted, ...this.#ask(likely)]);
    this.#keep(
      outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : [])),
    );
    await Promise.all(wanted);
  }

  /** Reads pathUSD's decimals, which only Tempo's precompile answers. */
  async requireTempo(): Promise<void> {
    if (this.#answers.has(TEMPO_CHECKED)) return;
    const call = { to: PATH_USD, data: DECIMALS_SELECTOR };
    const decimals = await this.#remote
      .read("eth_call", [call, toQuantity(this.#blockNumber)])
      .catch((error: unknown) => {
        if (error instanceof RemoteRefusal && /revert|opcode/i.test(error.message))
          return undefined;
        throw this.#explain(error);
      });
    if (decimals !== wordToHex(BigInt(TOKEN_DECIMALS))) {
      throw invalidInput(
        `The forked network is not Tempo: the pathUSD precompile at ${PATH_USD} does not answer there.\n` +
          "Check forking.url. To fork another chain, use a network with `tempo: false`.",
      );
    }
    this.#keep([[TEMPO_CHECKED, "0x1"]]);
  }

  #ask(places: readonly Place[]): Promise<Entry>[] {
    return places
      .flatMap(({ address, slot }) =>
        slot === undefined ? accountQuestions(address) : [slotQuestion(address, slot)],
      )
      .filter((question) => !this.#answers.has(question.join(" ")))
      .map((question) => this.#answer(question));
  }

  async #answer(question: Question): Promise<Entry> {
    const [method, ...params] = question;
    const answer = await this.#remote
      .read(method, [...params, toQuantity(this.#blockNumber)])
      .catch((error: unknown) => {
        throw this.#explain(error);
      });
    const isValue = method === "eth_getCode" ? isHex : isWord;
    if (isValue(answer)) return [question.join(" "), answer];
    throw invalidInput(
      `The forked network's answer to ${method} for ${question[1]} is not a value.`,
    );
  }

  #keep(entries: readonly Entry[]): void {
    const fresh = [...new Map(entries)].filter(([question]) => !this.#answers.has(question));
    for (const [question, answer] of fresh) this.#answers.set(question, answer);
    if (this.#cacheFile !== undefined && fresh.length > 0) appendToCache(this.#cacheFile, fresh);
  }

  #explain(error: unknown): unknown {
    return error instanceof RemoteRefusal ? stateRefused(this.#blockNumber, error.message) : error;
  }
}

function isWord(value: unknown): value is Hex {
  return typeof value === "string" && /^0x[0-9a-f]{1,64}$/i.test(value);
}

function stateRefused(blockNumber: number, cause: string): RpcError {
  const advice = PRUNED.test(cause)
    ? "\nThe node has pruned that block's state. Fork an archive node, or a more recent forking.blockNumber."
    : "";
  return invalidInput(
    `The forked network refused to read its state at block ${blockNumber}: ${cause}${advice}`,
  );
}
