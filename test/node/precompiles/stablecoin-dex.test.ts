// What changed in the DEX after T3, which anvil cannot check, and what its reverts say.
import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { concat, keccak256, maxUint128, pad, toFunctionSelector, toHex } from "viem";

import { stablecoinDexAbi } from "../../../src/protocol/abis/stablecoin-dex.ts";
import { PATH_USD, STABLECOIN_DEX } from "../../../src/protocol/addresses.ts";
import { dex, dexEvent, eventNames, market, token, USD } from "../../support/markets.ts";

const LOT = 100n * USD;

const slotOf = (key, base: bigint): bigint =>
  BigInt(keccak256(concat([pad(typeof key === "string" ? key : toHex(key)), pad(toHex(base))])));

async function words(m, slot: bigint, count: number): Promise<bigint[]> {
  const slots = Array.from({ length: count }, (_, i) => toHex(slot + BigInt(i)));
  const read = (at) => m.request("eth_getStorageAt", STABLECOIN_DEX, at, "latest");
  return (await Promise.all(slots.map(read))).map(BigInt);
}

const store = (m, slot: bigint, value: bigint) =>
  m.request("hardhat_setStorageAt", STABLECOIN_DEX, toHex(slot), pad(toHex(value)));

describe("pauses and policies", () => {
  it("refuses an order that would pay out a paused token from T4", async () => {
    for (const hardfork of ["T3", "T4"] as const) {
      const m = await market(hardfork);
      await m.admin.send(token(m.coin).pause());
      const bid = dex.place(m.coin, LOT, true, 0);
      if (hardfork === "T3") await m.alice.send(bid);
      else await m.refuses(m.alice, bid, "ContractPaused", /COIN is paused/);
    }
  });

  it("lets anyone cancel a bid whose maker may not receive its token from T4", async () => {
    for (const hardfork of ["T3", "T4"] as const) {
      const m = await market(hardfork);
      await m.alice.send(dex.place(m.coin, LOT, true, 10));
      await m.restrict(m.coin, { recipients: await m.policy("except", m.alice.address) });
      if (hardfork === "T3") {
        await m.refuses(m.bob, dex.cancelStaleOrder(1n), "OrderNotStale", /still allow/);
      } else {
        await m.bob.send(dex.cancelStaleOrder(1n));
        assert.equal(await m.read(dex.balanceOf(m.alice.address, PATH_USD)), 100_010_000n);
      }
    }
  });

  it("needs an allowance only before T5", async () => {
    for (const hardfork of ["T4", "T5"] as const) {
      const m = await market(hardfork);
      await m.alice.send(token(m.coin).approve(STABLECOIN_DEX, 0n));
      const ask = dex.place(m.coin, LOT, false, 0);
      if (hardfork === "T4") await m.refuses(m.alice, ask, "InsufficientAllowance");
      else await m.alice.send(ask);
    }
  });
});

describe("flip orders", () => {
  it("come back under a new id, and never at their own tick, before T5", async () => {
    const m = await market("T4");
    const sameTick = dex.placeFlip(m.coin, LOT, true, 10, 10);
    await m.refuses(m.alice, sameTick, "InvalidFlipTick", /tick 10 must flip above that tick/);
    await m.alice.send(dex.placeFlip(m.coin, LOT, true, 10, 20));
    const swap = await m.bob.send(dex.swapExactAmountIn(m.coin, PATH_USD, LOT, 0n));
    const { orderId, isBid, tick, flipTick } = dexEvent(swap, "OrderPlaced");
    assert.deepEqual([orderId, isBid, tick, flipTick], [2n, false, 20, 10]);
    await m.refuses(m.bob, dex.getOrder(1n), "OrderDoesNotExist", /filled or cancelled/);
  });

  for (const hardfork of ["T5", "T8", "T12"] as const) {
    it(`keep their id, and go to the back of the queue, at ${hardfork}`, async () => {
      const m = await market(hardfork);
      await m.alice.send(dex.placeFlip(m.coin, LOT, true, 10, 10));
      await m.carol.send(dex.place(m.coin, 2n * LOT, false, 10));
      const swap = await m.bob.send(dex.swapExactAmountIn(m.coin, PATH_USD, LOT, 0n));
      assert.deepEqual(eventNames(swap, stablecoinDexAbi), ["OrderFilled", "OrderFlipped"]);
      const { isBid, remaining, prev } = await m.read(dex.getOrder(1n));
      assert.deepEqual([isBid, remaining, prev], [false, LOT, 2n]);
      assert.deepEqual(await m.read(dex.getTickLevel(m.coin, 10, false)), [2n, 1n, 3n * LOT]);
      assert.deepEqual(await m.read(dex.getTickLevel(m.coin, 10, true)), [0n, 0n, 0n]);
      assert.equal(await m.read(dex.nextOrderId()), 3n);
    });
  }

  it("end with a log, and let the swap through, if the maker took the proceeds out", async () => {
    const m = await market("T12");
    const sellHalf = dex.swapExactAmountIn(m.coin, PATH_USD, LOT / 2n, 0n);
    await m.alice.send(dex.placeFlip(m.coin, LOT, true, 0, 10));
    await m.bob.send(sellHalf);
    await m.alice.send(dex.withdraw(m.coin, LOT / 2n));
    const { reason } = dexEvent(await m.bob.send(sellHalf), "FlipFailed");
    assert.equal(reason, toFunctionSelector("InsufficientBalance()"));
    assert.equal(await m.read(dex.balanceOf(m.alice.address, m.coin)), LOT / 2n);
    await m.refuses(m.bob, dex.getOrder(1n), "OrderDoesNotExist");
  });
});

describe("packed orders", () => {
  it("take the three slots of TIP-1087", async () => {
    const m = await market("T8");
    await m.alice.send([dex.createPair(await m.issue("OTHER", 2)), dex.createPair(m.coin)]);
    await m.alice.send([
      dex.placeFlip(m.coin, LOT, true, -10, 20),
      dex.place(m.coin, LOT, true, -10),
    ]);
    // From the high end: version, two spare bytes, book index, flip tick, tick, flags, maker.
    const header = concat(["0x02", "0x0000", "0x00000001", "0x0014", "0xfff6", "0x03"]);
    assert.deepEqual(await words(m, slotOf(1n, 1n), 4), [
      BigInt(concat([header, m.alice.address])),
      (LOT << 128n) | LOT,
      2n << 128n,
      0n,
    ]);
    const key = keccak256(concat([m.coin, PATH_USD]));
    assert.deepEqual(await m.read(dex.bookIndexForKey(key)), [true, 1]);
    assert.equal(await m.read(dex.bookKeyForIndex(1)), key);
    await m.refuses(m.bob, dex.bookKeyForIndex(2), "PairDoesNotExist", /there are 2/);
  });

  it("live beside the books and orders that T7 left, as on a forked network", async () => {
    const [old, m] = [await market("T7"), await market("T8")];
    const key = keccak256(concat([m.coin, PATH_USD]));
    const [book, first] = [slotOf(key, 0n), slotOf(1n, 1n)];
    for (const { alice } of [old, m]) await alice.send(dex.placeFlip(m.coin, LOT, true, 0, 10));
    for (const [start, count] of [
      [book, 5],
      [first, 6],
    ] as const) {
      const values = await words(old, start, count);
      for (const [i, value] of values.entries()) await store(m, start + BigInt(i), value);
    }
    assert.deepEqual(await m.read(dex.bookIndexForKey(key)), [false, 0]);
    assert.deepEqual(await m.read(dex.getOrder(1n)), await old.read(dex.getOrder(1n)));

    await m.carol.send(dex.place(m.coin, LOT, true, 0));
    const keyed = await words(m, slotOf(2n, 1n), 4);
    assert.deepEqual([keyed[0] >> 248n, keyed[3]], [1n, BigInt(key)]);
    assert.equal((await m.read(dex.getOrder(1n))).next, 2n);

    await m.bob.send([dex.setBookIndex(0), dex.swapExactAmountIn(m.coin, PATH_USD, LOT, 0n)]);
    const [header, , ...rest] = await words(m, first, 6);
    assert.deepEqual([header >> 248n, rest], [2n, [0n, 0n, 0n, 0n]]);
    assert.equal(await m.read(dex.storageCredits(m.alice.address)), 4n);
    await m.carol.send(dex.cancel(2n));
    assert.deepEqual(await words(m, slotOf(2n, 1n), 4), [0n, 0n, 0n, 0n]);
  });
});

describe("quotes", () => {
  // Each bid pays 100,006,000 × 1.0001 = 100,016,000.6, rounded down; both at once would pay 1 more.
  const size = 100_006_000n;
  for (const [hardfork, quoted] of [
    ["T11", 200_032_001n],
    ["T12", 200_032_000n],
  ] as const) {
    it(`${hardfork === "T12" ? "match" : "can exceed"} a swap at ${hardfork}`, async () => {
      const m = await market(hardfork);
      await m.alice.send([1, 2].map(() => dex.place(m.coin, size, true, 10)));
      const trade = [m.coin, PATH_USD, 2n * size];
      assert.equal(await m.read(dex.quoteSwapExactAmountIn(...trade)), quoted);
      const tooMuch = dex.swapExactAmountIn(...trade, 200_032_001n);
      await m.refuses(m.bob, tooMuch, "InsufficientOutput", /buys 200\.032 pathUSD/);
      await m.bob.send(dex.swapExactAmountIn(...trade, 200_032_000n));
    });
  }

  it("match swaps over three books and many ticks at T12", async () => {
    const m = await market("T12");
    const child = await m.issue("CHILD", 2, { quote: m.coin });
    const cousin = await m.issue("COUSIN", 3);
    for (const base of [child, m.coin, cousin]) {
      const ticks = [-2000, -260, 10, 10, 10, 260, 2000];
      const orders = (isBid) => ticks.map((tick) => dex.place(base, size + 7n, isBid, tick));
      for (const isBid of [true, false]) await m.alice.send(orders(isBid));
    }
    for (const [from, to] of [
      [child, cousin],
      [cousin, child],
    ]) {
      const holdings = () => Promise.all([from, to].map((each) => m.balance(each, m.bob)));
      const [hadFrom, hadTo] = await holdings();
      const gain = await m.read(dex.quoteSwapExactAmountIn(from, to, 333_333_333n));
      await m.bob.send(dex.swapExactAmountIn(from, to, 333_333_333n, 0n));
      const cost = await m.read(dex.quoteSwapExactAmountOut(from, to, 222_222_222n));
      await m.bob.send(dex.swapExactAmountOut(from, to, 222_222_222n, maxUint128));
      assert.deepEqual(await holdings(), [
        hadFrom - 333_333_333n - cost,
        hadTo + gain + 222_222_222n,
      ]);
    }
  });

  it("sum a tick's orders at T12, and store no total", async () => {
    const m = await market("T12");
    await m.alice.send([1n, 2n, 4n].map((lots) => dex.place(m.coin, lots * LOT, false, 0)));
    await m.alice.send(dex.cancel(2n));
    await m.bob.send(dex.swapExactAmountOut(PATH_USD, m.coin, 30n * USD, maxUint128));
    assert.deepEqual(await m.read(dex.getTickLevel(m.coin, 0, false)), [1n, 3n, 470n * USD]);
    const asks = slotOf(keccak256(concat([m.coin, PATH_USD])), 0n) + 3n;
    assert.deepEqual(await words(m, slotOf(0n, asks), 2), [(3n << 128n) | 1n, 0n]);
  });
});

it("explains its reverts with symbols and amounts", async () => {
  const m = await market("T12");
  const refuses = (action, name, why) => m.refuses(m.bob, action, name, why);
  const buy = (amount) => dex.swapExactAmountOut(PATH_USD, m.coin, amount, LOT);
  await refuses(buy(LOT), "PairDoesNotExist", /COIN\/pathUSD has no book yet/);
  await m.alice.send(dex.place(m.coin, LOT, false, 100));

  await refuses(buy(2n * LOT), "InsufficientLiquidity", /only 100\.00 COIN.* buys 200\.00 COIN/);
  await refuses(buy(LOT), "MaxInputExceeded", /costs 100\.10 pathUSD.* is 100\.00 pathUSD/);
  const sell = dex.quoteSwapExactAmountIn(m.coin, PATH_USD, USD);
  await refuses(sell, "InsufficientLiquidity", /has no bids, and this trade sells 1\.00 COIN/);
  await refuses(dex.place(m.coin, USD, true, 0), "BelowMinimumOrderSize", /1\.00 COIN.*100\.00/);
  await refuses(dex.place(m.coin, LOT, true, 5), "InvalidTick", /5 is not a multiple of 10/);
  await refuses(dex.place(m.coin, LOT, true, 2010), "TickOutOfBounds", /-2000 to 2000/);
  await refuses(dex.priceToTick(97_990), "TickOutOfBounds", /98000 to 102000/);
  await refuses(dex.cancel(1n), "Unauthorized", /order 1 belongs to 0x7099…79c8/);
  await refuses(dex.cancel(9n), "OrderDoesNotExist", /order 9 was never placed/);
  await refuses(dex.withdraw(m.coin, USD), "InsufficientBalance", /has 0\.00 COIN in the DEX/);
  await refuses(dex.createPair(m.coin), "PairAlreadyExists", /COIN\/pathUSD/);
});
