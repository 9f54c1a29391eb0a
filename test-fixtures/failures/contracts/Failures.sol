// SPDX-License-Identifier: MIT
// Tests find a line by the label in its comment. Offsets count bytes, hence this: ünïcödé €€€€€€€€€€€€.
pragma solidity ^0.8.28;

interface Token {
    function transfer(address to, uint256 amount) external returns (bool);

    // Wrong on purpose: a TIP-20's transferWithMemo returns nothing.
    function transferWithMemo(address to, uint256 amount, bytes32 memo) external returns (bool);
}

struct Order {
    address buyer;
    uint256[] amounts;
}

error Refused(Order order, string note);

function halve(uint256 value, uint256 by) pure returns (uint256) {
    return value / by; // @halve
}

library Inline {
    function positive(uint256 value) internal pure returns (uint256) {
        require(value > 0, "not positive"); // @positive
        return value;
    }
}

library Linked {
    function filled(uint256[] storage values) external view {
        require(values.length > 0); // @filled
    }

    function small(uint256 value) external pure returns (uint256) {
        require(value < 10, "not small"); // @small
        return value;
    }
}

abstract contract Base {
    uint256 public immutable seed;

    constructor(uint256 seed_) {
        require(seed_ != 13, "unlucky"); // @base
        seed = seed_;
    }
}

contract Fussy {
    uint256 private constant MOST = 9;
    uint256 private first = one();

    constructor(uint256 value) {
        require(value <= MOST + first, "fussy"); // @fussy
    }

    function one() private pure returns (uint256) {
        return 1;
    }

    fallback() external {
        revert(); // @fallback
    }
}

contract Child is Base {
    constructor(uint256 seed_) Base(seed_) {} // @child

    function refuse(uint256 amount) external view {
        uint256[] memory amounts = new uint256[](1);
        amounts[0] = amount + seed;
        revert Refused(Order(address(0xbEEF), amounts), "no"); // @refuse
    }
}

contract Failures {
    Token private constant USD = Token(0x20C0000000000000000000000000000000000001);

    Child public immutable child = new Child(1);
    uint256[] public list;
    uint256 private stored;

    modifier closed(uint256 value) {
        require(value == 0, "closed"); // @closed
        _;
    }

    function twoChecks(uint256 value) external pure {
        require(value != 1, "one"); // @one
        require(value != 2, "two"); // @two
        require(value != 3); // @three
    }

    function nested(uint256 value) external {
        stored = outer(value) + 1; // @nested
    }

    function outer(uint256 value) internal returns (uint256) {
        list.push(value);
        return Inline.positive(value) + list.length; // @outer
    }

    function guarded(uint256 value) external closed(value) { // @guarded
        stored = 1;
    }

    function divide(uint256 by) external {
        stored = halve(8, by) + 1; // @divide
    }

    function viaLibrary(uint256 value) external pure returns (uint256) {
        return Linked.small(value); // @viaLibrary
    }

    function viaStorage() external view {
        Linked.filled(list); // @viaStorage
    }

    function viaChild() external view {
        child.refuse(6); // @viaChild
    }

    function create(uint256 seed) external {
        new Child(seed); // @create
    }

    function recover() external view {
        try child.refuse(6) {} catch {}
        revert("recovered"); // @recover
    }

    function giveUp() external {
        try Token(address(new Fussy(0))).transfer(msg.sender, 1) {} catch {
            revert(); // @giveUp
        }
    }

    function passOn() external {
        Token(address(new Fussy(0))).transfer(msg.sender, 1); // @passOn
    }

    function createFussy() external {
        new Fussy(11); // @createFussy
    }

    function pay(uint256 amount) external {
        USD.transfer(msg.sender, amount); // @pay
    }

    function payQuietly(uint256 amount) external {
        (bool success, ) = address(USD).call(abi.encodeCall(Token.transfer, (msg.sender, amount)));
        require(success, "transfer failed"); // @payQuietly
    }

    function payWithMemo() external {
        USD.transferWithMemo(msg.sender, 0, "memo"); // @payWithMemo
    }

    function payNobody() external {
        Token(address(0xdEaD)).transfer(msg.sender, 1); // @payNobody
    }

    function callNobody() external view {
        Child(address(0xdEaD)).refuse(1); // @callNobody
    }

    function sendCoin() external {
        (bool success, ) = msg.sender.call{value: 1}("");
        require(success, "not sent"); // @sendCoin
    }

    function takeCoin() external payable {
        require(msg.value > 0, "not paid"); // @takeCoin
    }

    function spin(uint256 rounds) external pure {
        while (rounds > 0) {
            unchecked { --rounds; }
        }
        revert("dizzy");
    }

    function store(uint256 value) external {
        stored = value; // @store
    }
}
