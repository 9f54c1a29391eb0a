// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// Holds the transfers that a receive policy blocked (TIP-1028). From T6.
interface IReceivePolicyGuard {
    event TransferBlocked(
        address indexed token,
        address indexed receiver,
        uint64 indexed blockedNonce,
        uint256 amount,
        uint8 receiptVersion,
        bytes receipt
    );
    event ReceiptClaimed(
        address indexed token,
        address indexed receiver,
        uint64 indexed blockedNonce,
        uint64 blockedAt,
        uint8 receiptVersion,
        address originator,
        address recipient,
        address recoveryAuthority,
        address caller,
        address to,
        uint256 amount
    );
    event ReceiptBurned(
        address indexed token,
        address indexed receiver,
        uint64 indexed blockedNonce,
        uint64 blockedAt,
        uint8 receiptVersion,
        address originator,
        address recipient,
        address recoveryAuthority,
        address caller,
        uint256 amount
    );

    error InvalidReceipt();
    error InvalidClaimAddress();
    error UnauthorizedClaimer();
    error AddressReserved();

    /// `receipt` is the field of that name in `TransferBlocked`.
    function balanceOf(bytes calldata receipt) external view returns (uint256 amount);

    /// For the receipt's recovery authority, or the originator if it names none.
    function claim(address to, bytes calldata receipt) external;

    function burnBlockedReceipt(bytes calldata receipt) external;
}
