import { concat, keccak256, slice } from "viem";
import { authorize, policies, registry, scope, TRANSFER, word } from "../toolkit/calls.ts";
import { cast } from "../toolkit/scenario.ts";
import { funder } from "../toolkit/signing.ts";

/** Gives keccak(funder, salt) the four zero bytes that registration asks for. */
const SALT = word("0xabf52baf");
const virtualAddress = (masterId, tag) => concat([masterId, `0x${"fd".repeat(10)}`, tag]);

export const t3 = {
  async forwarding(t) {
    const { alice, usd, key } = await cast(t);
    const master = t.named("master", funder);
    const masterId = slice(keccak256(concat([master.address, SALT])), 4, 8);
    const inbox = t.named("inbox", virtualAddress(masterId, "0x010203040506"));
    await t.fails(
      "before registration",
      "VirtualAddressUnregistered",
      alice,
      usd.transfer(inbox, 1),
    );
    await t.fails(
      "no proof of work",
      "ProofOfWorkFailed",
      master,
      registry.registerVirtualMaster(word(1)),
    );
    await t.ok("register", master, registry.registerVirtualMaster(SALT));
    await t.fails("twice", "MasterIdCollision", master, registry.registerVirtualMaster(SALT));
    for (const view of [
      "resolveRecipient",
      "resolveVirtualAddress",
      "isVirtualAddress",
      "decodeVirtualAddress",
    ]) {
      await t.read(view, registry[view](inbox));
      await t.read(`${view} of a plain account`, registry[view](alice));
    }
    await t.ok("transfer", alice, usd.transfer(inbox, 10));
    await t.ok("with a memo", alice, usd.transferWithMemo(inbox, 10, word(1)));
    await t.ok("mint", alice, usd.mint(inbox, 10));
    await t.ok("transferFrom", alice, [usd.approve(alice, 10), usd.transferFrom(alice, inbox, 10)]);
    await t.read("the master has it", usd.balanceOf(master));
    await t.read("the inbox has nothing", usd.balanceOf(inbox));
    await t.fails(
      "a policy cannot list it",
      "VirtualAddressNotAllowed",
      alice,
      policies.createPolicyWithAccounts(alice, 0, [inbox]),
    );
    await t.setup(alice, authorize(key, { scopes: [scope(usd, [TRANSFER, master])] }));
    await t.fails(
      "a scope sees the inbox, not the master",
      "CallNotAllowed",
      alice.via(key),
      usd.transfer(inbox, 1),
    );
  },
};
