import { maxUint128, type Hex } from "viem";
import { dex } from "../../conformance/toolkit/calls.ts";
import { USD, type Actor, type Operation, type World } from "../world.ts";

/** Few ticks, so that orders queue; on both sides of bitmap words; and the two ends. */
const TICKS = [-2000, -520, -260, -250, -10, -10, 0, 0, 0, 10, 10, 250, 260, 1030, 2000];

const anyTick = (w: World) =>
  w.random.percent(97) ? w.random.pick(TICKS) : w.random.pick([5, -2010, 2010, 32767]);

const anyBase = (w: World) =>
  w.random.percent(96) ? w.random.pick([...w.quotes.keys()]) : w.anyToken();

function orderSize(w: World): bigint {
  if (w.random.percent(4)) return w.random.pick([100n * USD - 1n, maxUint128]);
  return w.random.percent(30) ? 100n * USD : w.random.between(100n * USD, 400n * USD);
}

function tradeSize(w: World): bigint {
  if (w.random.percent(4)) return w.random.pick([0n, 1n, maxUint128]);
  return w.random.percent(25) ? 100n * USD : w.random.between(1n, 450n * USD);
}

/** Mostly a token and its quote token, in either order; else any two, which may need hops. */
function anyPair(w: World): [Hex, Hex] {
  if (w.random.percent(25)) return [w.anyToken(), w.anyToken()];
  const [base, quote] = w.random.pick([...w.quotes]);
  return w.random.percent(50) ? [base, quote] : [quote, base];
}

function anyOrder(w: World, maker?: Actor): bigint | undefined {
  if (w.random.percent(8)) return w.random.between(0n, 300n);
  const orders = [...w.orders].filter(([, by]) => !maker || by === maker.address);
  return orders.length > 0 ? w.random.pick(orders)[0] : undefined;
}

export const dexOperations: Operation[] = [
  {
    weight: 50,
    build: (w) => dex.place(anyBase(w), orderSize(w), w.random.percent(50), anyTick(w)),
  },
  {
    weight: 14,
    build(w) {
      const [low, high] = [anyTick(w), anyTick(w)].sort((a, b) => a - b);
      const isBid = w.random.percent(50);
      const ticks = isBid === w.random.percent(95) ? [low, high] : [high, low];
      return dex.placeFlip(anyBase(w), orderSize(w), isBid, ...ticks);
    },
  },
  {
    weight: 25,
    build(w) {
      const amount = tradeSize(w);
      return dex.swapExactAmountIn(...anyPair(w), amount, w.random.percent(90) ? 0n : amount);
    },
  },
  {
    weight: 25,
    build(w) {
      const amount = tradeSize(w);
      const most = w.random.percent(90) ? maxUint128 : amount;
      return dex.swapExactAmountOut(...anyPair(w), amount, most);
    },
  },
  {
    weight: 14,
    build(w, actor) {
      const id = anyOrder(w, actor);
      return id === undefined ? undefined : dex.cancel(id);
    },
  },
  { weight: 3, build: (w) => dex.cancelStaleOrder(anyOrder(w) ?? 0n) },
  {
    weight: 12,
    async build(w, actor) {
      const token = w.anyToken();
      const held = await w.read(dex.balanceOf(actor.address, token));
      return dex.withdraw(token, w.random.percent(40) ? held : w.random.between(0n, held + 1n));
    },
  },
  { weight: 1, build: (w) => dex.createPair(w.anyToken()) },
  { weight: 5, build: (w) => dex.quoteSwapExactAmountIn(...anyPair(w), tradeSize(w)) },
  { weight: 5, build: (w) => dex.quoteSwapExactAmountOut(...anyPair(w), tradeSize(w)) },
  { weight: 2, build: (w) => dex.getOrder(anyOrder(w) ?? 0n) },
  { weight: 2, build: (w) => dex.getTickLevel(anyBase(w), anyTick(w), w.random.percent(50)) },
];
