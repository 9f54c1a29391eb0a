// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// The counters behind two-dimensional nonces.
interface INonce {
    event NonceIncremented(address indexed account, uint256 indexed nonceKey, uint64 newNonce);

    error ProtocolNonceNotSupported();
    error InvalidNonceKey();
    error NonceOverflow();
    error ExpiringNonceReplay();
    error ExpiringNonceSetFull();
    error InvalidExpiringNonceExpiry();

    /// Key 0, the account's own nonce, is not kept here.
    function getNonce(address account, uint256 nonceKey) external view returns (uint64 nonce);
}
