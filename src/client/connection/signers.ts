import { zeroAddress, type Address, type LocalAccount } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { readContract } from "viem/actions";
import { feeManagerAbi } from "../../protocol/abis/fee-manager.ts";
import { FEE_MANAGER, PATH_USD } from "../../protocol/addresses.ts";
import { lowerCase } from "../../protocol/bytes.ts";
import { isRecord } from "../../protocol/record.ts";
import { InputError, TempoClientError } from "../errors.ts";
import { parseAddress } from "../values/address.ts";
import { balanceOf } from "../values/token.ts";
import { readerOf } from "./clients.ts";
import { nodeAccounts, nodeInfo } from "./node-info.ts";
import { oncePerSession, type Session } from "./session.ts";

/** The address of `input`, or of the first account. An account that can sign is remembered. */
export async function resolveAccount(
  session: Session,
  input: unknown,
  field: string,
): Promise<Address> {
  if (input === undefined) {
    const [first] = await nodeAccounts(session);
    if (first !== undefined) return first;
    throw new InputError(field, "none was given, and the network has no accounts.");
  }
  const account = localAccountOf(input);
  if (account?.source === "accessKey") {
    throw new InputError(field, "expected an account, but this is an access key.");
  }
  const address = parseAddress(
    input,
    field,
    `, an account${field === "sponsor" ? " or true" : " or a wallet client"}`,
  );
  if (account !== undefined) session.signers.set(address, account);
  return address;
}

/** The viem account that signs by itself, in an account or a wallet client. */
export function localAccountOf(input: unknown): LocalAccount | undefined {
  const account = isRecord(input) && isRecord(input.account) ? input.account : input;
  return isRecord(account) && account.type === "local" ? (account as LocalAccount) : undefined;
}

const configuredSigners = oncePerSession(async (session) => {
  const privateKeys = (await session.options.getPrivateKeys?.()) ?? [];
  const accounts = privateKeys.map((privateKey) => privateKeyToAccount(privateKey));
  return new Map(accounts.map((account) => [lowerCase(account.address), account]));
});

/** The account's real signer, if the user has given us one. */
export async function knownSigner(
  session: Session,
  address: Address,
): Promise<LocalAccount | undefined> {
  return session.signers.get(address) ?? (await configuredSigners(session)).get(address);
}

/**
 * Something that signs for the address. Where we have no key, a local chain takes a placeholder. The
 * account is not impersonated, so the user's own `eth_sendTransaction` from it still fails.
 */
export async function signerFor(
  session: Session,
  address: Address,
  purpose: string,
): Promise<LocalAccount> {
  const known = await knownSigner(session, address);
  if (known !== undefined) return known;
  if ((await nodeInfo(session)).kind !== "local") {
    throw new TempoClientError(
      `The private key of ${address} is needed ${purpose}. Add it to the network's \`accounts\`, or pass a viem account.`,
    );
  }
  const { impersonatedAccount } = await import("./accounts.ts");
  await session.rpc("tempo_allowPlaceholder", address);
  return impersonatedAccount(address);
}

/** The token that an account pays fees in when a transaction names none. */
export async function preferredFeeToken(
  session: Session,
  account: Address,
): Promise<Address | undefined> {
  const token = await readContract(await readerOf(session), {
    address: FEE_MANAGER,
    abi: feeManagerAbi,
    functionName: "userTokens",
    args: [account],
  });
  return token === zeroAddress ? undefined : lowerCase(token);
}

export async function resolveSponsor(
  session: Session,
  input: unknown,
  owner: Address,
): Promise<LocalAccount | undefined> {
  if (input === undefined || input === false) return undefined;
  const address =
    input === true
      ? await fundedAccount(session, owner)
      : await resolveAccount(session, input, "sponsor");
  if (address === owner) throw new InputError("sponsor", "an account cannot sponsor itself.");
  return signerFor(session, address, "to sponsor fees");
}

/** Searches from the end, since tests give their parts to the first accounts. */
async function fundedAccount(session: Session, except: Address): Promise<Address> {
  const isLocal = (await nodeInfo(session)).kind === "local";
  for (const account of (await nodeAccounts(session)).reverse()) {
    if (account === except || !(isLocal || (await knownSigner(session, account)))) continue;
    const token = (await preferredFeeToken(session, account)) ?? PATH_USD;
    if ((await balanceOf(session, token, account)) > 0n) return account;
  }
  if (!isLocal) {
    throw new InputError(
      "sponsor",
      "besides the owner, the network's `accounts` hold no private key of a funded account.",
    );
  }
  const fresh = await resolveAccount(session, privateKeyToAccount(generatePrivateKey()), "sponsor");
  await session.rpc("tempo_fundAddress", fresh);
  return fresh;
}
