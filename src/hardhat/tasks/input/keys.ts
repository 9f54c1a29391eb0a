import type { Address } from "viem";

import { InputError, TempoClientError } from "../../../client/errors.ts";
import { describeStatus, readKeyState } from "../../../client/keychain/state.ts";
import type { FeeOptions } from "../../../client/types/keychain.ts";
import type { KeyInfo, KeyStatus } from "../../../client/types/reports.ts";
import type { KeyReference } from "../../../client/types/values.ts";
import { parseAddress } from "../../../client/values/address.ts";
import { resolveToken } from "../../../client/values/token.ts";
import type { Arguments } from "../arguments.ts";
import type { Chain } from "../chain.ts";
import { parseKeyId } from "./values.ts";

/** An address, or the index of one of the network's accounts. */
export async function parseAccount(chain: Chain, given: unknown, field: string): Promise<Address> {
  const text = typeof given === "string" || typeof given === "number" ? String(given).trim() : "";
  if (!/^\d{1,9}$/.test(text)) return parseAddress(given, field);
  const accounts = await chain.accounts();
  const account = accounts[Number(text)];
  if (account !== undefined) return account;
  throw new InputError(
    field,
    accounts.length === 0
      ? "the network has no accounts. Give an address, or add `accounts` to its config."
      : `there is no account ${text}: the network's are 0 to ${accounts.length - 1}.`,
  );
}

export function parseOwner(chain: Chain, { owner = "0" }: Arguments): Promise<Address> {
  return parseAccount(chain, owner, "--owner");
}

export async function parseKeyReference(chain: Chain, args: Arguments): Promise<KeyReference> {
  return { id: parseKeyId(args.key), owner: await parseOwner(chain, args) };
}

export async function parseFeeOptions(
  chain: Chain,
  { sponsor, feeToken }: Arguments,
): Promise<FeeOptions> {
  const options: FeeOptions = {};
  if (sponsor !== undefined) options.sponsor = await parseAccount(chain, sponsor, "--sponsor");
  if (feeToken !== undefined) {
    options.feeToken = await resolveToken(chain.session, feeToken, "--fee-token");
  }
  return options;
}

/** The key that a task is to change. The chain would refuse the others too, but for a fee. */
export async function readKeyToChange(
  chain: Chain,
  args: Arguments,
  accepted: readonly KeyStatus[] = ["active"],
): Promise<KeyInfo> {
  const info = await chain.keychain.get(await parseKeyReference(chain, args));
  requireStatus(info, accepted);
  return info;
}

export function requireStatus(
  info: KeyReference & { status: KeyStatus },
  accepted: readonly KeyStatus[],
): void {
  if (accepted.includes(info.status)) return;
  const advice: Partial<Record<KeyStatus, string>> = {
    unknown: "If it is another account's key, pass --owner.",
    expired: "keychain:rotate hands its policy to a new key.",
    revoked: "That is final.",
  };
  throw new TempoClientError(`${describeStatus(info)}. ${advice[info.status]}`);
}

export async function requireUnused({ session }: Chain, key: KeyReference): Promise<void> {
  const state = await readKeyState(session, key);
  if (state.status === "unknown") return;
  const error = state.status === "revoked" ? "KeyAlreadyRevoked" : "KeyAlreadyExists";
  throw new TempoClientError(
    `${describeStatus(state)}, and an address can be authorised only once (${error}). Use a new key.`,
  );
}
