import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { KeyAuthorization } from "ox/tempo";
import { encodeErrorResult, encodeFunctionData, parseAbi, toRlp } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { Account } from "viem/tempo";

import { openSandbox } from "../../support/sandbox.ts";
import { ALPHA_USD, BETA_USD, newKeyId, OWNER, OWNER_SECRET, SHOP } from "../../support/tasks.ts";

const { ok, json, refuses, connection } = await openSandbox();

describe("decode", () => {
  const limits = [{ token: ALPHA_USD, limit: 5_000_000n, period: 3600 }] as const;
  const scopes = [{ address: ALPHA_USD, selector: "0xa9059cbb", recipients: [SHOP] }] as const;
  const POLICY = /AlphaUSD +5\.00 per 1 h[^]*└─ transfer\n +└─ to 0x70997970/;
  const abi = parseAbi([
    "function transfer(address, uint256)",
    "error Error(string)",
    "error Panic(uint256)",
  ]);
  const data = encodeFunctionData({ abi, args: [SHOP, 1_500_000n] });

  it("explains a grant, and a transaction that carries it", async () => {
    const root = Account.fromSecp256k1(OWNER_SECRET);
    const key = Account.fromP256(`0x${"11".repeat(32)}`, { access: root });
    const id = key.accessKeyAddress.toLowerCase();
    const keyAuthorization = await root.signKeyAuthorization(key, {
      chainId: 4217n,
      limits,
      scopes,
    } as any);
    const grant = await ok(`keychain:decode ${KeyAuthorization.serialize(keyAuthorization)}`);
    assert.match(grant, new RegExp(`for chain 4217\nsigned by ${OWNER}[^]*${id}`));
    assert.match(grant, POLICY);
    const bare = toRlp([
      "0x1079",
      "0x",
      id,
      "0x70000000",
      [[ALPHA_USD, "0x4c4b40", "0x0e10"]],
    ] as any);
    assert.match(await ok(`keychain:decode ${bare}`), /not signed[^]*AlphaUSD +5\.00 per 1 h/);

    const fees = { gas: 100_000n, maxFeePerGas: 20_000_000_000n, feeToken: BETA_USD };
    const transaction = {
      chainId: 4217,
      calls: [{ to: ALPHA_USD, data }],
      keyAuthorization,
      ...fees,
    };
    const raw = await key.signTransaction(transaction as any);
    const text = await ok(`keychain:decode ${raw}`);
    assert.match(text, /at most 0\.002 BetaUSD[^]*transfer on AlphaUSD[^]*1\.50 AlphaUSD/);
    assert.match(text, POLICY);
    const { from, keyId, keyType } = await json(`keychain:decode ${raw}`);
    assert.deepEqual([from, keyId, keyType], [OWNER, id, "p256"]);
    await refuses(`keychain:decode ${raw.slice(0, -20)}`, /cut short/);
  });

  it("explains Ethereum's transactions and the keychain's calls", async () => {
    const legacy = { chainId: 1, gas: 21_000n, gasPrice: 1n, to: ALPHA_USD, data } as const;
    const raw = await privateKeyToAccount(OWNER_SECRET).signTransaction(legacy);
    assert.match(
      await ok(`keychain:decode ${raw}`),
      new RegExp(`legacy[^]*${OWNER}[^]*1\\.50 Alpha`),
    );
    const { transactionHash } = await connection.keychain.register({
      id: newKeyId(),
      limits,
      scopes,
    });
    const params = [transactionHash];
    const sent = await connection.provider.request({ method: "eth_getTransactionByHash", params });
    assert.match(await ok(`keychain:decode ${(sent.calls?.[0] ?? sent).input}`), POLICY);
    assert.match(await ok(`keychain:decode ${data}`), /transfer\(address,uint256\)[^]*1500000/);
  });

  it("explains reverts", async () => {
    assert.match(
      await ok("keychain:decode 576B38B4"),
      /CallNotAllowed\n.*outside the key's scopes/,
    );
    const panic = encodeErrorResult({ abi, errorName: "Panic", args: [0x12n] });
    assert.match(await ok(`keychain:decode ${panic}`), /by zero/);
    const reason = encodeErrorResult({ abi, errorName: "Error", args: ["no\x9b2J"] });
    assert.match(await ok(`keychain:decode ${reason}`), /"no\\u\{9b\}2J"/);
    assert.match(await ok(`keychain:decode ${reason} --json`), /"no\\u009b2J"/);
    await refuses("keychain:decode 0x123", /whole bytes of hex/);
  });
});
