// Random transactions of every form, on a chain with a contract that does what its calldata says.
import * as fc from "fast-check";
import { Hex } from "ox";

import { assemble, inMemory } from "../support/evm/bytecode.ts";
import {
  admin,
  alice,
  ALPHA_USD,
  bob,
  call,
  EXPIRING,
  rawChain,
  transfer,
} from "../support/raw-chain.ts";
import { RECIPIENTS } from "./key-steps.ts";
import { TOKENS } from "./observe.ts";

/** Deploys its calldata as init code that ends by stopping, and reverts if that fails. */
const RUNNER = `0x${"d4".repeat(20)}`;
/** Stores its second word at the slot of its first. */
export const STORE = `0x${"e5".repeat(20)}`;
export const ACCOUNTS = [admin.address, alice.address, bob.address, STORE, ...RECIPIENTS];

const REQUIRE = "PC 8 ADD JUMPI 0 0 REVERT JUMPDEST";
const CODE = {
  [RUNNER]: `CALLDATASIZE 0 0 CALLDATACOPY CALLDATASIZE 0 0 CREATE ${REQUIRE}`,
  [STORE]: "32 CALLDATALOAD 0 CALLDATALOAD SSTORE",
};

export async function chainWithContracts(hardfork) {
  const accounts = [admin, alice, bob].map(({ privateKey }) => privateKey);
  const chain = rawChain(hardfork, { accounts });
  for (const [address, code] of Object.entries(CODE)) {
    await chain.rpc("hardhat_setCode", address, Hex.fromBytes(assemble(code)));
  }
  return chain;
}

/** The same call from a frame further down, where a 64th of the gas is held back twice. */
function nested({ to, data }) {
  const input = Hex.toBytes(data);
  const code = assemble(inMemory(input), 0, 0, input.length, 0, 0, to, "GAS CALL", REQUIRE);
  return { to: RUNNER, data: Hex.fromBytes(code) };
}

export const token = fc.constantFrom(...TOKENS);
export const recipient = fc.constantFrom(...RECIPIENTS, bob.address);
const amount = fc.constantFrom(0n, 1n, 1_000n);

/** Few slots and values, so that slots are created, changed, cleared and restored. */
const storing = fc.tuple(fc.nat(1), fc.nat(2)).map((words) => ({
  to: STORE,
  data: Hex.concat(...words.map((word) => Hex.fromNumber(word, { size: 32 }))),
}));
const anyCall = fc.oneof(
  fc.tuple(token, amount, recipient).map((args) => transfer(...args)),
  fc.tuple(recipient, amount).map((args) => call(ALPHA_USD, "approve(address,uint256)", ...args)),
  storing,
  storing.map(nested),
  storing.map(nested).map(nested),
  recipient.map((to) => ({ to, data: `0x${"ff".repeat(300)}` })),
);

export const anyTransaction = fc.record({
  calls: fc.array(anyCall, { minLength: 1, maxLength: 3 }),
  feeToken: token,
  nonceKey: fc.constantFrom(0n, 0n, 1n, 2n, EXPIRING),
});

/** Adds the nonce, or the deadline that stands in for one. */
export async function withNonce({ rpc, view }, tx) {
  if (tx.nonceKey === EXPIRING) {
    const { timestamp, number } = await rpc("eth_getBlockByNumber", "pending", false);
    // The start, long past, tells equal transactions apart.
    return { ...tx, nonce: 0n, validAfter: Number(number), validBefore: Number(timestamp) + 20 };
  }
  const nonces = "0x4e4f4e4345000000000000000000000000000000";
  const nonce = await (tx.nonceKey === 0n
    ? rpc("eth_getTransactionCount", alice.address, "latest")
    : view(call(nonces, "getNonce(address,uint256)", alice.address, tx.nonceKey)));
  return { ...tx, nonce: BigInt(nonce) };
}
