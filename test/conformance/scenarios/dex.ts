import { dex } from "../toolkit/calls.ts";

const LOT = 100_000_000n;
const [BID, ASK] = [true, false];

/** A market between two new tokens. One order is placed and cancelled, since a chain's first costs extra gas. */
async function market(t) {
  const [maker, taker] = [await t.user("maker"), await t.user("taker")];
  const quote = await t.token("quote", maker, [maker, taker]);
  const base = await t.token("base", maker, [maker, taker], { quote });
  const spare = await t.token("spare", maker, [maker], { quote });
  for (const who of [maker, taker])
    await t.setup(
      who,
      [quote, base, spare].map((token) => token.approve(dex, 100n * LOT)),
    );
  const first = await t.get(dex.nextOrderId());
  await t.setup(maker, [dex.place(spare, LOT, ASK, 0), dex.cancel(first)]);
  const orders = [1, 2, 3, 4].map((n) => t.id("order", `order${n}`, first + BigInt(n)));
  return { maker, taker, quote, base, spare, orders };
}

export default {
  async orders(t) {
    const { maker, taker, quote, base, orders } = await market(t);
    await t.ok("create the pair", maker, dex.createPair(base));
    await t.fails("twice", "PairAlreadyExists", maker, dex.createPair(base));
    await t.fails("too small", "BelowMinimumOrderSize", maker, dex.place(base, LOT - 1n, ASK, 0));
    await t.fails("off the tick grid", "InvalidTick", maker, dex.place(base, LOT, ASK, 5));
    await t.fails("tick out of range", "TickOutOfBounds", maker, dex.place(base, LOT, ASK, 2010));
    await t.ok("bid", maker, dex.place(base, LOT, BID, -10));
    await t.read("order", dex.getOrder(orders[0]));
    await t.fails("cancel someone else's", "Unauthorized", taker, dex.cancel(orders[0]));
    await t.ok("cancel", maker, dex.cancel(orders[0]));
    await t.read("refund stays in the DEX", dex.balanceOf(maker, quote));
    await t.ok("withdraw", maker, dex.withdraw(quote, 1000));
  },

  async swaps(t) {
    const { maker, taker, quote, base, orders } = await market(t);
    await t.ok("two asks", maker, [dex.place(base, LOT, ASK, 100), dex.place(base, LOT, ASK, 10)]);
    await t.read("quote in", dex.quoteSwapExactAmountIn(quote, base, 150_000_001n));
    await t.read("quote out", dex.quoteSwapExactAmountOut(quote, base, 150_000_001n));
    await t.fails(
      "slippage",
      "InsufficientOutput",
      taker,
      dex.swapExactAmountIn(quote, base, 1_000_000n, 1_000_000n),
    );
    await t.ok(
      "exact in, across levels",
      taker,
      dex.swapExactAmountIn(quote, base, 150_000_001n, 0),
    );
    await t.fails(
      "input cap",
      "MaxInputExceeded",
      taker,
      dex.swapExactAmountOut(quote, base, 1_000_001n, 1_000_001n),
    );
    await t.ok("exact out", taker, dex.swapExactAmountOut(quote, base, 1_000_001n, LOT));
    await t.fails(
      "book too thin",
      "InsufficientLiquidity",
      taker,
      dex.swapExactAmountOut(quote, base, LOT, 2n * LOT),
    );
    await t.read("what is left", dex.getOrder(orders[0]));
    await t.read("maker proceeds", dex.balanceOf(maker, quote));
  },

  async "flip-orders"(t) {
    const { maker, taker, quote, base, orders } = await market(t);
    await t.fails(
      "a bid must flip upwards",
      "InvalidFlipTick",
      maker,
      dex.placeFlip(base, LOT, BID, 10, 0),
    );
    await t.fails(
      "not onto its own tick",
      "InvalidFlipTick",
      maker,
      dex.placeFlip(base, LOT, BID, 10, 10),
    );
    await t.fails(
      "flip tick off the grid",
      "InvalidFlipTick",
      maker,
      dex.placeFlip(base, LOT, BID, -10, 15),
    );
    await t.ok("place", maker, dex.placeFlip(base, LOT, BID, -10, 10));
    await t.ok(
      "a partial fill does not flip",
      taker,
      dex.swapExactAmountIn(base, quote, LOT / 2n, 0),
    );
    await t.ok("the rest flips it", taker, dex.swapExactAmountIn(base, quote, LOT / 2n, 0));
    await t.read("the filled order", dex.getOrder(orders[0]));
    await t.read("the flipped order", dex.getOrder(orders[1]));
    await t.ok("flip it back", taker, dex.swapExactAmountOut(quote, base, LOT, 2n * LOT));
    await t.read("the spread", dex.balanceOf(maker, quote));
    await t.ok("cancel", maker, dex.cancel(orders[2]));
  },
};
