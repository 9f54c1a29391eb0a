import { parseAbi } from "abitype";

export const storageCreditsAbi = parseAbi([
  "function balanceOf(address account) view returns (uint64)",
  "function modeOf(address account) view returns (uint8)",
  "function budgetOf(address account) view returns (uint64)",
  "function setMode(uint8 newMode)",
  "function setBudget(uint64 credits)",
  "error InvalidMode()",
  "error OnlyDirectCall()",
]);
