import { getAbiItem, pad, parseEventLogs, toEventSelector, type Address } from "viem";
import { readContract } from "viem/actions";
import { tip20Abi } from "../../../protocol/abis/tip20.ts";
import { hasTokenPrefix } from "../../../protocol/addresses.ts";
import { lowerCase, MAX_UINT128 } from "../../../protocol/bytes.ts";
import { isPrecompileAddress } from "../../../protocol/system-precompiles.ts";
import { readerOf } from "../../connection/clients.ts";
import { scanLogs } from "../../connection/logs.ts";
import { describeAddress, describeAmount } from "../../describe.ts";
import type { Finding } from "../../types/reports.ts";
import { hasCode } from "../../values/token.ts";
import { countedCustodians } from "../debits.ts";
import { scopesReaching, type AuditRule, type Subject } from "./subject.ts";

const APPROVAL = toEventSelector(getAbiItem({ abi: tip20Abi, name: "Approval" }));

/** `transferFrom` counts against no limit, so the key can have a spender use its whole allowance. */
export const allowanceFindings: AuditRule = async (subject) => {
  const { session, owner } = subject;
  if (subject.limits === undefined) return [];
  const reader = await readerOf(session);
  const findings: Finding[] = [];
  for (const { token, spender } of await approvalsBy(subject)) {
    const call = { address: token, abi: tip20Abi, args: [owner, spender] } as const;
    const allowance = await readContract(reader, { ...call, functionName: "allowance" });
    const reach = allowance > 0n ? await reachOf(subject, token, spender) : undefined;
    if (reach === undefined) continue;
    const amount =
      allowance > MAX_UINT128
        ? `any amount of ${await describeAddress(session, token)}`
        : await describeAmount(session, token, allowance);
    const how = reach === "direct" ? "can call it" : "can call a contract that may call it";
    findings.push({
      id: "existing-allowance",
      severity: reach === "direct" ? "high" : "medium",
      message: `${await describeAddress(session, spender)} may already pull ${amount} from the owner, and the key ${how}. No limit counts that.`,
      fix: "Set the allowance to 0, and let the key approve what each payment needs: a limit counts approvals.",
      addresses: [token, spender],
    });
  }
  return findings;
};

async function approvalsBy(subject: Subject): Promise<{ token: Address; spender: Address }[]> {
  const all = await scanLogs(subject.session, { topics: [APPROVAL, pad(subject.owner)] });
  const logs = all.filter(({ address }) => hasTokenPrefix(lowerCase(address)));
  const pairs = parseEventLogs({ abi: tip20Abi, eventName: "Approval", logs }).map(
    ({ address, args }) => ({ token: lowerCase(address), spender: lowerCase(args.spender) }),
  );
  return [...new Map(pairs.map((pair) => [pair.token + pair.spender, pair])).values()];
}

async function reachOf(
  subject: Subject,
  token: Address,
  spender: Address,
): Promise<"direct" | "indirect" | undefined> {
  const { session, owner, scopes } = subject;
  if (spender === owner) {
    const names = ["transferFrom", "transferFromWithMemo"];
    return scopesReaching(subject, token, tip20Abi, names).length > 0 ? "direct" : undefined;
  }
  // These ignore allowances, and a spender without code acts whatever the key does.
  if ((await countedCustodians(session)).includes(spender)) return undefined;
  if (!(await hasCode(session, spender))) return undefined;
  if (scopes === undefined || scopes.some(({ address }) => address === spender)) return "direct";
  // Scopes check only the first hop, and a precompile pulls only from its own caller.
  if (isPrecompileAddress(spender)) return undefined;
  for (const { address } of scopes) {
    if (!isPrecompileAddress(address) && (await hasCode(session, address))) return "indirect";
  }
  return undefined;
}
