import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

import { bytesToHex, type Hex, hexToBytes } from "../../../protocol/bytes.ts";
import { findHardfork, type Hardfork } from "../../../protocol/hardforks.ts";
import { decodeTransaction } from "../../transaction/decode.ts";
import { Accounts, ANYONE } from "../accounts.ts";
import { genesisChanges } from "../genesis.ts";
import type { OpenedOrigin, RequestChanges } from "../origin.ts";
import { Pool } from "../mining/pool.ts";
import { predeployState } from "../predeploys/index.ts";
import type { Settings } from "../settings/settings.ts";
import type { Upcoming } from "../blocks/upcoming.ts";
import { Database, sealed } from "./database.ts";
import { damaged, describeFailure, unusable } from "./errors.ts";
import { inMemory, lock } from "./lock.ts";
import { type Json, upcomingFromJson, upcomingToJson } from "./records.ts";
import { StoredBlocks } from "./stored-blocks.ts";
import { saveWrites, storedState } from "./stored-state.ts";

/** The rows of the table `meta`. */
interface Meta {
  identity: { chainId: string; hardfork: string; hardforkChosen: boolean; instanceId: Hex };
  upcoming: Json<Upcoming>;
  pool: { raw: Hex; automined: boolean }[];
}

function readMeta<Name extends keyof Meta>(database: Database, name: Name): Meta[Name] | undefined {
  return database.unseal("SELECT json, crc FROM meta WHERE name = ?", name);
}

function writeMeta<Name extends keyof Meta>(
  database: Database,
  name: Name,
  value: Meta[Name],
): void {
  database.run("INSERT OR REPLACE INTO meta VALUES (?, ?, ?)", name, ...sealed(value));
}

/** A folder that is there for the state file keeps itself out of git. */
function prepareFolder(folder: string): void {
  const isOurs =
    mkdirSync(folder, { recursive: true }) !== undefined || basename(folder) === ".tempo";
  const ignoreFile = join(folder, ".gitignore");
  if (isOurs && !existsSync(ignoreFile)) writeFileSync(ignoreFile, "*\n");
}

/** Genesis is stored too, so that a later release with another genesis opens the same chain. */
function initialise(
  database: Database,
  { rules, chainId, hardforkChosen, privateKeys }: Settings,
): void {
  const instanceId = bytesToHex(randomBytes(32));
  writeMeta(database, "identity", {
    chainId: String(chainId),
    hardfork: rules.hardfork,
    hardforkChosen,
    instanceId,
  });
  const genesis = genesisChanges({ rules, chainId, accounts: new Accounts(privateKeys).addresses });
  saveWrites(database, 0, [...genesis.accounts, ...genesis.slots]);
}

/** A chain that took the default hardfork keeps its own when a release moves that default. */
function agreedHardfork(path: string, stored: Meta["identity"], settings: Settings): Hardfork {
  if (stored.chainId !== String(settings.chainId)) {
    const fault = `holds chain ${stored.chainId}, but the network is configured for chain ${settings.chainId}`;
    throw unusable(path, fault, `Set chainId to ${stored.chainId} to open it.`);
  }
  const hardfork = findHardfork(stored.hardfork);
  if (hardfork === undefined) {
    const fault = `runs hardfork ${stored.hardfork}, which this version lacks`;
    throw unusable(path, fault, "Upgrade hardhat-tempo to open it.");
  }
  const configured = settings.rules.hardfork;
  if (hardfork === configured || !(stored.hardforkChosen || settings.hardforkChosen))
    return hardfork;
  const fault = `runs hardfork ${hardfork}, but the network is configured for ${configured}`;
  throw unusable(
    path,
    fault,
    `Set tempo.hardfork to "${hardfork}", or pass --tempo-hardfork ${hardfork}, to open it.`,
  );
}

function save(
  database: Database,
  { state, previousVersion, upcoming, pool }: RequestChanges,
): void {
  const position = Math.min(previousVersion, state.version);
  saveWrites(database, position, state.writesSince(position));
  writeMeta(database, "upcoming", upcomingToJson(upcoming));
  const waiting = pool.entries.map(({ transaction, automined }) => ({
    raw: bytesToHex(transaction.raw),
    automined,
  }));
  writeMeta(database, "pool", waiting);
}

function load(database: Database, settings: Settings, close: () => void): OpenedOrigin {
  if (database.isNew) initialise(database, settings);
  const identity = readMeta(database, "identity");
  if (identity === undefined) throw damaged(database.path, "it does not say which chain it holds");
  const hardfork = agreedHardfork(database.path, identity, settings);
  const upcoming = readMeta(database, "upcoming");
  const pool = (readMeta(database, "pool") ?? []).reduce(
    (earlier, { raw, automined }) =>
      earlier.with(decodeTransaction(hexToBytes(raw), ANYONE), automined),
    new Pool(),
  );
  return {
    hardfork,
    origin: {
      state: storedState(database, predeployState(settings.chainId)),
      store: new StoredBlocks(database),
      upcoming: upcoming && upcomingFromJson(upcoming),
      pool,
      instanceId: identity.instanceId,
      persist(changes) {
        save(database, changes);
        if (!settings.discardChanges) database.commit();
      },
      close,
    },
  };
}

/** Opens the chain in a file, or starts one there. The file is this process's until it is closed. */
export async function openStateFile(path: string, settings: Settings): Promise<OpenedOrigin> {
  const throwAway = settings.discardChanges && !existsSync(path);
  try {
    if (!throwAway) prepareFolder(dirname(path));
    const { sqlite, release } = throwAway ? inMemory() : await lock(path);
    try {
      return load(new Database(path, sqlite), settings, release);
    } catch (error) {
      release();
      throw error;
    }
  } catch (error) {
    throw describeFailure(path, error);
  }
}
