import { relative } from "node:path";
import { styleText } from "node:util";

import type { NetworkConnection } from "hardhat/types/network";

import { hashSignature } from "../../protocol/abi/shape.ts";
import { GENESIS_TOKENS } from "../../protocol/addresses.ts";
import { type Address, concatHex, padAddress } from "../../protocol/bytes.ts";
import { formatAmount, formatCount, TOKEN_DECIMALS } from "../../protocol/format.ts";
import { checksumAddress } from "../../protocol/keccak.ts";
import { areDefaultAccounts, privateKeysOf } from "../network/accounts.ts";

const BALANCE_OF = hashSignature("balanceOf(address)");

const PUBLIC_KEYS =
  "WARNING: Everybody knows these private keys. Funds sent to them on a live network WILL BE LOST.";

/** What `hardhat node` says about its chain at the start. */
export async function banner(connection: NetworkConnection<string>): Promise<string> {
  const tokens = await deployedTokens(connection);
  return [
    ...(await chainFacts(connection)),
    "",
    ...heading("Tokens"),
    "Tempo has no native coin: fees are paid in stablecoins such as these.",
    "",
    ...tokens.map(([symbol, address]) => `${symbol.padEnd(9)} ${address}`),
    "",
    ...heading("Accounts"),
    ...(await accountFacts(connection, tokens)),
  ].join("\n");
}

function heading(title: string): string[] {
  return [title, "=".repeat(title.length)];
}

async function chainFacts(connection: NetworkConnection<string>): Promise<string[]> {
  const metadata = await connection.provider.request({ method: "hardhat_metadata" });
  const { chainId, forkedNetwork, latestBlockNumber, tempo } = metadata;
  const { networkConfig } = connection;
  const stateFile = networkConfig.type === "http" ? undefined : networkConfig.tempo?.stateFile;
  const facts = [`Tempo at hardfork ${tempo.hardfork}, chain id ${chainId}`];
  if (forkedNetwork) {
    facts.push(
      `Forked from chain ${forkedNetwork.chainId} at block ${forkedNetwork.forkBlockNumber}`,
    );
  }
  if (stateFile !== undefined) {
    facts.push(`Kept in ${relative(process.cwd(), stateFile)}, now at block ${latestBlockNumber}`);
  }
  return facts;
}

/** A forked network need not have all of a development chain's tokens. */
async function deployedTokens({
  provider,
}: NetworkConnection<string>): Promise<[string, Address][]> {
  const tokens = Object.entries(GENESIS_TOKENS);
  const codes = await Promise.all(
    tokens.map(([, token]) =>
      provider.request({ method: "eth_getCode", params: [token, "latest"] }),
    ),
  );
  return tokens.filter((_, index) => codes[index] !== "0x");
}

async function accountFacts(
  { networkConfig, provider }: NetworkConnection<string>,
  tokens: readonly [string, Address][],
): Promise<string[]> {
  const isPublic = await areDefaultAccounts(networkConfig.accounts);
  const keys = isPublic ? await privateKeysOf(networkConfig.accounts) : [];
  const warning = isPublic ? [styleText("bold", PUBLIC_KEYS), ""] : [];
  const accounts: Address[] = await provider.request({ method: "eth_accounts" });
  const lines = accounts.map(async (account, index) => {
    const data = concatHex(BALANCE_OF, padAddress(account));
    const balances = tokens.map(async ([symbol, to]): Promise<[string, bigint]> => [
      symbol,
      BigInt(await provider.request({ method: "eth_call", params: [{ to, data }, "latest"] })),
    ]);
    return [
      `${`Account #${index}:`.padEnd(12)} ${checksumAddress(account)}`,
      ...(isPublic ? [`Private Key: ${keys[index]}`] : []),
      ...describeBalances(await Promise.all(balances)).map(
        (line, row) => `${(row === 0 ? "Balance:" : "").padEnd(12)} ${line}`,
      ),
      "",
    ];
  });
  return [...warning, ...(await Promise.all(lines)).flat(), ...warning];
}

/** One line for each distinct amount. */
function describeBalances(balances: readonly [string, bigint][]): string[] {
  return [...Map.groupBy(balances, ([, amount]) => amount)].map(([amount, group]) => {
    const whole = amount / 10n ** BigInt(TOKEN_DECIMALS);
    const text = whole < 1000n ? formatAmount(amount) : formatCount(whole);
    return `${text} ${group.map(([symbol]) => symbol).join(", ")}`;
  });
}
