import { InputError } from "../../../client/errors.ts";
import { confirm } from "../confirm.ts";
import { requireUnused } from "../input/keys.ts";
import { parseGrant } from "../input/policy.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeGrant, describeKey } from "../output/key.ts";
import { strayTargets } from "../output/policy.ts";
import { describeWrite } from "../output/receipt.ts";
import { paragraphs, wrap } from "../output/text.ts";
import { chooseKey } from "../secrets.ts";

const FEES_NOT_STORED =
  "The chain does not store the policy's sponsor and feeToken. Pass them with each transaction, as --sponsor and --fee-token do.";
const OWN_ADDRESS =
  "KEY is the owner's own address. No policy binds what the owner signs with its root key.";

export default async function authorize(invocation: Invocation): Promise<Report> {
  const { args, terminal } = invocation;
  const chain = await invocation.open();
  const { keychain, session } = chain;
  const { grant, fees, inline } = await parseGrant(chain, args);
  if (inline) {
    throw new InputError("--policy", "a task puts the key on chain at once. Leave inline out.");
  }
  const { id, reveal } = await chooseKey(invocation, args.key, "KEY", grant.type);
  const key = { id, owner: grant.owner };
  await requireUnused(chain, key);
  if (fees.sponsor || fees.feeToken) terminal.note(wrap(FEES_NOT_STORED));
  if (id === grant.owner) terminal.note(wrap(OWN_ADDRESS));
  terminal.note(await strayTargets(session, grant.scopes ?? []));

  const plan = await describeGrant(session, { ...grant, id });
  await confirm(invocation, chain, paragraphs(["Authorise this key."], plan));
  reveal();
  const { transactionHash } = await keychain.register({ ...grant, id });
  const info = await keychain.get(key);
  return {
    json: { ...info, transactionHash },
    lines: paragraphs(
      describeWrite("Authorised the key.", transactionHash),
      await describeKey(session, info),
    ),
  };
}
