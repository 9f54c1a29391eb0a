import type { Revert } from "../../../protocol/abi/revert.ts";
import { ACCOUNT_KEYCHAIN, hasTokenPrefix } from "../../../protocol/addresses.ts";
import type { Address } from "../../../protocol/encoding/bytes.ts";
import { ErrorCode } from "../../../protocol/error-codes.ts";
import type { FeeToken } from "../../../protocol/costs/fee-token.ts";
import { feeFor, GAS_PRICE_SCALE } from "../../../protocol/costs/fee.ts";
import { formatCount, shortHex } from "../../../protocol/encoding/format.ts";
import { checksumAddress } from "../../../protocol/encoding/keccak.ts";
import { limitOf } from "../../precompiles/account-keychain/layout.ts";
import { collectFeePostTx, collectFeePreTx } from "../../precompiles/fee-manager/collect.ts";
import { validatorToken } from "../../precompiles/fee-manager/preferences.ts";
import { planFeeRoute } from "../../precompiles/fee-manager/route.ts";
import { describeAmount, describeToken } from "../../precompiles/tip20/identity.ts";
import { tip20 } from "../../precompiles/tip20/layout.ts";
import type { StateReader } from "../../state/reader.ts";
import type { Context } from "../../storage/context.ts";
import { checkFeeToken, chooseFeeToken, unusableFeeToken, whyThisToken } from "./fee-token.ts";
import {
  plainRefusal,
  refusal,
  refusalFrom,
  rejectingReverts,
  type Rejection,
} from "../failures/rejection.ts";
import { type ChainEnvironment, effectiveGasPrice, type Run, viewOf } from "../run.ts";
import type { Transaction } from "../types.ts";

export interface Fee extends FeeToken {
  readonly payer: Address;
  /** The gas limit at `maxFeePerGas`, which the payer must hold. */
  readonly max: bigint;
  /** The gas limit at the effective price, taken before the calls run. Zero in a simulation. */
  readonly precharge: bigint;
}

export function planFee({ tx, env, ctx, options }: Run, payer: Address): Fee {
  const choice = chooseFeeToken(ctx, tx, payer);
  const max = feeFor(tx.gas, tx.maxFeePerGas);
  checkFeeToken(ctx, choice, max === 0n);
  const precharge = options.simulate ? 0n : feeFor(tx.gas, env.gasPrice);
  return { ...choice, payer, max, precharge };
}

/** The most gas that the payer of a simulated transaction can afford; `Infinity` if it is free. */
export function gasAllowance(state: StateReader, tx: Transaction, env: ChainEnvironment): number {
  const price = env.rules.allowanceAtMaxFee
    ? tx.maxFeePerGas
    : effectiveGasPrice(tx, env.block.baseFee);
  if (price === 0n || tx.feePayer === undefined) return Infinity;
  const ctx = viewOf(state, env);
  const { token } = chooseFeeToken(ctx, tx, tx.feePayer);
  if (!hasTokenPrefix(token)) return Infinity;
  return Number((tip20(ctx, token).balances.at(tx.feePayer).read() * GAS_PRICE_SCALE) / price);
}

export function checkFeeBalance({ tx, ctx, options }: Run, fee: Fee): void {
  // A simulation reads the balance too, which leaves its slot warm.
  const balance = tip20(ctx, fee.token).balances.at(fee.payer).read();
  if (balance >= fee.max) return;
  // It needs no balance, but cannot choose among the fallback tokens without one.
  if (options.simulate && !(fee.isUnaffordable && ctx.rules.allowanceAtMaxFee)) return;
  const who = `${fee.payer === tx.sender ? "The sender" : "The sponsor"} ${shortHex(fee.payer)}`;
  // A token that the transaction names outranks the payer's preference.
  const prefer = tx.feeToken ? "" : "give it another fee token with `tempo.setFeeToken`, ";
  throw plainRefusal({
    reason: "InsufficientFeeTokenBalance",
    code: ErrorCode.transactionRejected,
    text: options.simulate
      ? `insufficient fee token balance: required ${fee.max}, but only have ${balance}`
      : `insufficient funds for gas * price + value: have ${balance} want ${fee.max}`,
    explanation: `${who} holds ${describeAmount(ctx, fee.token, balance)}, and ${formatCount(tx.gas)} gas may cost ${describeAmount(ctx, fee.token, fee.max)}. ${whyThisToken(ctx, fee)} Fund it with \`tempo.fund\`, ${prefer}or pass another \`feeToken\` or a \`feePayer\`.`,
  });
}

/** Takes the fee for the whole gas limit. `limitedKey` is the access key whose limit counts it. */
export function prechargeFee(
  { env, ctx, options }: Run,
  fee: Fee,
  limitedKey: Address | undefined,
): void {
  const { payer, token, precharge } = fee;
  if (precharge === 0n) return;
  rejectingReverts(
    () =>
      collectFeePreTx(ctx, payer, token, precharge, env.block.coinbase, options.dryRun ?? false),
    (revert) => feeNotCollected(ctx, fee, revert),
  );
  // V8 puts a function that is written straight into a property in its old generation, from where
  // this one would keep the whole run alive.
  const isFeeSlot = (address: Address, slot: bigint): boolean =>
    address === token
      ? slot === tip20(ctx, token).balances.at(payer).slot
      : address === ACCOUNT_KEYCHAIN &&
        limitedKey !== undefined &&
        slot === limitOf(ctx, payer, limitedKey, token).remaining.slot;
  env.earnsNoCredit = isFeeSlot;
}

/** Returns what the transaction did not use, and pays the validator. */
export function settleFee(
  { env, ctx }: Run,
  { payer, token, precharge }: Fee,
  gasUsed: number,
): bigint {
  if (precharge === 0n) return 0n;
  const spent = feeFor(gasUsed, env.gasPrice);
  rejectingReverts(
    () => collectFeePostTx(ctx, payer, token, spent, precharge - spent, env.block.coinbase),
    (revert) =>
      refusalFrom(
        revert,
        revert.message,
        `The fee could not be settled after the calls had run. ${revert.explanation ?? ""}`,
      ),
  );
  return spent;
}

/** The pool wants liquidity for the highest fee, not just for the one that is due. */
export function checkFeeLiquidity(view: Context, fee: Fee): void {
  const wanted = validatorToken(view, view.block.coinbase);
  if (fee.max === 0n || planFeeRoute(view, fee.token, wanted, fee.max)) return;
  throw noLiquidity(view, fee, `user token ${checksumAddress(fee.token)}`, fee.max);
}

function feeNotCollected(ctx: Context, fee: Fee, revert: Revert): Rejection {
  if (revert.errorName === "InsufficientLiquidity") {
    const wanted = validatorToken(ctx, ctx.block.coinbase);
    return noLiquidity(
      ctx,
      fee,
      `pair ${checksumAddress(fee.token)} -> ${checksumAddress(wanted)}`,
      fee.precharge,
    );
  }
  if (revert.errorName === "ContractPaused") {
    const data = { reason: "FeeTokenPaused", name: "FeeTokenPausedError" };
    return unusableFeeToken(ctx, fee, data, "is paused and cannot be used for fees");
  }
  const explanation = [revert.explanation?.replace(/\.?$/, "."), whyThisToken(ctx, fee)];
  return refusalFrom(revert, revert.message, explanation.filter(Boolean).join(" "));
}

function noLiquidity(ctx: Context, fee: Fee, subject: string, amount: bigint): Rejection {
  const from = describeToken(ctx, fee.token);
  const to = describeToken(ctx, validatorToken(ctx, ctx.block.coinbase));
  return refusal(
    "InsufficientAmmLiquidity",
    `insufficient liquidity in FeeAMM pool to swap fee tokens for ${subject} (required: ${amount})`,
    `The validator takes its fees in ${to}, and the ${from} -> ${to} pool cannot swap ${describeAmount(ctx, fee.token, amount)}. ${whyThisToken(ctx, fee)} Call \`tempo.addFeeLiquidity\` for it, or pass another \`feeToken\`.`,
  );
}
