import { artifacts, contract, FEE_BUDGET, keychain, slotOf, ZERO } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
async function withProbe(t) {
  const actors = await cast(t);
  const probe = await t.deploy("probe", actors.alice);
  const code = async (label, account) =>
    t.note(label, await t.node.rpc("eth_getCode", account.address, "latest"));
  return {
    ...actors,
    probe,
    code,
    as: (account) => contract(account.address, artifacts.Probe.abi),
  };
}

export default {
  async applying(t) {
    const { alice, bob, probe, code, as } = await withProbe(t);
    const carry = async (label, calls, ...list) =>
      t.ok(label, alice, calls, { authorizationList: await Promise.all(list) });
    await carry("a new account, then call it", as(bob).set(1, 1), t.delegation(bob, probe));
    await code("code", bob);
    await t.slots("its own storage", bob, slotOf(0, 1));
    await t.ok("call it later", alice, as(bob).set(1, 2));
    await carry("a used nonce is skipped", { to: alice }, t.delegation(bob, ZERO, { nonce: 0n }));
    await carry("another chain is skipped", { to: alice }, t.delegation(bob, ZERO, { chainId: 1 }));
    await code("still delegated", bob);
    await carry("clear it, for every chain", { to: bob }, t.delegation(bob, ZERO, { chainId: 0 }));
    await code("cleared", bob);
    t.note("nonce", Number(await t.nonce(bob)));
    const [p256, web] = [t.key("p256", "p256"), t.key("web", "webAuthn")];
    await carry(
      "P256 and WebAuthn authorities",
      as(web).see(),
      t.delegation(p256, probe),
      t.delegation(web, probe),
    );
    await code("P256 code", p256);
  },

  async "survives-a-revert"(t) {
    const { alice, bob, probe, code, as } = await withProbe(t);
    await t.fails("revert", "Refused", alice, as(bob).refuse(5), {
      authorizationList: [await t.delegation(bob, probe)],
    });
    await code("code", bob);
  },

  async "with-access-keys"(t) {
    const { alice, usd, bob, key, probe, code, as } = await withProbe(t);
    const next = async () => ({ nonce: (await t.nonce(alice)) + 1n });
    await t.setup(
      alice,
      { to: bob },
      { keyAuthorization: t.grant(alice, key, { limits: [FEE_BUDGET, [usd, 100]] }) },
    );
    await t.ok(
      "signed by a key",
      alice,
      { to: bob },
      { authorizationList: [await t.delegation(alice.via(key), probe, await next())] },
    );
    await code("is skipped", alice);
    await t.ok(
      "signed by the root",
      alice,
      { to: bob },
      { authorizationList: [await t.delegation(alice, probe, await next())] },
    );
    const through = (call) => as(alice).forward(call.to, call.data);
    await t.ok(
      "spending through the account's code",
      alice.via(key),
      through(usd.transfer(bob, 60)),
    );
    await t.fails(
      "is counted",
      "SpendingLimitExceeded",
      alice.via(key),
      through(usd.transfer(bob, 41)),
    );
    await t.fails(
      "a key cannot manage keys through it",
      "UnauthorizedCaller",
      alice.via(key),
      through(keychain.revokeKey(key)),
    );
    await t.ok("the root can", alice, through(keychain.revokeKey(key)));
  },

  async "to-a-precompile"(t) {
    const { alice, usd, bob } = await cast(t);
    const authorizationList = [await t.delegation(bob, usd)];
    await t.fails(
      "call",
      "*",
      alice,
      { to: bob, data: usd.totalSupply().data },
      { authorizationList, gas: 1_000_000n },
    );
  },
};
