// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// The validators of the present epoch (TIP-1070). From T8.
interface ICurrentCommittee {
    error Unauthorized();

    function getCommitteeMembers() external view returns (uint64 epoch, bytes32[] memory publicKeys);

    /// Only the protocol can call this.
    function setCommitteeMembers(uint64 epoch, bytes32[] calldata publicKeys) external;
}
