import { parseAbi } from "abitype";

/** Fee-token preferences and the validators' ledger. */
export const feeManagerAbi = parseAbi([
  "function userTokens(address user) view returns (address)",
  "function validatorTokens(address validator) view returns (address)",
  "function collectedFees(address validator, address token) view returns (uint256)",
  "function setUserToken(address token)",
  "function setValidatorToken(address token)",
  "function distributeFees(address validator, address token)",

  "event UserTokenSet(address indexed user, address indexed token)",
  "event ValidatorTokenSet(address indexed validator, address indexed token)",
  "event FeesDistributed(address indexed validator, address indexed token, uint256 amount)",

  "error InvalidToken()",
  "error InsufficientFeeTokenBalance()",
  "error CannotChangeWithinBlock()",
]);

/** The pools that convert fees. They answer at the fee manager's address. */
export const feeAmmAbi = parseAbi([
  "struct Pool { uint128 reserveUserToken; uint128 reserveValidatorToken; }",

  "function M() view returns (uint256)",
  "function N() view returns (uint256)",
  "function SCALE() view returns (uint256)",
  "function MIN_LIQUIDITY() view returns (uint256)",
  "function getPoolId(address userToken, address validatorToken) pure returns (bytes32)",
  "function getPool(address userToken, address validatorToken) view returns (Pool)",
  "function pools(bytes32 poolId) view returns (Pool)",
  "function totalSupply(bytes32 poolId) view returns (uint256)",
  "function liquidityBalances(bytes32 poolId, address user) view returns (uint256)",
  "function mint(address userToken, address validatorToken, uint256 amountValidatorToken, address to) returns (uint256 liquidity)",
  "function burn(address userToken, address validatorToken, uint256 liquidity, address to) returns (uint256 amountUserToken, uint256 amountValidatorToken)",
  "function rebalanceSwap(address userToken, address validatorToken, uint256 amountOut, address to) returns (uint256 amountIn)",

  "event Mint(address sender, address indexed to, address indexed userToken, address indexed validatorToken, uint256 amountValidatorToken, uint256 liquidity)",
  "event Burn(address indexed sender, address indexed userToken, address indexed validatorToken, uint256 amountUserToken, uint256 amountValidatorToken, uint256 liquidity, address to)",
  "event RebalanceSwap(address indexed userToken, address indexed validatorToken, address indexed swapper, uint256 amountIn, uint256 amountOut)",

  "error IdenticalAddresses()",
  "error InvalidToken()",
  "error InsufficientLiquidity()",
  "error InsufficientReserves()",
  "error InvalidAmount()",
  "error DivisionByZero()",
  "error InvalidSwapCalculation()",
]);
