import assert from "node:assert/strict";
import { it } from "node:test";

import { type Address, type Hex, zeroAddress } from "viem";

import { receivePolicyGuardAbi } from "../../src/protocol/abis/receive-policy-guard.ts";
import { tip20Abi } from "../../src/protocol/abis/tip20.ts";
import { tip403RegistryAbi } from "../../src/protocol/abis/tip403-registry.ts";
import { RECEIVE_POLICY_GUARD, TIP403_REGISTRY } from "../../src/protocol/addresses.ts";
import {
  call,
  createTestToken,
  eventOf,
  fixedKey,
  type Receipt,
  type Sender,
  testChain,
  testKey,
} from "./support.ts";

const [NOBODY, ANYBODY] = [0n, 1n];

// The figures are those of the node's `receive_policy_guard_gas_snapshots`, which has T10's prices.
it("uses the node's gas to set receive policies, block payments and claim them", async (t) => {
  const chain = testChain("T10");
  t.after(() => chain.node.close());
  const [admin, payer, returns, keeps, delegates, trustee, outsider, accepts] = Array.from(
    { length: 8 },
    (_, index) => chain.sender(testKey(index)),
  );
  const token = await createTestToken(admin, fixedKey(0x28));
  await admin.sendPlain(call(token, tip20Abi, "mint", payer.address, 30_000n));

  // A receipt holds its time, whose zero bytes would make a claim's calldata cheaper.
  await chain.request("evm_setNextBlockTimestamp", "0x7f7f7f01");

  const setPolicy = (account: Sender, senders: bigint, authority: Address) =>
    account.sendPlain(
      call(TIP403_REGISTRY, tip403RegistryAbi, "setReceivePolicy", senders, ANYBODY, authority),
    );
  const pay = (to: Sender, amount: bigint) =>
    payer.sendPlain(call(token, tip20Abi, "transfer", to.address, amount));
  const claim = (claimer: Sender, to: Sender, payment: Receipt) => {
    const receipt: Hex = eventOf(payment, receivePolicyGuardAbi, "TransferBlocked").receipt;
    return claimer.sendPlain(
      call(RECEIVE_POLICY_GUARD, receivePolicyGuardAbi, "claim", to.address, receipt),
    );
  };
  const gas = (receipts: Receipt[]) => receipts.map((receipt) => receipt.gasUsed);

  const policies = [
    await setPolicy(returns, NOBODY, zeroAddress),
    await setPolicy(keeps, NOBODY, keeps.address),
    await setPolicy(delegates, NOBODY, trustee.address),
    await setPolicy(accepts, ANYBODY, trustee.address),
  ];
  assert.deepEqual(gas(policies), [529_877, 530_117, 780_217, 780_229]);

  const payments = [
    await pay(returns, 1_000n),
    await pay(keeps, 2_000n),
    await pay(delegates, 3_000n),
    await pay(accepts, 4_000n),
  ];
  assert.deepEqual(gas(payments), [1_051_295, 304_707, 306_807, 289_158]);

  const claims = [
    await claim(payer, outsider, payments[0]),
    await claim(keeps, keeps, payments[1]),
    await claim(trustee, outsider, payments[2]),
  ];
  assert.deepEqual(gas(claims), [305_129, 303_181, 310_881]);
});
