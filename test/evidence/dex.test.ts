// The gas that Tempo's own node measured for DEX transactions.
import assert from "node:assert/strict";
import { test } from "node:test";

import { maxUint128, maxUint256 } from "viem";

import { storageCreditsAbi } from "../../src/protocol/abis/storage-credits.ts";
import { PATH_USD, STABLECOIN_DEX, STORAGE_CREDITS } from "../../src/protocol/addresses.ts";
import { createToken, dex, dexEvent, token, USD } from "../support/markets.ts";
import { call, type Call, testChain, testKey } from "./support.ts";

const LOT = 100n * USD;

/**
 * Gas at T6; then at T7 and T8 the gas, the DEX's own storage credits afterwards, and those of the
 * makers concerned.
 */
const LIFECYCLE = {
  "create the pair": [1_293_099, [1_295_799, 0], [1_295_899, 0]],
  "first bid": [2_595_385, [2_602_685, 0, 0], [1_830_985, 0, 0]],
  cancel: [304_741, [357_141, 7, 5], [346_241, 4, 2]],
  "bid on credits from a cancel": [2_075_413, [864_713, 3, 0], [842_813, 3, 0]],
  "bid behind another": [1_614_969, [1_619_869, 3, 0, 0], [1_089_369, 3, 0, 0]],
  "bid after another's cancel": [1_851_169, [1_856_169, 9, 0, 5], [1_084_469, 6, 0, 2]],
  "first ask": [2_348_185, [2_355_385, 9, 0], [1_583_685, 6, 0]],
  "buy part of an ask": [378_785, [381_085, 9, 0], [345_385, 6, 0]],
  withdraw: [54_654, [64_554, 10, 0], [49_754, 7, 0]],
  "buy a whole ask, exact in": [384_497, [431_997, 16, 5], [381_097, 10, 2]],
  "bid on credits from a fill": [1_828_213, [617_413, 12, 0], [595_513, 9, 0]],
  "buy a whole ask, exact out": [384_677, [432_177, 18, 5], [381_277, 12, 2]],
  "bid after another's fill": [1_851_169, [1_856_169, 18, 0, 5], [1_084_469, 12, 0, 2]],
  "flip bid": [2_351_043, [2_356_243, 18, 0], [1_334_443, 12, 0]],
  "fill a flip bid": [890_884, [925_884, 22, 0], [881_084, 16, 0]],
  "cancel the last of two": [294_241, [349_841, 26, 5, 1], [341_941, 18, 3, 1]],
  "bid on a credit from a link": [1_851_169, [1_617_569, 26, 0], [845_869, 18, 0]],
  "fill the first of two": [382_685, [425_485, 31, 6, 0], [382_685, 20, 3, 1]],
  "cancel the first of two": [297_041, [339_841, 36, 6, 0], [341_941, 22, 3, 1]],
};

for (const [column, hardfork] of (["T6", "T7", "T8"] as const).entries()) {
  test(`orders, swaps and cancels cost and earn what they do on Tempo at ${hardfork}`, async () => {
    const chain = testChain(hardfork);
    const users = Array.from({ length: 17 }, (_, index) => chain.sender(testKey(index)));
    const base = await createToken(users[0], "TEST", 0x62);
    for (const user of users.slice(1)) {
      await users[0].send(token(base).mint(user.address, 1_000n * LOT));
      await user.send([base, PATH_USD].map((t) => token(t).approve(STABLECOIN_DEX, maxUint256)));
    }

    const measured = {};
    async function measure(name: string, from: number, action: Call, makers = [from]) {
      const receipt = await users[from].sendPlain(action);
      const views = [
        call(STORAGE_CREDITS, storageCreditsAbi, "balanceOf", STABLECOIN_DEX),
        ...makers.map((maker) => dex.storageCredits(users[maker].address)),
      ];
      measured[name] =
        hardfork === "T6"
          ? receipt.gasUsed
          : [receipt.gasUsed, ...(await Promise.all(views.map(chain.read))).map(Number)];
      return receipt;
    }
    const bid = (tick: number, amount = LOT) => dex.place(base, amount, true, tick);
    const ask = (tick: number, amount = LOT) => dex.place(base, amount, false, tick);
    const buy = (spend: bigint) => dex.swapExactAmountIn(PATH_USD, base, spend, 0n);
    const sell = dex.swapExactAmountIn(base, PATH_USD, LOT, 0n);
    const place = async (maker: number, order: Call): Promise<bigint> =>
      dexEvent(await users[maker].sendPlain(order), "OrderPlaced").orderId;

    await measure("create the pair", 0, dex.createPair(base), []);
    await measure("first bid", 1, bid(0, 4n * LOT));
    await measure("cancel", 1, dex.cancel(1n));
    await measure("bid on credits from a cancel", 1, bid(-60));
    await place(15, bid(-120));
    await measure("bid behind another", 16, bid(-120), [16, 15]);
    await users[6].sendPlain(dex.cancel(await place(6, bid(-10))));
    await measure("bid after another's cancel", 7, bid(-70), [7, 6]);

    await measure("first ask", 2, ask(100, 4n * LOT));
    await measure("buy part of an ask", 8, buy(LOT), [2]);
    const proceeds = await chain.read(dex.balanceOf(users[2].address, PATH_USD));
    await measure("withdraw", 2, dex.withdraw(PATH_USD, proceeds));
    await place(3, ask(90));
    await measure("buy a whole ask, exact in", 8, buy(100_090_000n), [3]);
    await measure("bid on credits from a fill", 3, bid(-40));
    await place(4, ask(80));
    const buyLot = dex.swapExactAmountOut(PATH_USD, base, LOT, maxUint128);
    await measure("buy a whole ask, exact out", 8, buyLot, [4]);
    await measure("bid after another's fill", 7, bid(-80), [7, 4]);

    await measure("flip bid", 5, dex.placeFlip(base, LOT, true, 20, 30));
    await measure("fill a flip bid", 8, sell, [5]);

    await place(9, bid(-90));
    await measure("cancel the last of two", 10, dex.cancel(await place(10, bid(-90))), [10, 9]);
    await measure("bid on a credit from a link", 9, bid(-100));
    await place(13, bid(120));
    await place(14, bid(120));
    await measure("fill the first of two", 8, sell, [13, 14]);
    const first = await place(11, bid(110));
    await place(12, bid(110));
    await measure("cancel the first of two", 11, dex.cancel(first), [11, 12]);

    const expected = Object.entries(LIFECYCLE).map(([name, row]) => [name, row[column]]);
    assert.deepEqual(measured, Object.fromEntries(expected));
  });
}

/**
 * The T12 figures predate that fork's release, and fit an input price of 6 gas a word. TIP-1100
 * makes it 30 from T11, and both calls have five words.
 */
const DEARER_INPUT = 5 * (30 - 6);

/** A swap whose cost overflows, and an order that overflows its tick's total until T12 drops that. */
const OVERFLOWS = {
  T2: [868_708, 341_114],
  T3: [870_808, 341_114],
  T4: [870_608, 342_714],
  T6: [870_608, 342_814],
  T7: [877_808, 350_014],
  T8: [850_608, 77_014],
  T9: [850_608, 77_014],
  T12: [845_408 + DEARER_INPUT, 841_969 + DEARER_INPUT],
};

for (const [hardfork, expected] of Object.entries(OVERFLOWS)) {
  test(`a 128-bit overflow is noticed at the same point as on Tempo at ${hardfork}`, async () => {
    const chain = testChain(hardfork as keyof typeof OVERFLOWS);
    const [admin, ...users] = [0, 1, 2, 3, 4, 5, 6].map((index) => chain.sender(testKey(index)));
    const halves = [maxUint128 / 2n, maxUint128 - maxUint128 / 2n];
    async function fund(user: number, address, amount: bigint) {
      await admin.send(token(address).mint(users[user].address, amount));
      await users[user].sendPlain(token(address).approve(STABLECOIN_DEX, maxUint256));
    }

    const dear = await createToken(admin, "OASK", 0x63);
    for (const [user, amount] of halves.entries()) {
      await fund(user, dear, amount);
      await users[user].sendPlain(dex.place(dear, amount, false, 2000));
    }
    const buyAll = dex.swapExactAmountOut(PATH_USD, dear, maxUint128, maxUint128);
    await assert.rejects(chain.read(buyAll), { data: `0x4e487b71${"11".padStart(64, "0")}` });
    const swap = await users[2].sendPlain(buyAll, { reverts: true });

    const quote = await createToken(admin, "OQUOTE", 0x64);
    const cheap = await createToken(admin, "OBID", 0x65, { quote });
    const bids = [...halves, LOT];
    for (const [index, amount] of bids.entries()) {
      await fund(3 + index, quote, (amount * 98n + 99n) / 100n);
    }
    const bid = (index: number, reverts = false) =>
      users[3 + index].sendPlain(dex.place(cheap, bids[index], true, -2000), { reverts });
    await bid(0);
    await bid(1);
    const order = await bid(2, hardfork !== "T12");

    assert.deepEqual([swap.gasUsed, order.gasUsed], expected);
  });
}
