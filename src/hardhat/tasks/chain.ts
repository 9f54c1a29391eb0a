import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import type { NetworkConnection } from "hardhat/types/network";
import type { Address } from "viem";

import { nodeAccounts, nodeInfo } from "../../client/connection/node-info.ts";
import { type Session, sessionOf } from "../../client/connection/session.ts";
import { InputError, TempoClientError } from "../../client/errors.ts";
import type { Keychain } from "../../client/index.ts";
import { didYouMean, show } from "../../client/values/fields.ts";
import { SANDBOX_NETWORK } from "../names.ts";
import type { Arguments } from "./arguments.ts";
import { accountsOf, openFork } from "./fork.ts";

/** The network that a task works on. */
export interface Chain {
  connection: NetworkConnection;
  keychain: Keychain;
  session: Session;
  /** The network that this is, or is a copy of. Undefined for the fork of a URL. */
  network: string | undefined;
  /** `remote` is any node behind HTTP. A `copy` and a chain in `memory` end with the task. */
  kind: "file" | "memory" | "copy" | "remote";
  /** The accounts that an index counts. */
  accounts: () => Promise<Address[]>;
}

export interface OpenOptions {
  /** Opens a throw-away copy of the chain, with the network's accounts. */
  copy?: boolean;
}

export function chosenNetwork(hre: HardhatRuntimeEnvironment): string {
  const name = hre.globalOptions.network ?? SANDBOX_NETWORK;
  const names = Object.keys(hre.config.networks);
  if (names.includes(name)) return name;
  // A URL may hold a secret.
  const shown = /^[\w-]+$/.test(name) ? show(name) : "of that name";
  throw new InputError(
    "--network",
    `the config has no network ${shown}.${didYouMean(name, names)} It has ${names.join(", ")}.`,
  );
}

export async function openChain(
  hre: HardhatRuntimeEnvironment,
  args: Arguments,
  { copy = false }: OpenOptions,
): Promise<Chain> {
  const network = chosenNetwork(hre);
  const config = hre.config.networks[network];
  const fork = args.fork?.trim() ?? (copy && config?.type === "http" ? network : undefined);
  if (fork !== undefined) {
    const forked = Object.hasOwn(hre.config.networks, fork) ? fork : undefined;
    const home = forked ?? network;
    const connection = await openFork(hre, fork, args.forkBlockNumber, copy ? home : undefined);
    return chainOn(connection, "copy", forked, () => accountsOf(hre, home));
  }
  if (args.forkBlockNumber !== undefined) {
    throw new InputError("--fork-block-number", "it needs --fork.");
  }
  if (config?.type === "http" && config.tempo !== false) {
    return chainOn(await hre.network.create(network), "remote", network);
  }
  if (config?.type !== "edr-simulated" || config.tempo === undefined) {
    throw new TempoClientError(
      `The network "${network}" is not Tempo. Leave out --network to use the sandbox, or set \`tempo: true\` on it.`,
    );
  }
  const isStored = config.tempo.stateFile !== undefined;
  const override = copy && isStored ? { tempo: { discardChanges: true } } : {};
  const kind = copy ? "copy" : isStored ? "file" : "memory";
  return chainOn(await hre.network.create({ network, override }), kind, network);
}

async function chainOn(
  connection: NetworkConnection,
  kind: Chain["kind"],
  network: string | undefined,
  accounts?: Chain["accounts"],
): Promise<Chain> {
  const { keychain } = connection;
  const session = sessionOf(keychain);
  try {
    await nodeInfo(session);
  } catch (error) {
    await connection.close();
    throw error;
  }
  accounts ??= () => nodeAccounts(session);
  return { connection, keychain, session, network, kind, accounts };
}
