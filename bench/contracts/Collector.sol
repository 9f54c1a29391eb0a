// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

interface Token {
    function transferFrom(address from, address to, uint256 amount) external returns (bool);
}

/// Pulls a TIP-20 from its caller and emits an event.
contract Collector {
    event Collected(address indexed payer, address indexed token, uint256 amount);

    function collect(Token token, uint256 amount) external {
        require(token.transferFrom(msg.sender, address(this), amount));
        emit Collected(msg.sender, address(token), amount);
    }
}
