// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// Virtual addresses, which forward TIP-20 transfers to their master (TIP-1022). From T3.
interface IAddressRegistry {
    event MasterRegistered(bytes4 indexed masterId, address indexed masterAddress);

    error MasterIdCollision(address master);
    error InvalidMasterAddress();
    error ProofOfWorkFailed();
    error VirtualAddressUnregistered();

    /// The salt is a proof of work: hashed after the caller, it must give four leading zero bytes.
    function registerVirtualMaster(bytes32 salt) external returns (bytes4 masterId);

    function getMaster(bytes4 masterId) external view returns (address);

    /// Who is credited by a transfer to `to`.
    function resolveRecipient(address to) external view returns (address effectiveRecipient);

    function resolveVirtualAddress(address virtualAddr) external view returns (address master);

    function isVirtualAddress(address addr) external pure returns (bool);

    function decodeVirtualAddress(address addr) external pure returns (bool isVirtual, bytes4 masterId, bytes6 userTag);

    /// From T5. Whether this precompile pulls tokens without an allowance.
    function isImplicitlyApproved(address addr) external view returns (bool);
}
