import { InputError } from "../../../client/errors.ts";
import type { Finding, Severity } from "../../../client/types/reports.ts";
import { parseFeeOptions, parseKeyReference, parseOwner } from "../input/keys.ts";
import { parseGrant } from "../input/policy.ts";
import type { Invocation, Report } from "../invocation.ts";
import { inTaskTerms } from "../output/mistakes.ts";
import { type Colour, paint, paragraphs, table } from "../output/text.ts";

const COLOURS: Record<Severity, Colour> = { high: "red", medium: "yellow", low: "dim" };

export default async function audit({ args, open }: Invocation): Promise<Report> {
  if (args.key !== undefined && args.policy !== undefined) {
    throw new InputError("--policy", "audit either a key or a policy, not both.");
  }
  const chain = await open();
  const { keychain } = chain;
  const fees = await parseFeeOptions(chain, args);
  if (args.policy !== undefined) {
    const policy = await parseGrant(chain, args);
    return reportOn(await keychain.audit({ ...policy.grant, ...policy.fees, ...fees }));
  }
  if (args.key !== undefined) {
    return reportOn(await keychain.audit({ ...(await parseKeyReference(chain, args)), ...fees }));
  }

  const owner = await parseOwner(chain, args);
  const all: (Finding & { key: string })[] = [];
  const blocks: string[][] = [];
  for (const { id, status } of await keychain.list(owner)) {
    if (status !== "active") continue;
    const findings = await keychain.audit({ id, owner, ...fees });
    all.push(...findings.map((finding) => ({ ...finding, key: id })));
    blocks.push([paint("bold", `Key ${id}`), ...reportOn(findings).lines]);
  }
  const lines = blocks.length > 0 ? paragraphs(...blocks) : [`${owner} has no active keys.`];
  return { ...reportOn(all), lines };
}

function reportOn(findings: readonly Finding[]): Report {
  const rows = findings.flatMap(({ id, severity, message, fix }) => [
    [paint(COLOURS[severity], severity), paint("bold", id)],
    ["", inTaskTerms(message)],
    ["", `Fix: ${inTaskTerms(fix)}`],
  ]);
  const counts = [...Map.groupBy(findings, ({ severity }) => severity)].map(
    ([severity, own]) => `${own.length} ${severity}`,
  );
  const summary = findings.length > 0 ? `Findings: ${counts.join(", ")}.` : "No findings.";
  return {
    json: findings,
    lines: paragraphs(table(rows), [summary]),
    failed: findings.some(({ severity }) => severity === "high"),
  };
}
