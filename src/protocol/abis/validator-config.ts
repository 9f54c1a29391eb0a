import { parseAbi } from "abitype";

/** The first validator registry, which ValidatorConfigV2 replaced at T2. */
export const validatorConfigAbi = parseAbi([
  "struct Validator { bytes32 publicKey; bool active; uint64 index; address validatorAddress; string inboundAddress; string outboundAddress; }",
  "function getValidators() view returns (Validator[] validators)",
  "function addValidator(address newValidatorAddress, bytes32 publicKey, bool active, string inboundAddress, string outboundAddress)",
  "function updateValidator(address newValidatorAddress, bytes32 publicKey, string inboundAddress, string outboundAddress)",
  "function changeValidatorStatus(address validator, bool active)",
  "function changeValidatorStatusByIndex(uint64 index, bool active)",
  "function owner() view returns (address)",
  "function changeOwner(address newOwner)",
  "function getNextFullDkgCeremony() view returns (uint64)",
  "function setNextFullDkgCeremony(uint64 epoch)",
  "function validatorsArray(uint256 index) view returns (address)",
  "function validators(address validator) view returns (Validator)",
  "function validatorCount() view returns (uint64)",
  "error Unauthorized()",
  "error ValidatorAlreadyExists()",
  "error ValidatorNotFound()",
  "error InvalidPublicKey()",
  "error NotHostPort(string field, string input, string backtrace)",
  "error NotIpPort(string field, string input, string backtrace)",
]);
