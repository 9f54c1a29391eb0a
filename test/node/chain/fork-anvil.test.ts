// anvil runs Tempo's own precompiles, so state that it wrote proves our storage layout.
import assert from "node:assert/strict";
import { after, it } from "node:test";

import {
  decodeFunctionResult,
  encodeFunctionData,
  keccak256,
  maxUint64,
  pad,
  toFunctionSelector,
  toHex,
  zeroHash,
} from "viem";
import { Abis, Account, Addresses } from "viem/tempo";

import { createTempoNode } from "../../../src/node/index.ts";
import { startAnvil } from "../../support/anvil.ts";
import { devAccount } from "../../support/node.ts";

const anvil = await startAnvil({ hardfork: "T3" });
after(() => anvil.stop());

const contract =
  (to, abi) =>
  (functionName, ...args) => ({ to, data: encodeFunctionData({ abi, functionName, args }) });
const { pathUsd, stablecoinDex } = Addresses;
const path = contract(pathUsd, Abis.tip20);
const factory = contract(Addresses.tip20Factory, Abis.tip20Factory);
const policies = contract(Addresses.tip403Registry, Abis.tip403Registry);
const keychain = contract(Addresses.accountKeychain, Abis.accountKeychain);
const dex = contract(stablecoinDex, Abis.stablecoinDex);
const amm = contract(Addresses.feeManager, Abis.feeAmm);

const [owner, taker, shop, barred] = ["0x01", "0x02", "0x03", "0x04"].map((key) =>
  Account.fromSecp256k1(pad(key)),
);
const key = Account.fromP256(pad("0x05"), { access: owner });
const rpc = (node, method, ...params) => node.request({ method, params });
const USD = 1_000_000n;
const PRICE = 20_000_000_000n;
let clock = Math.floor(Date.now() / 1000) + 1_000;

/** Signs once, sends to each node for a block at the same time, and returns what each made of it. */
async function send(nodes, account, calls, { feeToken = pathUsd, later = 1 } = {}) {
  const nonce = Number(await rpc(anvil, "eth_getTransactionCount", account.address, "latest"));
  const fees = { gas: 10_000_000n, maxFeePerGas: PRICE, maxPriorityFeePerGas: PRICE, feeToken };
  const raw = await account.signTransaction({
    type: "tempo",
    chainId: 31337,
    nonce,
    calls,
    ...fees,
  });
  clock += later;
  const outcomes = [];
  for (const node of nodes) {
    await rpc(node, "evm_setNextBlockTimestamp", clock);
    const { status, gasUsed, logs } = await rpc(node, "eth_sendRawTransactionSync", raw);
    outcomes.push({
      status,
      gasUsed,
      logs: logs.map(({ address, topics, data }) => ({ address, topics, data })),
    });
  }
  return outcomes;
}

async function setUp(account, calls) {
  const [{ status }] = await send([anvil], account, calls);
  assert.equal(status, "0x1");
}

it("a fork of anvil gives the next transactions the results and gas that anvil gives them", async () => {
  const data = await rpc(
    anvil,
    "eth_call",
    factory("getTokenAddress", owner.address, zeroHash),
    "latest",
  );
  const token = decodeFunctionResult({
    abi: Abis.tip20Factory,
    functionName: "getTokenAddress",
    data,
  });
  const usd = contract(token, Abis.tip20);
  const restrictions = {
    expiry: maxUint64,
    enforceLimits: true,
    limits: [
      { token, amount: 100n * USD, period: 3_600n },
      { token: pathUsd, amount: 10n * USD, period: 0n },
    ],
    allowAnyCalls: false,
    allowedCalls: [
      {
        target: token,
        selectorRules: [
          {
            selector: toFunctionSelector("transfer(address,uint256)"),
            recipients: [shop.address, barred.address],
          },
        ],
      },
    ],
  };

  await setUp(
    devAccount(0),
    [owner, taker].map(({ address }) => path("transfer", address, 10_000n * USD)),
  );
  await setUp(owner, [
    factory(
      "createToken",
      "A name that is too long for one storage slot",
      "LONG",
      "USD",
      pathUsd,
      owner.address,
      zeroHash,
    ),
    usd("grantRole", keccak256(toHex("ISSUER_ROLE")), owner.address),
    usd("mint", owner.address, 10_000n * USD),
    policies("createPolicyWithAccounts", owner.address, 1, [barred.address]),
    usd("changeTransferPolicyId", 2n),
    amm("mint", token, pathUsd, 100n * USD, owner.address),
  ]);
  await setUp(owner, [
    usd("approve", stablecoinDex, maxUint64),
    dex("place", token, 200n * USD, false, 10),
    dex("placeFlip", token, 100n * USD, false, 0, -10),
    dex("place", token, 150n * USD, false, 10),
  ]);
  await setUp(owner, [keychain("authorizeKey", key.accessKeyAddress, 1, restrictions)]);
  await setUp(key, [usd("transfer", shop.address, 50n * USD)]);

  await assert.rejects(
    rpc(createTempoNode({ forking: { url: anvil.url } }), "eth_chainId"),
    /tempo\.hardfork/,
  );
  const fork = createTempoNode({
    hardfork: "T3",
    throwOnTransactionFailures: false,
    forking: { url: anvil.url },
  });
  await rpc(fork, "eth_chainId");

  const steps = [
    ["a payment within the limit", true, key, [usd("transfer", shop.address, 30n * USD)]],
    ["one past what is left", false, key, [usd("transfer", shop.address, 21n * USD)]],
    ["one outside the scopes", false, key, [usd("transfer", taker.address, 1n)]],
    ["one that the policy bars", false, key, [usd("transfer", barred.address, 1n)]],
    [
      "one in the next period, with its fee in the token",
      true,
      key,
      [usd("transfer", shop.address, 90n * USD)],
      { later: 3_600, feeToken: token },
    ],
    [
      "a swap through three orders",
      true,
      taker,
      [
        path("approve", stablecoinDex, maxUint64),
        dex("swapExactAmountOut", pathUsd, token, 350n * USD, 400n * USD),
      ],
    ],
    [
      "cancelling an order that is partly filled",
      true,
      owner,
      [dex("cancel", 3n), dex("withdraw", token, 100n * USD), usd("name")],
    ],
    [
      "changing the key",
      true,
      owner,
      [
        keychain("removeAllowedCalls", key.accessKeyAddress, token),
        keychain("revokeKey", key.accessKeyAddress),
      ],
    ],
  ];
  for (const [name, succeeds, account, calls, options] of steps) {
    const [theirs, ours] = await send([anvil, fork], account, calls, options);
    assert.equal(theirs.status, succeeds ? "0x1" : "0x0", name);
    assert.deepEqual(ours, theirs, name);
  }
});
