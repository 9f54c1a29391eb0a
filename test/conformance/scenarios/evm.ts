import { getContractAddress } from "viem";
import { artifacts, slotOf, word } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
import { funder } from "../toolkit/signing.ts";

/** Creation code for a contract of `size` zero bytes. */
const blank = (size) => `0x61${size.toString(16).padStart(4, "0")}6000f3`;

async function withProbe(t) {
  const alice = await t.user("alice");
  return { alice, probe: await t.deploy("probe", alice) };
}

export default {
  async deploy(t) {
    const alice = await t.user("alice");
    const probe = await t.nextContract("probe", alice);
    await t.ok("as a first transaction", alice, { data: artifacts.Probe.bytecode });
    await t.read("code size", probe.context(probe));
    const second = await t.nextContract("second", alice);
    await t.ok("create and call in one batch", alice, [
      { data: artifacts.Probe.bytecode },
      second.set(1, 1),
    ]);
    await t.ok("one byte", alice, { data: blank(1) });
    await t.ok("a thousand bytes", alice, { data: blank(1000) });
    await t.fails(
      "code deposit out of gas",
      "empty",
      alice,
      { data: blank(1000) },
      { gas: 1_000_000n },
    );
    await t.fails("a later call fails", "Refused", alice, [{ data: blank(1) }, probe.refuse(5)]);
    t.note("nonce", Number(await t.nonce(alice)));
    const dave = await t.user("dave");
    await t.ok("first transaction, on a nonce lane", dave, { data: blank(1) }, { nonceKey: 3n });
    t.note("protocol nonce after the lane", Number(await t.nonce(dave)));
  },

  async storage(t) {
    const { alice, probe } = await withProbe(t);
    await t.ok("new slot", alice, probe.set(1, 5));
    await t.ok("overwrite", alice, probe.set(1, 6));
    await t.ok("same value", alice, probe.set(1, 6));
    await t.slots("slot", probe, slotOf(0, 1));
    await t.ok("clear", alice, probe.set(1, 0));
    await t.ok("set and clear in one batch", alice, [probe.set(2, 1), probe.set(2, 0)]);
    await t.ok("warm across calls", alice, [probe.set(3, 1), probe.set(3, 2), probe.set(3, 3)]);
    const accessList = [{ address: probe.address, storageKeys: [word(slotOf(0, 3))] }];
    await t.ok("access list", alice, probe.set(3, 4), { accessList });
    await t.fails("out of gas", "empty", alice, probe.set(4, 1), { gas: 200_000n });
  },

  async "inner-creation"(t) {
    const { alice, probe } = await withProbe(t);
    t.named("child", getContractAddress({ from: probe.address, nonce: 1n }));
    await t.ok("CREATE", alice, probe.spawn(blank(100), 0));
    await t.ok("CREATE2", alice, probe.spawn(blank(100), 1));
    await t.ok("CREATE2 collision", alice, probe.spawn(blank(100), 1), { gas: 2_000_000n });
  },

  async "calling-precompiles"(t) {
    const { alice, usd, bob } = await cast(t);
    const probe = await t.deploy("probe", alice);
    await t.setup(alice, usd.transfer(probe, 100));
    const { data } = usd.transfer(bob, 1);
    await t.ok("call", alice, probe.attempt(0, usd, data));
    await t.ok("caught revert", alice, probe.attempt(0, usd, usd.transfer(bob, 1000).data));
    await t.ok("static view", alice, probe.attempt(1, usd, usd.balanceOf(bob).data));
    await t.ok("static write", alice, probe.attempt(1, usd, data));
    await t.ok("delegatecall", alice, probe.attempt(2, usd, data));
    await t.ok("one wei to an account", alice, probe.attempt(3, bob, "0x"));
    await t.fails("out of gas inside a token", "empty", alice, usd.transfer(t.key("new"), 1), {
      gas: 100_000n,
    });
    await t.read("a token seen from the EVM", probe.context(usd));
    await t.read("an account seen from the EVM", probe.context(alice));
  },

  async "intrinsic-gas"(t) {
    const [alice, bob] = [await t.user("alice"), t.key("bob")];
    await t.fails(
      "first transaction, too little",
      "intrinsic-gas",
      alice,
      { to: bob },
      { gas: 270_999n },
    );
    await t.ok("first transaction, just enough", alice, { to: bob }, { gas: 271_000n });
    await t.ok("bare call", alice, { to: bob }, { gas: 21_000n });
    await t.ok("three calls", alice, [{ to: bob }, { to: bob }, { to: bob }]);
    await t.ok("calldata floor", alice, { to: bob, data: `0x${"ff00".repeat(500)}` });
    await t.fails("native value", "value-transfer", alice, { to: bob, value: 1n });
  },

  async "ethereum-envelopes"(t) {
    // Sent by the funder because anvil wants a native balance for these. Its fee token is a matter
    // of genesis, so the fee log is left out.
    const { probe } = await withProbe(t);
    for (const [i, envelope] of ["legacy", "eip1559"].entries()) {
      const { receipt } = await t.send(funder, probe.set(i + 1, 1), { envelope });
      t.note(
        envelope,
        { status: receipt.status, type: receipt.type, logs: receipt.logs.length },
        Number(receipt.gasUsed),
      );
    }
  },
};
