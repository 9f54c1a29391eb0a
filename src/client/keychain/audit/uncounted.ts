import {
  getAbiItem,
  pad,
  parseAbi,
  toEventSelector,
  toFunctionSelector,
  type Abi,
  type Address,
  type Hex,
} from "viem";
import { readContract } from "viem/actions";
import { feeAmmAbi } from "../../../protocol/abis/fee-manager.ts";
import { stablecoinDexAbi } from "../../../protocol/abis/stablecoin-dex.ts";
import { tip20Abi } from "../../../protocol/abis/tip20.ts";
import { FEE_MANAGER, hasTokenPrefix, STABLECOIN_DEX } from "../../../protocol/addresses.ts";
import { lowerCase } from "../../../protocol/bytes.ts";
import { ROLES } from "../../../protocol/roles.ts";
import { readerOf } from "../../connection/clients.ts";
import { scanLogs } from "../../connection/logs.ts";
import type { Finding, FindingId } from "../../types/reports.ts";
import { functionFor } from "../../values/selector.ts";
import { contractAt } from "../../values/target.ts";
import { deployedGenesisTokens, hasCode } from "../../values/token.ts";
import { findingAbout, scopesReaching, type AuditRule, type Subject } from "./subject.ts";

/** Functions that move funds, or hand out the right to, without touching a limit. */
interface Power {
  id: FindingId;
  functions: string[];
  effect: string;
}

const ROLE_CHANGED = toEventSelector(getAbiItem({ abi: tip20Abi, name: "RoleMembershipUpdated" }));

/** With `roles`, the call works only while the owner holds one of them. */
const TOKEN_POWERS: readonly (Power & { roles?: Hex[] })[] = [
  {
    id: "uncounted-transfer-from",
    functions: ["transferFrom", "transferFromWithMemo"],
    effect: "move whatever the owner has been approved to spend",
  },
  {
    id: "uncounted-mint",
    functions: ["mint", "mintWithMemo"],
    roles: [ROLES.ISSUER_ROLE],
    effect: "mint any amount to anyone",
  },
  {
    id: "uncounted-burn",
    functions: ["burn", "burnWithMemo", "burnBlocked", "burnAt"],
    roles: [ROLES.ISSUER_ROLE, ROLES.BURN_BLOCKED_ROLE, ROLES.BURN_AT_ROLE],
    effect: "destroy tokens",
  },
  {
    id: "uncounted-grant-role",
    functions: ["grantRole", "setRoleAdmin"],
    roles: [ROLES.DEFAULT_ADMIN_ROLE],
    effect: "make anyone an issuer, for longer than the key lives",
  },
];

const MARKET_POWERS: readonly (Power & { address: Address; abi: Abi })[] = [
  {
    id: "uncounted-dex-withdraw",
    address: STABLECOIN_DEX,
    abi: stablecoinDexAbi,
    functions: ["withdraw"],
    effect: "move the owner's balance on the exchange to the owner's wallet",
  },
  {
    id: "uncounted-dex-trade",
    address: STABLECOIN_DEX,
    abi: stablecoinDexAbi,
    functions: ["place", "placeFlip", "swapExactAmountIn", "swapExactAmountOut"],
    effect: "trade the owner's balance on the exchange at a price of its choice",
  },
  {
    id: "uncounted-pool-withdraw",
    address: FEE_MANAGER,
    abi: feeAmmAbi,
    functions: ["burn"],
    effect: "send the owner's fee-pool liquidity to anyone",
  },
];

function findingFor(
  subject: Subject,
  { id, functions, effect }: Power,
  addresses: readonly Address[],
  isLive: boolean,
): Promise<Finding[]> {
  const dormant = isLive ? "" : " That fails for now, as the owner lacks the role.";
  const list = functions.map((name) => `\`${name}\``).join(", ");
  return findingAbout(subject, addresses, (names) => ({
    id,
    severity: isLive ? "high" : "medium",
    message: `On ${names} the key can ${effect}, and no limit counts it.${dormant}`,
    fix: `Give the key scopes that leave out ${list}.`,
  }));
}

export const tokenFindings: AuditRule = async (subject) => {
  const tokens = await tokensInReach(subject);
  const findings: Finding[] = [];
  for (const power of TOKEN_POWERS) {
    const reached = tokens.filter(
      (token) => scopesReaching(subject, token, tip20Abi, power.functions).length > 0,
    );
    const held = await Promise.all(reached.map((token) => holdsRole(subject, token, power.roles)));
    const live = reached.filter((_, index) => held[index]);
    // For a key without scopes, what the owner cannot do is not worth a line.
    const shown = live.length > 0 || subject.scopes === undefined ? live : reached;
    findings.push(...(await findingFor(subject, power, shown, live.length > 0)));
  }
  return findings;
};

export const marketFindings: AuditRule = async (subject) => {
  const reached = MARKET_POWERS.filter(
    ({ address, abi, functions }) => scopesReaching(subject, address, abi, functions).length > 0,
  );
  const findings = reached.map((power) => findingFor(subject, power, [power.address], true));
  return (await Promise.all(findings)).flat();
};

/** How ERC-20, ERC-721 and ERC-1155 move tokens, or let someone else. */
const OTHER_TOKEN_ABI = parseAbi([
  "function transfer(address, uint256)",
  "function approve(address, uint256)",
  "function transferFrom(address, address, uint256)",
  "function safeTransferFrom(address, address, uint256)",
  "function safeTransferFrom(address, address, uint256, bytes)",
  "function safeTransferFrom(address, address, uint256, uint256, bytes)",
  "function safeBatchTransferFrom(address, address, uint256[], uint256[], bytes)",
  "function setApprovalForAll(address, bool)",
]);

export const otherTokenFindings: AuditRule = async (subject) => {
  const { session, scopes = [] } = subject;
  const reached = new Set<Address>();
  for (const { address, selector } of scopes) {
    if (hasTokenPrefix(address) || !(await hasCode(session, address))) continue;
    const abi = selector ? undefined : (await contractAt(session, address))?.abi;
    const moves = selector
      ? functionFor(OTHER_TOKEN_ABI, selector)
      : OTHER_TOKEN_ABI.find((item) => functionFor(abi, toFunctionSelector(item)));
    if (moves) reached.add(address);
  }
  return findingAbout(subject, [...reached], (names) => ({
    id: "uncounted-other-token",
    severity: "high",
    message: `The key can move all that the owner holds of ${names}. Limits and recipients apply only to TIP-20 tokens.`,
    fix: "Give the key scopes that leave out that token's transfers and approvals.",
  }));
};

/** The tokens in the key's scopes. Without scopes, those that the owner has had a role in. */
async function tokensInReach(subject: Subject): Promise<Address[]> {
  const { session, owner, scopes, limits = [] } = subject;
  if (scopes !== undefined) {
    return [...new Set(scopes.map(({ address }) => address).filter(hasTokenPrefix))];
  }
  const roleLogs = await scanLogs(session, { topics: [ROLE_CHANGED, null, pad(owner)] });
  const known = [...(await deployedGenesisTokens(session)), ...roleLogs].map(({ address }) =>
    lowerCase(address),
  );
  return [...new Set([...limits.map(({ token }) => token), ...known.filter(hasTokenPrefix)])];
}

async function holdsRole(
  { session, owner }: Subject,
  token: Address,
  roles: readonly Hex[] | undefined,
): Promise<boolean> {
  if (roles === undefined) return true;
  if (!(await hasCode(session, token))) return false;
  const reader = await readerOf(session);
  const call = { address: token, abi: tip20Abi, functionName: "hasRole" } as const;
  const held = roles.map((each) => readContract(reader, { ...call, args: [owner, each] }));
  return (await Promise.all(held)).includes(true);
}
