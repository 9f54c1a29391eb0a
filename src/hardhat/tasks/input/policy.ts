import { chainTime } from "../../../client/connection/node-info.ts";
import { InputError } from "../../../client/errors.ts";
import { type Grant, resolveGrant } from "../../../client/keychain/grant.ts";
import type { FeeOptions } from "../../../client/types/keychain.ts";
import { parseFlag } from "../../../client/values/fields.ts";
import { resolveToken } from "../../../client/values/token.ts";
import { formatTime, printable } from "../../../protocol/format.ts";
import type { Arguments } from "../arguments.ts";
import type { Chain } from "../chain.ts";
import { parseAccount, parseOwner } from "./keys.ts";
import { parseLimits } from "./limits.ts";
import { type PolicyFile, readPolicyFile } from "./policy-file.ts";
import { parseScopes } from "./scopes.ts";
import { parseExpires, relabelling } from "./values.ts";

/** The option that sets each field of a grant. */
const OPTION_FOR: Record<string, string> = {
  type: "--type",
  expiry: "--expires",
  expiresIn: "--expires",
  limits: "--limit",
  scopes: "--scope",
  witness: "--witness",
  admin: "--admin",
};

/** The grant that `--policy` and the options describe together, and how the file says fees are paid. */
export async function parseGrant(
  chain: Chain,
  args: Arguments,
): Promise<{ grant: Grant; fees: FeeOptions; inline: boolean }> {
  const path = args.policy?.trim();
  const inFile = (field: string): string =>
    [printable(path || "--policy"), field].filter(Boolean).join(": ");
  const file = path === undefined ? {} : await relabelling(inFile, () => readPolicyFile(path));
  const options = await parseOptions(chain, args, file);

  const place = (field: string): string =>
    field in options || (field === "expiry" && "expiresIn" in options)
      ? (OPTION_FOR[field] ?? field)
      : inFile(field);
  return relabelling(place, async () => {
    const owner = options.owner ?? (await parseAccount(chain, file.owner, "owner"));
    const grant = await resolveGrant(chain.session, { ...file, ...options, owner });
    await requireFuture(chain, grant.expiry);
    const tokens = grant.limits?.map(({ token }) => token) ?? [];
    const repeated = tokens.findIndex((token, index) => tokens.indexOf(token) < index);
    if (repeated >= 0) {
      throw new InputError(`limits[${repeated}]`, "this is a second limit for the same token.");
    }
    const inline = parseFlag(file.inline, "inline") ?? false;
    return { grant, fees: await feesOf(chain, file), inline };
  });
}

/** An option replaces the file's value. For a list it could also mean to add, so that is refused. */
async function parseOptions(chain: Chain, args: Arguments, file: PolicyFile): Promise<PolicyFile> {
  const { type, witness, admin, expires, limit, scope } = args;
  const options: PolicyFile = {};
  if (args.owner !== undefined || file.owner === undefined) {
    options.owner = await parseOwner(chain, args);
  }
  if (type !== undefined) options.type = type;
  if (witness !== undefined) options.witness = witness;
  if (admin) options.admin = true;
  if (expires !== undefined) {
    Object.assign(options, { expiry: undefined, expiresIn: undefined }, parseExpires(expires));
  }
  if (limit !== undefined) options.limits = await parseLimits(chain.session, limit);
  if (scope !== undefined) options.scopes = await parseScopes(chain.session, scope);
  for (const list of ["limits", "scopes"] as const) {
    if (options[list] === undefined || file[list] === undefined) continue;
    throw new InputError(
      OPTION_FOR[list] ?? list,
      `the policy file has ${list} too. Keep them all in one of the two places.`,
    );
  }
  return options;
}

export async function requireFuture({ session }: Chain, expiry: bigint | undefined): Promise<void> {
  const now = await chainTime(session);
  if (expiry === undefined || expiry > now) return;
  throw new InputError(
    "expiry",
    `${formatTime(expiry)} is in the past: the chain's clock says ${formatTime(now)}.`,
  );
}

async function feesOf(chain: Chain, { sponsor, feeToken }: PolicyFile): Promise<FeeOptions> {
  const isFlag = sponsor === undefined || typeof sponsor === "boolean";
  return {
    sponsor: isFlag ? sponsor : await parseAccount(chain, sponsor, "sponsor"),
    feeToken:
      feeToken === undefined ? undefined : await resolveToken(chain.session, feeToken, "feeToken"),
  };
}
