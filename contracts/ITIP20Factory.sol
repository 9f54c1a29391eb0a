// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// Creates TIP-20 tokens.
interface ITIP20Factory {
    event TokenCreated(
        address indexed token,
        string name,
        string symbol,
        string currency,
        address quoteToken,
        address admin,
        bytes32 salt
    );

    error AddressReserved();
    error AddressNotReserved();
    error InvalidQuoteToken();
    error TokenAlreadyExists(address token);

    /// The address follows from the caller and `salt`. `admin` gets the admin role alone.
    function createToken(
        string calldata name,
        string calldata symbol,
        string calldata currency,
        address quoteToken,
        address admin,
        bytes32 salt
    ) external returns (address);

    /// From T5.
    function createToken(
        string calldata name,
        string calldata symbol,
        string calldata currency,
        address quoteToken,
        address admin,
        bytes32 salt,
        string calldata logoURI
    ) external returns (address);

    /// Whether a token is deployed at this address.
    function isTIP20(address token) external view returns (bool);

    /// Where `createToken` would put this sender's token.
    function getTokenAddress(address sender, bytes32 salt) external pure returns (address);
}
