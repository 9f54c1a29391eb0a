import { InputError } from "../../../client/errors.ts";
import { describeStatus } from "../../../client/keychain/state.ts";
import type { KeyInfo } from "../../../client/types/reports.ts";
import { parseKeyType } from "../../../client/values/key.ts";
import { resolveExpiry } from "../../../client/values/policy.ts";
import { resolveToken } from "../../../client/values/token.ts";
import { MAX_UINT64 } from "../../../protocol/bytes.ts";
import type { Chain } from "../chain.ts";
import { confirm } from "../confirm.ts";
import { readKeyToChange, requireUnused } from "../input/keys.ts";
import { requireFuture } from "../input/policy.ts";
import { parseExpires, relabelling } from "../input/values.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeGrant, describeKey } from "../output/key.ts";
import { describeWrite } from "../output/receipt.ts";
import { paragraphs, wrap } from "../output/text.ts";
import { chooseKey } from "../secrets.ts";

const BUDGETS =
  "A periodic limit starts a new period in full. Of any other, only what is left carries over.";

export default async function rotate(invocation: Invocation): Promise<Report> {
  const { args } = invocation;
  const chain = await invocation.open();
  const { keychain, session } = chain;
  const old = await readKeyToChange(chain, args, ["active", "expired"]);
  const type = parseKeyType(args.type ?? old.type, "--type");
  const expiry = await relabelling(
    () => "--expires",
    () => newExpiry(chain, old, args.expires),
  );
  const names = args.tokens?.split(/[\s;,]+/).filter((name) => name !== "");
  const tokens =
    names && (await Promise.all(names.map((name) => resolveToken(session, name, "--tokens"))));
  const { id, reveal } = await chooseKey(invocation, args.newKey, "NEW", type);
  await requireUnused(chain, { id, owner: old.owner });

  await confirm(
    invocation,
    chain,
    paragraphs(
      [`Revoke key ${old.id}, and authorise this one.`],
      await describeGrant(session, { ...old, id, type, expiry }),
      old.limits?.length ? wrap(BUDGETS) : [],
    ),
  );
  reveal();
  const { key, ...rotation } = await keychain.rotate(old, { id, type, expiry, tokens });
  const info = await keychain.get(key);
  return {
    json: { ...info, revoked: old.id, ...rotation },
    lines: paragraphs(
      describeWrite(`Revoked key ${old.id} for a new one.`, rotation.transactionHash),
      wrap(rotation.note),
      await describeKey(session, info),
    ),
  };
}

async function newExpiry(chain: Chain, old: KeyInfo, text: string | undefined): Promise<bigint> {
  if (text === undefined) {
    if (old.status === "active") return old.expiry;
    throw new InputError("expiry", `${describeStatus(old)}, so its successor needs a new expiry.`);
  }
  const expiry = await resolveExpiry(chain.session, parseExpires(text));
  await requireFuture(chain, expiry);
  return expiry ?? MAX_UINT64;
}
