import { sendAs } from "../../../client/connection/send.ts";
import { InputError } from "../../../client/errors.ts";
import { keychainCall } from "../../../client/keychain/contract.ts";
import { readLimitTerms } from "../../../client/keychain/state.ts";
import type { KeyInfo } from "../../../client/types/reports.ts";
import type { Limit } from "../../../client/types/values.ts";
import { formatDuration } from "../../../protocol/format.ts";
import type { Chain } from "../chain.ts";
import { confirm } from "../confirm.ts";
import { readKeyToChange } from "../input/keys.ts";
import { parseLimits } from "../input/limits.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeBudgets } from "../output/key.ts";
import { nameOf } from "../output/names.ts";
import { limitRows } from "../output/policy.ts";
import { describeWrite } from "../output/receipt.ts";
import { paragraphs, table, wrap } from "../output/text.ts";

const BECOMES_LIMITED = "The key had no limits. From here on it can spend no other token.";

export default async function setLimit(invocation: Invocation): Promise<Report> {
  const { args } = invocation;
  const chain = await invocation.open();
  const { keychain, session } = chain;
  const given = await parseLimits(session, args.limit ?? "");
  if (given.length === 0) {
    throw new InputError("--limit", "a limit cannot be removed. Set it to 0, as in AlphaUSD:0.");
  }
  const key = await readKeyToChange(chain, args);
  const limits = await Promise.all(given.map((limit) => withPresentPeriod(chain, key, limit)));
  const warning = key.limits === undefined ? wrap(BECOMES_LIMITED) : [];
  await confirm(invocation, chain, [
    `Set and refill these limits of key ${key.id}:`,
    ...table(await limitRows(session, limits), 2),
    ...warning,
  ]);

  // One transaction, so that all are set or none.
  const calls = limits.map(({ token, limit }) =>
    keychainCall("updateSpendingLimit", [key.id, token, limit]),
  );
  const { transactionHash } = await sendAs(session, key.owner, calls);
  const info = await keychain.get(key);
  const done = describeWrite(`Set the limit${limits.length > 1 ? "s" : ""}.`, transactionHash);
  return {
    json: { ...info, transactionHash },
    caveat: warning,
    lines: paragraphs(done, warning, await describeBudgets(session, info)),
  };
}

/** The keychain keeps a limit's period whatever is asked, so another one must not seem to be set. */
async function withPresentPeriod({ session }: Chain, key: KeyInfo, limit: Limit): Promise<Limit> {
  const { period } = await readLimitTerms(session, key, limit.token);
  if (limit.period === undefined || limit.period === period) return { ...limit, period };
  const present = period > 0 ? `is ${formatDuration(period)}` : "has none";
  throw new InputError(
    "--limit",
    `Tempo fixes a period when the key is authorised, and for ${await nameOf(session, limit.token)} it ${present}. Leave the period out, or authorise a new key.`,
  );
}
