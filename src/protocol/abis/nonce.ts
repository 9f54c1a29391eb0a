import { parseAbi } from "abitype";

/** The nonce manager: 2D and expiring nonces. */
export const nonceAbi = parseAbi([
  "function getNonce(address account, uint256 nonceKey) view returns (uint64 nonce)",
  "event NonceIncremented(address indexed account, uint256 indexed nonceKey, uint64 newNonce)",
  "error ProtocolNonceNotSupported()",
  "error InvalidNonceKey()",
  "error NonceOverflow()",
  "error ExpiringNonceReplay()",
  "error ExpiringNonceSetFull()",
  "error InvalidExpiringNonceExpiry()",
]);
