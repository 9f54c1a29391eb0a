import { InputError } from "../../../client/errors.ts";
import { resolveTarget } from "../../../client/values/target.ts";
import { confirm } from "../confirm.ts";
import { readKeyToChange } from "../input/keys.ts";
import type { Invocation, Report } from "../invocation.ts";
import { nameOf } from "../output/names.ts";
import { scopesSection, scopeTree } from "../output/policy.ts";
import { describeWrite } from "../output/receipt.ts";
import { indent, paragraphs } from "../output/text.ts";

export default async function disallow(invocation: Invocation): Promise<Report> {
  const { args } = invocation;
  const chain = await invocation.open();
  const { keychain, session } = chain;
  if (args.target?.includes(":")) {
    throw new InputError(
      "TARGET",
      "this removes a whole target. To keep some of its functions, use keychain:allow --replace.",
    );
  }
  const { address } = await resolveTarget(session, args.target, "TARGET");
  const key = await readKeyToChange(chain, args);
  const removed = key.scopes?.filter((scope) => scope.address === address);
  // The chain would accept either, and change nothing.
  if (!removed?.length) {
    throw new InputError(
      "TARGET",
      removed === undefined
        ? "the key has no scopes, so it may call anything. Name what it should keep with keychain:allow."
        : `${await nameOf(session, address)} is not among the key's scopes.`,
    );
  }
  await confirm(invocation, chain, [
    `Take these rules from key ${key.id}:`,
    ...indent(await scopeTree(session, removed)),
  ]);

  const transactionHash = await keychain.removeScope(key, address);
  const info = await keychain.get(key);
  return {
    json: { ...info, transactionHash },
    lines: paragraphs(
      describeWrite("Changed the scopes.", transactionHash),
      await scopesSection(session, info.scopes),
    ),
  };
}
