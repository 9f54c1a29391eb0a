// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// Policies that say who may send and receive a token. Policy 0 refuses all, and policy 1 allows all.
interface ITIP403Registry {
    enum PolicyType {
        WHITELIST,
        BLACKLIST,
        COMPOUND
    }

    enum BlockedReason {
        NONE,
        TOKEN_FILTER,
        RECEIVE_POLICY
    }

    event PolicyAdminUpdated(uint64 indexed policyId, address indexed updater, address indexed admin);
    event PolicyCreated(uint64 indexed policyId, address indexed updater, PolicyType policyType);
    event WhitelistUpdated(uint64 indexed policyId, address indexed updater, address indexed account, bool allowed);
    event BlacklistUpdated(uint64 indexed policyId, address indexed updater, address indexed account, bool restricted);
    event CompoundPolicyCreated(
        uint64 indexed policyId,
        address indexed creator,
        uint64 senderPolicyId,
        uint64 recipientPolicyId,
        uint64 mintRecipientPolicyId
    );
    event ReceivePolicyUpdated(
        address indexed account,
        uint64 senderPolicyId,
        uint64 tokenFilterId,
        address recoveryAuthority
    );

    error Unauthorized();
    error PolicyNotFound();
    error PolicyNotSimple();
    error InvalidPolicyType();
    error IncompatiblePolicyType();
    error VirtualAddressNotAllowed();
    error InvalidReceivePolicyType();
    error InvalidRecoveryAuthority();

    function policyIdCounter() external view returns (uint64);

    function policyExists(uint64 policyId) external view returns (bool);

    /// From T9.
    function tokenTransferPolicyId(address token) external view returns (bool isSet, uint64 policyId);

    function policyData(uint64 policyId) external view returns (PolicyType policyType, address admin);

    /// Whether `user` may both send and receive.
    function isAuthorized(uint64 policyId, address user) external view returns (bool);

    function isAuthorizedSender(uint64 policyId, address user) external view returns (bool);

    function isAuthorizedRecipient(uint64 policyId, address user) external view returns (bool);

    function isAuthorizedMintRecipient(uint64 policyId, address user) external view returns (bool);

    function compoundPolicyData(uint64 policyId)
        external
        view
        returns (uint64 senderPolicyId, uint64 recipientPolicyId, uint64 mintRecipientPolicyId);

    /// From T6.
    function receivePolicy(address account)
        external
        view
        returns (
            bool hasReceivePolicy,
            uint64 senderPolicyId,
            PolicyType senderPolicyType,
            uint64 tokenFilterId,
            PolicyType tokenFilterType,
            address recoveryAuthority
        );

    /// From T6.
    function validateReceivePolicy(address token, address sender, address receiver)
        external
        view
        returns (bool authorized, BlockedReason blockedReason);

    function createPolicy(address admin, PolicyType policyType) external returns (uint64);

    function createPolicyWithAccounts(address admin, PolicyType policyType, address[] calldata accounts)
        external
        returns (uint64);

    function setPolicyAdmin(uint64 policyId, address admin) external;

    function modifyPolicyWhitelist(uint64 policyId, address account, bool allowed) external;

    function modifyPolicyBlacklist(uint64 policyId, address account, bool restricted) external;

    /// Joins three simple policies. The result cannot be changed.
    function createCompoundPolicy(uint64 senderPolicyId, uint64 recipientPolicyId, uint64 mintRecipientPolicyId)
        external
        returns (uint64);

    /// From T6. What the caller's policy blocks goes to the receive policy guard.
    function setReceivePolicy(uint64 senderPolicyId, uint64 tokenFilterId, address recoveryAuthority) external;

    /// From T9.
    function migrateTransferPolicyIds(address[] calldata tokens) external returns (uint256 migrated);
}
