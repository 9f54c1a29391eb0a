import type { Session } from "../../connection/session.ts";
import type { Finding, Severity } from "../../types/reports.ts";
import { allowanceFindings } from "./allowances.ts";
import { ownCodeFindings, policyEditFindings, receivePolicyFindings } from "./controls.ts";
import { limitFindings, missingRestrictions, scopeFindings } from "./restrictions.ts";
import { resolveSubject, type AuditRule } from "./subject.ts";
import { marketFindings, otherTokenFindings, tokenFindings } from "./uncounted.ts";

const RULES: readonly AuditRule[] = [
  missingRestrictions,
  scopeFindings,
  limitFindings,
  allowanceFindings,
  tokenFindings,
  marketFindings,
  otherTokenFindings,
  policyEditFindings,
  receivePolicyFindings,
  ownCodeFindings,
];
const SEVERITIES: readonly Severity[] = ["high", "medium", "low"];

export async function audit(session: Session, input: unknown): Promise<Finding[]> {
  const subject = await resolveSubject(session, input);
  if ("severity" in subject) return [subject];
  const findings = (await Promise.all(RULES.map((rule) => rule(subject)))).flat();
  return findings.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}
