import { parseKeyReference } from "../input/keys.ts";
import { parseScanOptions } from "../input/values.ts";
import type { Invocation, Report } from "../invocation.ts";
import { describeKey } from "../output/key.ts";

export default async function show({ args, open }: Invocation): Promise<Report> {
  const chain = await open();
  const key = await parseKeyReference(chain, args);
  const info = await chain.keychain.get(key, parseScanOptions(args));
  return { json: info, lines: await describeKey(chain.session, info) };
}
