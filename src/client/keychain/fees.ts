import type { Address } from "viem";
import { tip20Abi } from "../../protocol/abis/tip20.ts";
import { PATH_USD } from "../../protocol/addresses.ts";
import { isRecord } from "../../protocol/record.ts";
import { keyDefaults, type KeyDefaults } from "../connection/chain.ts";
import type { Session } from "../connection/session.ts";
import { preferredFeeToken, resolveSponsor } from "../connection/signers.ts";
import type { Call, KeyReference } from "../types/values.ts";
import { parseFields } from "../values/fields.ts";
import { parseKey } from "../values/key.ts";
import { functionFor } from "../values/selector.ts";
import { firstUsdToken, resolveToken } from "../values/token.ts";
import { findLimitedTokens, scanGrant } from "./limited-tokens.ts";
import { readKeyState } from "./state.ts";

export interface FeeFields {
  sponsor?: unknown;
  feeToken?: unknown;
}

/** How a key's transactions are paid for. Pass `limits` if they are not on chain yet. */
export async function resolveKeyDefaults(
  session: Session,
  key: KeyReference,
  fields: FeeFields,
  limits?: readonly { token: Address }[],
): Promise<KeyDefaults> {
  const sponsor = await resolveSponsor(session, fields.sponsor, key.owner);
  let named: Address | undefined;
  let token: Address | undefined;
  if (fields.feeToken !== undefined) {
    named = await resolveToken(session, fields.feeToken, "feeToken");
  } else if (limits !== undefined && sponsor === undefined) {
    const tokens = limits.map((limit) => limit.token);
    token = await firstUsdToken(session, tokens);
  }
  return {
    sponsor,
    // Looked up again until there is one, since `updateLimit` can make a key limited at any time.
    feeToken: async (isSponsored = sponsor !== undefined) =>
      named ?? (isSponsored ? undefined : (token ??= await firstLimitedUsdToken(session, key))),
    pendingGrant: () => Promise.resolve(undefined),
  };
}

async function firstLimitedUsdToken(
  session: Session,
  key: KeyReference,
): Promise<Address | undefined> {
  if (!(await readKeyState(session, key)).limited) return undefined;
  const { limits } = await findLimitedTokens(session, key, await scanGrant(session, key));
  return firstUsdToken(session, [...limits.keys()]);
}

const KEY_FIELDS = ["owner", "id", "sponsor", "feeToken", "type", "account", "client"] as const;

/** A key with its fee options. An `AccessKey` keeps its own unless the fields say otherwise. */
export async function resolvePayingKey(
  session: Session,
  input: unknown,
): Promise<{ key: KeyReference; defaults: KeyDefaults }> {
  const key = parseKey(input);
  // What `get` and `list` return is a key too.
  const fields: FeeFields & { account?: unknown } =
    isRecord(input) && "status" in input ? input : parseFields(input, KEY_FIELDS, "key");
  const own = isRecord(fields.account) ? keyDefaults.get(fields.account) : undefined;
  if (own === undefined) return { key, defaults: await resolveKeyDefaults(session, key, fields) };
  if (fields.sponsor === undefined && fields.feeToken === undefined) return { key, defaults: own };
  const changed = { sponsor: fields.sponsor ?? own.sponsor, feeToken: fields.feeToken };
  const limits = (await own.pendingGrant())?.limits;
  const defaults = await resolveKeyDefaults(session, key, changed, limits);
  return { key, defaults: { ...own, ...defaults, pendingGrant: own.pendingGrant } };
}

/** The token that a transaction of these calls pays its own fee in. */
export async function feeTokenOf(
  session: Session,
  sender: Address,
  calls: readonly Call[],
  named: Address | undefined,
): Promise<Address> {
  const [target, ...others] = new Set(calls.map(({ to }) => to));
  const isPayment =
    target !== undefined &&
    others.length === 0 &&
    calls.every(({ data }) => functionFor(tip20Abi, data)?.name.match(/^transfer(WithMemo)?$/));
  return (
    named ??
    (await preferredFeeToken(session, sender)) ??
    (await firstUsdToken(session, isPayment ? [target] : [])) ??
    PATH_USD
  );
}
