import { InputError } from "../../../client/errors.ts";
import { covers, mergeScopes } from "../../../client/keychain/scopes.ts";
import { confirm } from "../confirm.ts";
import { readKeyToChange } from "../input/keys.ts";
import { parseScopes } from "../input/scopes.ts";
import type { Invocation, Report } from "../invocation.ts";
import { scopesSection, scopeTree, strayTargets } from "../output/policy.ts";
import { describeWrite } from "../output/receipt.ts";
import { indent, paragraphs, wrap } from "../output/text.ts";

const BECOMES_SCOPED = "The key had no scopes. From here on it can make no other call.";
const NOTHING_NEW =
  "The key's scopes allow that already, so nothing was sent. To narrow them, pass --replace.";

export default async function allow(invocation: Invocation): Promise<Report> {
  const { args, terminal } = invocation;
  const chain = await invocation.open();
  const { keychain, session } = chain;
  const added = await parseScopes(session, args.scope ?? "");
  if (added.length === 0) {
    throw new InputError("--scope", "name the calls to allow. keychain:disallow takes some away.");
  }
  const key = await readKeyToChange(chain, args);

  // The keychain replaces all of a target's rules, so those that stay are sent again.
  const kept = (args.replace ? [] : (key.scopes ?? [])).filter(({ address }) =>
    added.some((scope) => scope.address === address),
  );
  if (added.every((scope) => kept.some((present) => covers(present, scope)))) {
    const lines = paragraphs(wrap(NOTHING_NEW), await scopesSection(session, key.scopes));
    return { json: key, lines, caveat: wrap(NOTHING_NEW) };
  }
  const scopes = mergeScopes([...kept, ...added]);
  const warning = key.scopes === undefined ? wrap(BECOMES_SCOPED) : [];
  terminal.note(await strayTargets(session, added));
  await confirm(invocation, chain, [
    `Give key ${key.id} these rules:`,
    ...indent(await scopeTree(session, scopes)),
    ...warning,
  ]);

  const transactionHash = await keychain.setScopes(key, scopes);
  const info = await keychain.get(key);
  return {
    json: { ...info, transactionHash },
    caveat: warning,
    lines: paragraphs(
      describeWrite("Changed the scopes.", transactionHash),
      warning,
      await scopesSection(session, info.scopes),
    ),
  };
}
