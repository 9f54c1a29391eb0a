// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {console} from "hardhat/console.sol";

contract Counter {
    uint256 public count;

    event Added(address indexed by, uint256 amount);

    error TooMuch(uint256 amount, uint256 most);

    function add(uint256 amount) external {
        require(amount > 0, "nothing to add");
        if (amount > 100) revert TooMuch(amount, 100);
        count += amount;
        emit Added(msg.sender, amount);
    }

    function subtract(uint256 amount) external {
        count -= amount;
    }

    function addAloud(uint256 amount) external {
        console.log("adding %d to %s", amount, count);
        require(amount > 0, "nothing to add");
        count += amount;
    }

    /// Passes any payload to the console, so that a test can reach each overload.
    function say(bytes calldata payload) external view {
        (bool success, ) = console.CONSOLE_ADDRESS.staticcall(payload);
        require(success);
    }
}

contract Proxy {
    address private immutable implementation;

    constructor(address implementation_) {
        implementation = implementation_;
    }

    fallback(bytes calldata input) external returns (bytes memory output) {
        bool success;
        (success, output) = implementation.delegatecall(input);
        require(success);
    }
}
