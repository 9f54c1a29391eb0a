import { feeAmmAbi, feeManagerAbi } from "../../../protocol/abis/fee-manager.ts";
import { definePrecompile } from "../define.ts";
import { distributeFees } from "./collect.ts";
import { feeManagerStorage as storage } from "./layout.ts";
import { burnLiquidity, mintLiquidity, rebalanceSwap } from "./liquidity.ts";
import { FEE_RATE, LOCKED_SHARES, poolId, RATE_SCALE, REBALANCE_RATE } from "./pool.ts";
import { setUserToken, setValidatorToken, userToken, validatorToken } from "./preferences.ts";

export const feeManager = definePrecompile({
  name: "FeeManager",
  abi: [...feeManagerAbi, ...feeAmmAbi],
  functions: {
    userTokens: userToken,
    validatorTokens: validatorToken,
    setUserToken: (ctx, token) => setUserToken(ctx, ctx.caller, token),
    setValidatorToken: (ctx, token) => setValidatorToken(ctx, ctx.caller, token),
    collectedFees: (ctx, validator, token) =>
      storage(ctx).collectedFees.at(validator).at(token).read(),
    distributeFees,

    M: () => FEE_RATE,
    N: () => REBALANCE_RATE,
    SCALE: () => RATE_SCALE,
    MIN_LIQUIDITY: () => LOCKED_SHARES,
    getPoolId: (_, from, to) => poolId(from, to),
    getPool: (ctx, from, to) => storage(ctx).pools.at(poolId(from, to)).read(),
    pools: (ctx, id) => storage(ctx).pools.at(id).read(),
    totalSupply: (ctx, id) => storage(ctx).totalShares.at(id).read(),
    liquidityBalances: (ctx, id, user) => storage(ctx).shares.at(id).at(user).read(),
    mint: (ctx, ...args) => mintLiquidity(ctx, ctx.caller, ...args),
    burn: (ctx, ...args) => burnLiquidity(ctx, ctx.caller, ...args),
    rebalanceSwap: (ctx, ...args) => rebalanceSwap(ctx, ctx.caller, ...args),
  },
});
