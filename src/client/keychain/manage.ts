import type { Hash } from "viem";
import { sendAs } from "../connection/send.ts";
import type { Session } from "../connection/session.ts";
import { resolveAccount } from "../connection/signers.ts";
import { InputError } from "../errors.ts";
import type { RegisterOptions } from "../types/keychain.ts";
import type {
  AmountInput,
  Call,
  KeyInput,
  KeyReference,
  ScopeInput,
  TokenInput,
} from "../types/values.ts";
import { parseAddress } from "../values/address.ts";
import { parseAmount } from "../values/amount.ts";
import { parseFields } from "../values/fields.ts";
import { parseKey } from "../values/key.ts";
import { resolveScopes } from "../values/policy.ts";
import { resolveTarget } from "../values/target.ts";
import { resolveToken } from "../values/token.ts";
import { keychainCall } from "./contract.ts";
import { authorizeCall, GRANT_FIELDS, requireRule, resolveGrant } from "./grant.ts";
import { groupScopes } from "./scopes.ts";
import { readKeyState, readScopes } from "./state.ts";

export async function register(
  session: Session,
  options: RegisterOptions,
): Promise<KeyReference & { transactionHash: Hash }> {
  const fields = parseFields(options, ["id", ...GRANT_FIELDS], "options");
  const id = parseAddress(fields.id, "id");
  const grant = await resolveGrant(session, fields);
  const call = await authorizeCall(session, id, grant);
  const { transactionHash } = await sendAs(session, grant.owner, [call]);
  return { id, owner: grant.owner, transactionHash };
}

export async function revoke(session: Session, key: KeyInput): Promise<Hash> {
  const args = [parseKey(key).id] as const;
  return sendAsOwner(session, key, keychainCall("revokeKey", args));
}

export async function updateLimit(
  session: Session,
  key: KeyInput,
  token: TokenInput,
  limit: AmountInput,
): Promise<Hash> {
  const address = await resolveToken(session, token, "token");
  const args = [parseKey(key).id, address, parseAmount(limit, "limit")] as const;
  return sendAsOwner(session, key, keychainCall("updateSpendingLimit", args));
}

export async function setScopes(
  session: Session,
  key: KeyInput,
  scopes: readonly ScopeInput[],
): Promise<Hash> {
  await requireRule(session, "callScopes", "scopes", "a scope");
  const args = [parseKey(key).id, groupScopes(await resolveScopes(session, scopes))] as const;
  return sendAsOwner(session, key, keychainCall("setAllowedCalls", args));
}

export async function removeScope(
  session: Session,
  key: KeyInput,
  target: TokenInput,
): Promise<Hash> {
  await requireRule(session, "callScopes", "address", "a scope");
  const { address } = await resolveTarget(session, target, "address");
  const state = await readKeyState(session, parseKey(key));
  // The chain would accept this, and the key could go on calling the target.
  if (state.status === "active" && (await readScopes(session, state)) === undefined) {
    throw new InputError(
      "address",
      "the key has no scopes, so there is none to remove and it may call anything. Set the scopes that it should keep.",
    );
  }
  const args = [state.id, address] as const;
  return sendAsOwner(session, key, keychainCall("removeAllowedCalls", args));
}

async function sendAsOwner(session: Session, key: KeyInput, call: Call): Promise<Hash> {
  const owner = await resolveAccount(session, key.owner, "key.owner");
  return (await sendAs(session, owner, [call])).transactionHash;
}
