import { parseAbi } from "abitype";

/** CurrentCommittee (TIP-1070). */
export const currentCommitteeAbi = parseAbi([
  "function getCommitteeMembers() view returns (uint64 epoch, bytes32[] publicKeys)",
  "function setCommitteeMembers(uint64 epoch, bytes32[] publicKeys)",
  "error Unauthorized()",
]);
