import { parseAbi } from "abitype";

/** The registry of virtual-address masters (TIP-1022). */
export const addressRegistryAbi = parseAbi([
  "function registerVirtualMaster(bytes32 salt) returns (bytes4 masterId)",
  "function getMaster(bytes4 masterId) view returns (address)",
  "function resolveRecipient(address to) view returns (address effectiveRecipient)",
  "function resolveVirtualAddress(address virtualAddr) view returns (address master)",
  "function isVirtualAddress(address addr) pure returns (bool)",
  "function decodeVirtualAddress(address addr) pure returns (bool isVirtual, bytes4 masterId, bytes6 userTag)",
  "function isImplicitlyApproved(address addr) view returns (bool)",

  "event MasterRegistered(bytes4 indexed masterId, address indexed masterAddress)",

  "error MasterIdCollision(address master)",
  "error InvalidMasterAddress()",
  "error ProofOfWorkFailed()",
  "error VirtualAddressUnregistered()",
]);
