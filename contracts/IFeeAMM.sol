// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

/// The pools that turn a user's fee token into the validator's, at the fee manager's address.
interface IFeeAMM {
    struct Pool {
        uint128 reserveUserToken;
        uint128 reserveValidatorToken;
    }

    event Mint(
        address sender,
        address indexed to,
        address indexed userToken,
        address indexed validatorToken,
        uint256 amountValidatorToken,
        uint256 liquidity
    );
    event Burn(
        address indexed sender,
        address indexed userToken,
        address indexed validatorToken,
        uint256 amountUserToken,
        uint256 amountValidatorToken,
        uint256 liquidity,
        address to
    );
    event RebalanceSwap(
        address indexed userToken,
        address indexed validatorToken,
        address indexed swapper,
        uint256 amountIn,
        uint256 amountOut
    );

    error IdenticalAddresses();
    error InvalidToken();
    error InsufficientLiquidity();
    error InsufficientReserves();
    error InvalidAmount();
    error DivisionByZero();
    error InvalidSwapCalculation();

    /// The rate of a fee swap, over SCALE.
    function M() external view returns (uint256);

    /// The rate of a rebalancing swap, over SCALE.
    function N() external view returns (uint256);

    function SCALE() external view returns (uint256);

    function MIN_LIQUIDITY() external view returns (uint256);

    /// Pools have a direction: the two orders of a pair are two pools.
    function getPoolId(address userToken, address validatorToken) external pure returns (bytes32);

    function getPool(address userToken, address validatorToken) external view returns (Pool memory);

    function pools(bytes32 poolId) external view returns (Pool memory);

    function totalSupply(bytes32 poolId) external view returns (uint256);

    function liquidityBalances(bytes32 poolId, address user) external view returns (uint256);

    /// Deposits the validator token alone.
    function mint(address userToken, address validatorToken, uint256 amountValidatorToken, address to)
        external
        returns (uint256 liquidity);

    function burn(address userToken, address validatorToken, uint256 liquidity, address to)
        external
        returns (uint256 amountUserToken, uint256 amountValidatorToken);

    /// Buys the user tokens that fees left in a pool.
    function rebalanceSwap(address userToken, address validatorToken, uint256 amountOut, address to)
        external
        returns (uint256 amountIn);
}
