import { type Hex, toQuantity } from "../../../protocol/bytes.ts";
import { printable } from "../../../protocol/format.ts";
import { findHardfork, type Hardfork, HARDFORKS } from "../../../protocol/hardforks.ts";
import { isRecord } from "../../../protocol/record.ts";
import { invalidInput, RpcError } from "../errors.ts";
import { address, count, hash, listOf, objectOf, type Reader, uint64 } from "../input.ts";
import { type BlockRecord, timestampOf } from "../blocks/records.ts";
import { type Remote, RemoteRefusal } from "./remote.ts";

interface Activation {
  readonly name: string;
  readonly time: bigint;
}

/** What a fork must know of the remote before it reads any state. */
export interface PinnedBlock {
  readonly chainId: number;
  readonly block: BlockRecord;
  /** Missing where the remote lacks `tempo_forkSchedule`. */
  readonly schedule: readonly Activation[] | undefined;
}

const blockRecord: Reader<BlockRecord> = objectOf((fields) => {
  const parentHash: Hex = fields.required("parentHash", hash);
  const millis = fields.optional("timestampMillisPart", uint64) ?? 0n;
  return {
    number: fields.required("number", count),
    hash: fields.required("hash", hash),
    parentHash,
    timestampMillis: 1000n * fields.required("timestamp", uint64) + millis,
    baseFee: fields.optional("baseFeePerGas", uint64) ?? 0n,
    gasLimit: fields.required("gasLimit", count),
    gasUsed: fields.required("gasUsed", count),
    coinbase: fields.required("miner", address),
    prevRandao: fields.optional("mixHash", hash) ?? parentHash,
    stateVersion: 0,
    transactions: [],
  };
});

const activation: Reader<Activation> = objectOf((fields) => ({
  name: printable(fields.required("name", String)),
  time: fields.required("activationTime", uint64),
}));

const schedule = objectOf((fields) => fields.required("schedule", listOf(activation)));

function unlessRefused(error: unknown): undefined {
  if (error instanceof RemoteRefusal) return undefined;
  throw error;
}

export async function pinBlock(remote: Remote, number: number | undefined): Promise<PinnedBlock> {
  const [chainId, block, forks] = await Promise.all([
    remote.read("eth_chainId", []),
    remote.read("eth_getBlockByNumber", [
      number === undefined ? "latest" : toQuantity(number),
      false,
    ]),
    remote.read("tempo_forkSchedule", []).catch(unlessRefused),
  ]).catch((error: unknown) => {
    if (!(error instanceof RemoteRefusal)) throw error;
    throw new RpcError(
      error.code,
      `The forked network refused to name its chain or block: ${error.message}`,
    );
  });
  if (!isRecord(block)) {
    throw invalidInput(
      `The forked network has no block ${number ?? "at all"}.\n` +
        "It is not mined yet, or the node has pruned it. Check forking.blockNumber.",
    );
  }
  return {
    chainId: count(chainId, "the forked network's chain id"),
    block: blockRecord(block, "the forked network's block"),
    schedule: isRecord(forks)
      ? schedule(forks, "the forked network's tempo_forkSchedule")
      : undefined,
  };
}

const SETTING = "tempo.hardfork (or --tempo-hardfork)";

/** The hardfork of the pinned block, or the later one that the user chose. */
export function hardforkOf(
  { block, schedule }: PinnedBlock,
  chosen: Hardfork | undefined,
): Hardfork {
  const active = schedule?.findLast(({ time }) => time <= timestampOf(block))?.name;
  const supported = active === undefined ? undefined : findHardfork(active);
  if (supported === undefined) {
    if (chosen !== undefined) return chosen;
    throw invalidInput(
      active === undefined
        ? `The forked network does not answer tempo_forkSchedule, so its hardfork is unknown.\nSet ${SETTING} to the one that it runs.`
        : `The forked network runs ${active} at block ${block.number}, and hardhat-tempo has ${HARDFORKS[0]} to ${HARDFORKS.at(-1)}.\n` +
            `Set ${SETTING} to run its state under one of those, whose rules may differ.`,
    );
  }
  if (chosen === undefined || HARDFORKS.indexOf(chosen) >= HARDFORKS.indexOf(supported))
    return chosen ?? supported;
  throw invalidInput(
    `The forked network runs ${supported} at block ${block.number}, whose state the older ${chosen} cannot read.\n` +
      `Remove ${SETTING}, or set it to ${supported} or later.`,
  );
}
