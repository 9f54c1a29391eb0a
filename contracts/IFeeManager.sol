// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// The tokens in which users pay fees and validators take them.
interface IFeeManager {
    event UserTokenSet(address indexed user, address indexed token);
    event ValidatorTokenSet(address indexed validator, address indexed token);
    event FeesDistributed(address indexed validator, address indexed token, uint256 amount);

    error InvalidToken();
    error InsufficientFeeTokenBalance();
    error CannotChangeWithinBlock();

    /// Zero if the user has no preference.
    function userTokens(address user) external view returns (address);

    function validatorTokens(address validator) external view returns (address);

    function collectedFees(address validator, address token) external view returns (uint256);

    /// Takes any USD token. Fees in it also need a pool to the validator's token.
    function setUserToken(address token) external;

    function setValidatorToken(address token) external;

    /// Pays a validator what it has collected. Anyone may call it.
    function distributeFees(address validator, address token) external;
}
