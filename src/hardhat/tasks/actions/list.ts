import { parseOwner } from "../input/keys.ts";
import { parseScanOptions } from "../input/values.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeKeys } from "../output/key.ts";
import { paragraphs } from "../output/text.ts";

export default async function list({ args, open }: Invocation): Promise<Report> {
  const scan = parseScanOptions(args);
  const chain = await open();
  const owner = await parseOwner(chain, args);
  const keys = await chain.keychain.list(owner, scan);
  const since = scan.fromBlock ? ` since block ${scan.fromBlock}` : "";
  const lines =
    keys.length === 0
      ? [`${owner} has authorised no keys${since}.`]
      : paragraphs([`Keys of ${owner}${since}`], await describeKeys(chain.session, keys));
  return { json: keys, lines };
}
