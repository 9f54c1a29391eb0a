// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// The order book between each USD token and its quote token. A price is PRICE_SCALE plus the tick.
interface IStablecoinDEX {
    struct Order {
        uint128 orderId;
        address maker;
        bytes32 bookKey;
        bool isBid;
        int16 tick;
        uint128 amount;
        uint128 remaining;
        uint128 prev;
        uint128 next;
        bool isFlip;
        int16 flipTick;
    }

    struct Orderbook {
        address base;
        address quote;
        int16 bestBidTick;
        int16 bestAskTick;
    }

    event PairCreated(bytes32 indexed key, address indexed base, address indexed quote);
    event OrderPlaced(
        uint128 indexed orderId,
        address indexed maker,
        address indexed token,
        uint128 amount,
        bool isBid,
        int16 tick,
        bool isFlipOrder,
        int16 flipTick
    );
    event OrderFilled(
        uint128 indexed orderId,
        address indexed maker,
        address indexed taker,
        uint128 amountFilled,
        bool partialFill
    );
    event OrderFlipped(
        uint128 indexed orderId,
        address indexed maker,
        address indexed token,
        uint128 amount,
        bool isBid,
        int16 tick,
        int16 flipTick
    );
    event FlipFailed(uint128 indexed orderId, address indexed maker, bytes4 reason);
    event OrderCancelled(uint128 indexed orderId);

    error Unauthorized();
    error PairDoesNotExist();
    error PairAlreadyExists();
    error OrderDoesNotExist();
    error IdenticalTokens();
    error InvalidToken();
    error TickOutOfBounds(int16 tick);
    error InvalidTick();
    error InvalidFlipTick();
    error InsufficientBalance();
    error InsufficientLiquidity();
    error InsufficientOutput();
    error MaxInputExceeded();
    error BelowMinimumOrderSize(uint128 amount);
    error InvalidBaseToken();
    error OrderNotStale();
    error IndexAlreadySet();

    function createPair(address base) external returns (bytes32 key);

    /// Pays from the caller's DEX balance first. Before T5 the rest needs an allowance.
    function place(address token, uint128 amount, bool isBid, int16 tick) external returns (uint128 orderId);

    /// Once filled, the order returns on the other side at `flipTick`.
    function placeFlip(address token, uint128 amount, bool isBid, int16 tick, int16 flipTick)
        external
        returns (uint128 orderId);

    /// The refund goes to the caller's DEX balance.
    function cancel(uint128 orderId) external;

    /// Anyone may cancel the order of a maker whom the token's policy now bars.
    function cancelStaleOrder(uint128 orderId) external;

    function swapExactAmountIn(address tokenIn, address tokenOut, uint128 amountIn, uint128 minAmountOut)
        external
        returns (uint128 amountOut);

    function swapExactAmountOut(address tokenIn, address tokenOut, uint128 amountOut, uint128 maxAmountIn)
        external
        returns (uint128 amountIn);

    function quoteSwapExactAmountIn(address tokenIn, address tokenOut, uint128 amountIn)
        external
        view
        returns (uint128 amountOut);

    function quoteSwapExactAmountOut(address tokenIn, address tokenOut, uint128 amountOut)
        external
        view
        returns (uint128 amountIn);

    /// What the DEX holds for a user. No spending limit counts its use.
    function balanceOf(address user, address token) external view returns (uint128);

    function withdraw(address token, uint128 amount) external;

    function getOrder(uint128 orderId) external view returns (Order memory);

    function getTickLevel(address base, int16 tick, bool isBid)
        external
        view
        returns (uint128 head, uint128 tail, uint128 totalLiquidity);

    function pairKey(address tokenA, address tokenB) external pure returns (bytes32);

    function nextOrderId() external view returns (uint128);

    function books(bytes32 pairKey) external view returns (Orderbook memory);

    /// From T8.
    function bookIndexForKey(bytes32 bookKey) external view returns (bool set, uint32 index);

    /// From T8.
    function bookKeyForIndex(uint32 index) external view returns (bytes32 bookKey);

    /// From T8.
    function setBookIndex(uint32 index) external;

    /// From T7.
    function storageCredits(address user) external view returns (uint64 credits);

    function MIN_TICK() external pure returns (int16);

    function MAX_TICK() external pure returns (int16);

    function TICK_SPACING() external pure returns (int16);

    function PRICE_SCALE() external pure returns (uint32);

    function MIN_ORDER_AMOUNT() external pure returns (uint128);

    function MIN_PRICE() external pure returns (uint32);

    function MAX_PRICE() external pure returns (uint32);

    function tickToPrice(int16 tick) external pure returns (uint32 price);

    function priceToTick(uint32 price) external pure returns (int16 tick);
}
