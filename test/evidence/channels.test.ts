// The gas that Tempo's own node measured for payment channels.
import assert from "node:assert/strict";
import { test } from "node:test";

import { PATH_USD, ZERO_ADDRESS } from "../../src/protocol/addresses.ts";
import { channelOf, channels, token, USD } from "../support/markets.ts";
import { type Call, fixedKey, type Sender, testChain, testKey } from "./support.ts";

/** At T6 and T7. */
const GAS = {
  "open the first channel": [791_625, 798_125],
  "open another": [294_425, 298_825],
  "top up": [46_805, 47_005],
  settle: [301_631, 301_831],
  "settle to a payee who holds nothing": [559_871, 562_171],
  close: [62_913, 80_913],
  "close after a settlement": [62_913, 80_913],
  "ask to close": [30_123, 30_323],
  "top up after asking to close": [48_680, 48_880],
  "open after a close": [294_425, 60_225],
};

for (const [column, hardfork] of (["T6", "T7"] as const).entries()) {
  test(`a channel's life costs what it does on Tempo at ${hardfork}`, async () => {
    const chain = testChain(hardfork);
    const [payer, payee, operator, stranger] = [0x11, 0x12, 0x13, 0x14].map((key) =>
      chain.sender(fixedKey(key)),
    );
    const funding = [payer, payee, operator].map((a) => token(PATH_USD).mint(a.address, 20n * USD));
    await chain.sender(testKey(0)).send(funding);

    const measured = {};
    async function send(from: Sender, action: Call, name?: string) {
      const receipt = await from.send(action);
      if (name) measured[name] = receipt.gasUsed;
      return receipt;
    }
    let salt = 0;
    async function open(name?: string, to = payee.address, via = ZERO_ADDRESS) {
      const terms = [to, via, PATH_USD, USD, fixedKey(++salt), ZERO_ADDRESS];
      const { descriptor, voucher } = channelOf(await send(payer, channels.open(...terms), name));
      return {
        topUp: (amount: bigint) => channels.topUp(descriptor, amount),
        requestClose: channels.requestClose(descriptor),
        settle: async (total: bigint) =>
          channels.settle(descriptor, total, await voucher(payer, total)),
        close: async (total: bigint) =>
          channels.close(descriptor, total, total, await voucher(payer, total)),
      };
    }

    await open("open the first channel");
    let channel = await open("open another");
    await send(payer, channel.topUp(250_000n), "top up");
    await send(payee, await channel.settle(400_000n), "settle");

    channel = await open(undefined, stranger.address, operator.address);
    await send(operator, await channel.settle(300_000n), "settle to a payee who holds nothing");

    channel = await open();
    await send(payee, await channel.close(700_000n), "close");

    channel = await open();
    await send(payee, await channel.settle(250_000n));
    await send(payee, await channel.close(650_000n), "close after a settlement");

    channel = await open();
    await send(payer, channel.requestClose, "ask to close");
    await send(payer, channel.topUp(100_000n), "top up after asking to close");

    channel = await open();
    await send(payee, await channel.close(500_000n));
    await open("open after a close");

    const expected = Object.entries(GAS).map(([name, row]) => [name, row[column]]);
    assert.deepEqual(measured, Object.fromEntries(expected));
  });
}
