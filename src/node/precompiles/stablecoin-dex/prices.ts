import type { Revert } from "../../../protocol/abi/revert.ts";
import { dexErrors } from "./interface.ts";

/** The price of a base token is (PRICE_SCALE + tick) / PRICE_SCALE quote tokens. */
export const PRICE_SCALE = 100_000;
export const MIN_TICK = -2_000;
export const MAX_TICK = 2_000;
export const TICK_SPACING = 10;

type Rounding = "down" | "up";

function scaled(amount: bigint, times: number, over: number, rounding: Rounding): bigint {
  return (amount * BigInt(times) + BigInt(rounding === "up" ? over - 1 : 0)) / BigInt(over);
}

export function baseToQuote(amount: bigint, tick: number, rounding: Rounding): bigint {
  return scaled(amount, PRICE_SCALE + tick, PRICE_SCALE, rounding);
}

export function quoteToBase(amount: bigint, tick: number, rounding: Rounding): bigint {
  return scaled(amount, PRICE_SCALE, PRICE_SCALE + tick, rounding);
}

/** `offGrid` makes the error, which is another one for a flip tick. */
function requireOnGrid(tick: number, offGrid: () => Revert): void {
  if (tick % TICK_SPACING !== 0) {
    throw offGrid().because(`tick ${tick} is not a multiple of ${TICK_SPACING}`);
  }
}

export function requireValidTick(
  tick: number,
  offGrid: () => Revert = dexErrors.InvalidTick,
): void {
  if (tick < MIN_TICK || tick > MAX_TICK) {
    throw dexErrors
      .TickOutOfBounds(tick)
      .because(`tick ${tick} is outside ${MIN_TICK} to ${MAX_TICK}, the prices 0.98 to 1.02`);
  }
  requireOnGrid(tick, offGrid);
}

/** Unlike an order's tick, this one may lie out of bounds. */
export function tickToPrice(tick: number): number {
  requireOnGrid(tick, dexErrors.InvalidTick);
  return PRICE_SCALE + tick;
}

export function priceToTick(price: number): number {
  const tick = price - PRICE_SCALE;
  if (tick < MIN_TICK || tick > MAX_TICK) {
    throw dexErrors
      .TickOutOfBounds(Number(BigInt.asIntN(16, BigInt(tick))))
      .because(`price ${price} is outside ${PRICE_SCALE + MIN_TICK} to ${PRICE_SCALE + MAX_TICK}`);
  }
  requireOnGrid(tick, dexErrors.InvalidTick);
  return tick;
}
