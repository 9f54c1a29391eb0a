// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// The first validator registry, which IValidatorConfigV2 replaced.
interface IValidatorConfig {
    struct Validator {
        bytes32 publicKey;
        bool active;
        uint64 index;
        address validatorAddress;
        string inboundAddress;
        string outboundAddress;
    }

    error Unauthorized();
    error ValidatorAlreadyExists();
    error ValidatorNotFound();
    error InvalidPublicKey();
    error NotHostPort(string field, string input, string backtrace);
    error NotIpPort(string field, string input, string backtrace);

    function getValidators() external view returns (Validator[] memory validators);

    function addValidator(
        address newValidatorAddress,
        bytes32 publicKey,
        bool active,
        string calldata inboundAddress,
        string calldata outboundAddress
    ) external;

    function updateValidator(
        address newValidatorAddress,
        bytes32 publicKey,
        string calldata inboundAddress,
        string calldata outboundAddress
    ) external;

    function changeValidatorStatus(address validator, bool active) external;

    function changeValidatorStatusByIndex(uint64 index, bool active) external;

    function owner() external view returns (address);

    function changeOwner(address newOwner) external;

    function getNextFullDkgCeremony() external view returns (uint64);

    function setNextFullDkgCeremony(uint64 epoch) external;

    function validatorsArray(uint256 index) external view returns (address);

    function validators(address validator) external view returns (Validator memory);

    function validatorCount() external view returns (uint64);
}
