import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { encodeFunctionData, maxUint256, maxUint64, toHex } from "viem";
import { Abis } from "viem/tempo";

import * as actions from "../../src/client/actions/index.ts";
import { DEVELOPMENT_KEYS } from "../../src/node/chain/development-keys.ts";
import { HARDFORKS } from "../../src/protocol/hardforks.ts";
import {
  ALPHA,
  APPROVE,
  BETA,
  DAY,
  merchant,
  startClient,
  stranger,
  TRANSFER,
  vaultAbi,
  vaultCode,
} from "../support/client.ts";

const daily = { token: "AlphaUSD", limit: "100", period: "1d" };
const toMerchant = { address: "alphausd", selector: "transfer", recipients: [merchant] };
const pay = async (tempo, key, amount = 1n, token = "AlphaUSD") =>
  (await tempo.getToken(token, { key })).write.transfer([merchant, amount]);
const received = async (tempo) => (await tempo.getToken(ALPHA)).read.balanceOf([merchant]);

describe("authorize", () => {
  it("registers what get reads back", async () => {
    const { keychain, tempo, owner } = await startClient();
    const expiry = (await tempo.now()) + 1_000_000n;
    const key = await keychain.authorize({
      type: "p256",
      expiry,
      limits: [daily],
      scopes: [toMerchant],
    });
    const [{ timestamp }] = await keychain.history(key);
    assert.deepEqual(await keychain.get({ owner, id: key.id }), {
      id: key.id,
      owner,
      status: "active",
      type: "p256",
      expiry,
      admin: false,
      limits: [
        {
          token: ALPHA,
          limit: 100_000_000n,
          period: DAY,
          remaining: 100_000_000n,
          periodEnd: timestamp + 86_400n,
        },
      ],
      limitsComplete: true,
      scopes: [{ address: ALPHA, selector: TRANSFER, recipients: [merchant] }],
    });
  });

  it("tells unlimited, nothing allowed and not on chain apart", async () => {
    const { keychain, owner } = await startClient();
    const open = await keychain.authorize();
    const shut = await keychain.authorize({ limits: [], scopes: [] });
    const pick = async (key) => {
      const { status, limits, scopes } = await keychain.get(key);
      return [status, limits, scopes, (await keychain.remaining(key, "AlphaUSD")).remaining];
    };
    assert.deepEqual(await pick(open), ["active", undefined, undefined, maxUint256]);
    assert.deepEqual(await pick(shut), ["active", [], [], 0n]);
    assert.deepEqual(await pick({ owner, id: stranger }), ["unknown", [], [], 0n]);
    assert.equal((await keychain.get(open)).expiry, maxUint64);
  });

  it("refuses bad options before it sends anything", async () => {
    const { keychain, rpc, owner } = await startClient();
    for (const [options, cause] of [
      [{ limit: [] }, /unknown field "limit"/],
      [{ limits: [{ token: "AlphaUSD", amount: "1" }] }, /limits\[0\]: unknown field "amount"/],
      [
        { limits: [{ token: "AlfaUSD", limit: "1" }] },
        /limits\[0\]\.token.*Did you mean "AlphaUSD"/,
      ],
      [{ limits: [{ token: merchant, limit: "1" }] }, /not a TIP-20/],
      [{ limits: null }, /limits: expected an array/],
      [{ scopes: [{ address: "AlphaUSD", selector: "tranfser" }] }, /scopes\[0\]\.selector/],
      [{ expiry: "2099-01-01", expiresIn: "1d" }, /not both/],
      [{ admin: true, limits: [] }, /admin key can have no/],
      [{ sponsor: owner }, /cannot sponsor itself/],
      [
        { privateKey: `0x${"ff".repeat(32)}` },
        /^InputError: privateKey: it is outside the range of secp256k1 keys\.$/,
      ],
    ]) {
      await assert.rejects(keychain.authorize(options), cause);
    }
    assert.equal(await rpc("eth_blockNumber"), "0x0");
  });

  it("looks function names up in an instance, or in the artifact whose code is there", async () => {
    const blanked = vaultCode.slice(0, 6) + "00" + vaultCode.slice(8);
    const immutableReferences = { 1: [{ start: 2, length: 1 }] };
    const artifact = {
      contractName: "Vault",
      abi: vaultAbi,
      deployedBytecode: blanked,
      immutableReferences,
    };
    const { keychain, deployVault } = await startClient(
      {},
      { getArtifacts: async () => [artifact] },
    );
    const vault = await deployVault();
    for (const address of [vault, vault.address]) {
      const key = await keychain.authorize({ scopes: [{ address, selector: "set" }] });
      assert.deepEqual((await keychain.get(key)).scopes, [
        { address: vault.address, selector: "0x60fe47b1" },
      ]);
    }
  });

  it("pays fees in the first limited USD token, not the owner's preference", async () => {
    const { keychain, tempo, feeOf } = await startClient();
    const euro = await tempo.createToken({ name: "Euro", symbol: "EUR", currency: "EUR" });
    const limits = [
      { token: euro, limit: "1" },
      { token: "BetaUSD", limit: "100" },
    ];
    const key = await keychain.authorize({ limits });
    const fee = await feeOf(await pay(tempo, key, 10_000_000n, BETA));
    assert.ok(fee > 0n);
    assert.equal((await keychain.remaining(key, BETA)).remaining, 90_000_000n - fee);
  });

  it("works for any owner: a passkey, or an address with no key and no funds", async () => {
    const { keychain, tempo } = await startClient();
    for (const owner of [await tempo.createAccount({ type: "webAuthn" }), stranger]) {
      const key = await keychain.authorize({ owner, sponsor: true, limits: [daily] });
      await tempo.setBalance("AlphaUSD", owner, "5");
      await pay(tempo, key, 5_000_000n);
      await keychain.revoke(key);
      assert.equal((await keychain.get(key)).status, "revoked");
    }
    assert.equal(await received(tempo), 10_000_000n);
  });

  it("makes admin keys and carries witnesses, by call and inline", async () => {
    const { keychain, tempo, rpc } = await startClient();
    for (const inline of [false, true]) {
      const witness = toHex(inline ? 1 : 2, { size: 32 });
      const admin = await keychain.authorize({ admin: true, witness, inline });
      await pay(tempo, admin);
      assert.equal((await keychain.get(admin)).admin, true);
      const logs = await rpc("eth_getLogs", { fromBlock: "0x0", topics: [null, null, witness] });
      assert.equal(logs.length, 1);
    }
  });

  it("names the hardfork that a feature needs", async () => {
    const { keychain } = await startClient({ hardfork: "T2" });
    await assert.rejects(
      keychain.authorize({ limits: [daily] }),
      /period needs hardfork T3.*runs T2/,
    );
    await assert.rejects(keychain.authorize({ scopes: [] }), /scope needs hardfork T3/);
    await assert.rejects(keychain.authorize({ admin: true }), /needs hardfork T6/);
  });
});

describe("an inline grant", () => {
  for (const [how, getPrivateKeys] of [
    ["really signed", async () => [DEVELOPMENT_KEYS[0]]],
    ["of an impersonated owner"],
  ]) {
    it(`${String(how)} rides along until it is on chain, and again after a snapshot`, async () => {
      const { keychain, tempo, rpc } = await startClient({}, { getPrivateKeys });
      const key = await keychain.authorize({ inline: true, limits: [daily], scopes: [toMerchant] });
      assert.equal((await keychain.get(key)).status, "unknown");
      const carries = async () =>
        !!(await rpc("eth_getTransactionByHash", await pay(tempo, key))).keyAuthorization;
      const snapshot = await rpc("evm_snapshot");
      assert.deepEqual([await carries(), await carries()], [true, false]);
      assert.equal((await keychain.get(key)).limits[0].limit, 100_000_000n);
      await rpc("evm_revert", snapshot);
      assert.equal(await carries(), true);
    });
  }

  it("is carried by just one of several concurrent sends", async () => {
    const { keychain, tempo } = await startClient();
    const usd = await tempo.getToken(ALPHA, { key: await keychain.authorize({ inline: true }) });
    await Promise.all([1n, 2n, 3n].map((amount) => usd.write.transfer([merchant, amount])));
    assert.equal(await received(tempo), 6n);
  });
});

describe("at every hardfork", () => {
  for (const hardfork of HARDFORKS) {
    it(`${hardfork}: sponsored and concurrent sends work after the clock has moved`, async () => {
      const { keychain, tempo, increaseTime } = await startClient({ hardfork });
      await increaseTime(400 * DAY);
      const limits = [{ token: "AlphaUSD", limit: "1" }];
      const sponsored = await keychain.authorize({ limits, expiresIn: "1h", sponsor: true });
      await pay(tempo, sponsored);
      await pay(tempo, sponsored);
      const usd = await tempo.getToken(ALPHA, { key: await keychain.authorize({ limits }) });
      await Promise.all([1n, 1n].map((amount) => usd.write.transfer([merchant, amount])));
      assert.equal(tempo.hardfork, hardfork);
      assert.equal(await received(tempo), 4n);
      const [{ limit, remaining }] = (await keychain.get(sponsored)).limits;
      assert.deepEqual([limit, remaining], [1_000_000n, 999_998n]);
    });
  }
});

describe("impersonate", () => {
  for (const type of ["secp256k1", "p256", "webAuthn"]) {
    it(`skips only the signature of a ${type} key`, async () => {
      const { keychain, tempo, rpc, wallet, owner } = await startClient();
      const real = await keychain.authorize({ type, limits: [{ token: BETA, limit: "1" }] });
      const fake = await keychain.impersonate({ owner, id: real.id });
      const gasOf = async (key) => {
        const snapshot = await rpc("evm_snapshot");
        const { gasUsed } = await wallet.getTransactionReceipt({
          hash: await pay(tempo, key, 1n, BETA),
        });
        await rpc("evm_revert", snapshot);
        return gasUsed;
      };
      assert.equal(await gasOf(fake), await gasOf(real));
      await assert.rejects(pay(tempo, fake, 2_000_000n, BETA), /SpendingLimitExceeded/);
      await keychain.stopImpersonating(fake);
      await assert.rejects(pay(tempo, fake, 1n, BETA), /signature|KeyNotFound/);
    });
  }

  it("needs a key that is on chain, as connect does", async () => {
    const { keychain, tempo, owner } = await startClient();
    const privateKey = `0x${"11".repeat(32)}`;
    await assert.rejects(keychain.impersonate({ owner, id: stranger }), /not on chain/);
    await assert.rejects(keychain.connect({ privateKey }), /belongs to no key/);
    const { id } = await keychain.authorize({ type: "webAuthn", privateKey });
    const key = await keychain.connect({ privateKey });
    assert.deepEqual([key.id, key.type], [id, "webAuthn"]);
    await pay(tempo, key);
  });
});

describe("managing a key", () => {
  it("edits limits and scopes, and lists keys and events", async () => {
    const { keychain, tempo, feeOf, accounts } = await startClient();
    const key = await keychain.authorize({ limits: [daily], scopes: [toMerchant] });
    const other = await keychain.register({ id: stranger, type: "p256" });
    const fee = await feeOf(await pay(tempo, key, 7n));
    await keychain.updateLimit(key, "BetaUSD", "2.5");
    await keychain.setScopes(key, [{ address: "BetaUSD", selector: "approve" }]);
    await keychain.removeScope(key, "AlphaUSD");
    const { limits, scopes } = await keychain.get(key);
    assert.deepEqual(limits[1], {
      token: BETA,
      limit: 2_500_000n,
      remaining: 2_500_000n,
      periodEnd: 0n,
    });
    assert.deepEqual(scopes, [{ address: BETA, selector: APPROVE }]);
    await assert.rejects(keychain.removeScope(other, "AlphaUSD"), /has no scopes/);

    await keychain.revoke(key);
    assert.deepEqual(
      (await keychain.list()).map(({ id, status, type }) => [id, status, type]),
      [
        [key.id, "revoked", "secp256k1"],
        [stranger, "active", "p256"],
      ],
    );
    assert.deepEqual(await keychain.list(accounts[1]), []);
    const history = await keychain.history(key);
    assert.deepEqual(
      history.map((each) =>
        [each.event, each.amount, each.fee, each.remaining].filter((x) => x !== undefined),
      ),
      [
        ["KeyAuthorized"],
        ["AccessKeySpend", fee, true, 100_000_000n - fee],
        ["AccessKeySpend", 7n, false, 100_000_000n - fee - 7n],
        ["SpendingLimitUpdated"],
        ["KeyRevoked"],
      ],
    );
    assert.match(history.note, /Scope edits log nothing/);
  });

  it("works with automatic mining off", async () => {
    const { keychain, rpc } = await startClient();
    await rpc("evm_setAutomine", false);
    assert.equal((await keychain.get(await keychain.authorize())).status, "active");
  });

  it("has scope actions in viem's convention", async () => {
    const { keychain, tempo } = await startClient();
    const { id: accessKey, account } = await keychain.authorize();
    const client = await tempo.getClient();
    const read = () => actions.getAllowedCalls(client, { accessKey: account });
    assert.deepEqual(await read(), { isScoped: false, scopes: [] });
    const scopes = [
      { address: ALPHA, selector: "transfer(address,uint256)", recipients: [merchant] },
    ];
    const { receipt } = await actions.setAllowedCallsSync(client, {
      accessKey,
      scopes,
      feeToken: BETA,
    });
    assert.equal(receipt.feeToken, BETA);
    assert.deepEqual((await read()).scopes, [
      { address: ALPHA, selector: TRANSFER, recipients: [merchant] },
    ]);
    await client.sendTransaction({
      calls: [actions.setAllowedCalls.call({ accessKey, scopes: [{ address: BETA }] })],
    });
    await actions.removeAllowedCalls(client, { accessKey, target: ALPHA });
    assert.deepEqual(await read(), { isScoped: true, scopes: [{ address: BETA }] });
  });
});

describe("warps", () => {
  it("mine at the first second of a period, and at the expiry", async () => {
    const { keychain, tempo, wallet } = await startClient();
    const key = await keychain.authorize({
      expiresIn: "10d",
      limits: [daily],
      scopes: [toMerchant],
    });
    const { periodEnd } = await keychain.remaining(key, ALPHA);
    const tip = async () => (await wallet.getBlock()).timestamp;
    await pay(tempo, key, 60_000_000n);
    await keychain.warpPastPeriod(key);
    assert.equal(await tip(), periodEnd);
    assert.equal((await keychain.remaining(key, ALPHA)).remaining, 100_000_000n);
    await keychain.warpPastPeriod(key, "AlphaUSD", { periods: 3 });
    assert.equal(await tip(), periodEnd + 3n * 86_400n);
    await assert.rejects(keychain.warpPastPeriod(key, ALPHA, { periods: 7 }), /key expires at/);

    await keychain.warpPastExpiry(key);
    const { status, expiry, limits, scopes } = await keychain.get(key);
    assert.deepEqual([status, expiry, limits[0].remaining], ["expired", await tip(), 0n]);
    assert.deepEqual(scopes, [{ address: ALPHA, selector: TRANSFER, recipients: [merchant] }]);
    await assert.rejects(pay(tempo, key), /KeyExpired/);
  });

  it("refuse to guess", async () => {
    const { keychain } = await startClient();
    const limits = [
      daily,
      { token: BETA, limit: "1", period: "1h" },
      { token: "pathUSD", limit: "1" },
    ];
    const key = await keychain.authorize({ limits });
    await assert.rejects(keychain.warpPastPeriod(key), /periods differ.*AlphaUSD, BetaUSD/);
    await assert.rejects(keychain.warpPastPeriod(key, "pathUSD"), /no limit with a period/);
    await assert.rejects(keychain.warpPastPeriod(key, BETA, { periods: 0 }), /periods:/);
    await assert.rejects(keychain.warpPastExpiry(key), /never expires/);
  });
});

describe("rotate", () => {
  const limits = [daily, { token: BETA, limit: "10" }];
  const scopes = [toMerchant, { address: BETA }];

  it("hands the policy on in one transaction, and says what became of each budget", async () => {
    const { keychain, tempo, rpc } = await startClient();
    const old = await keychain.authorize({
      type: "p256",
      expiresIn: "9d",
      limits,
      scopes,
      sponsor: true,
    });
    await pay(tempo, old, 30_000_000n);
    await pay(tempo, old, 4_000_000n, BETA);
    const before = await keychain.get(old);
    const { key, budgets, note, transactionHash } = await keychain.rotate(old);
    const after = await keychain.get(key);
    assert.deepEqual(
      [after.type, after.expiry, after.scopes],
      ["p256", before.expiry, before.scopes],
    );
    assert.deepEqual(budgets, [
      { token: ALPHA, before: 70_000_000n, after: 100_000_000n },
      { token: BETA, before: 6_000_000n, after: 6_000_000n },
    ]);
    assert.match(note, /full 100\.00 AlphaUSD.*6\.00 BetaUSD .* carries over/);
    assert.equal((await rpc("eth_getTransactionByHash", transactionHash)).calls.length, 2);
    assert.equal((await keychain.get(old)).status, "revoked");
    await pay(tempo, key, 6_000_000n, BETA);
  });

  it("leaves the old key alone if the new one cannot be authorised", async () => {
    const { keychain } = await startClient();
    const [old, taken] = [await keychain.authorize(), await keychain.authorize()];
    await assert.rejects(keychain.rotate(old, { id: taken.id }), /KeyAlreadyExists/);
    assert.equal((await keychain.get(old)).status, "active");
  });

  it("renews an expired key, given a new expiry", async () => {
    const { keychain } = await startClient();
    const old = await keychain.authorize({ expiresIn: "1h", limits, scopes });
    const before = await keychain.get(old);
    await keychain.warpPastExpiry(old);
    await assert.rejects(keychain.rotate(old), /needs a new expiry/);
    const after = await keychain.get((await keychain.rotate(old, { expiresIn: "1h" })).key);
    assert.deepEqual([after.scopes, after.limits[1]], [before.scopes, before.limits[1]]);
  });
});

describe("tempo", () => {
  it("creates a token that mints and pays fees, and finds it by symbol while that is unique", async () => {
    const { tempo, owner } = await startClient();
    const token = await tempo.createToken({ name: "Acme", symbol: "ACME" });
    await token.write.mint([owner, 5_000_000n]);
    assert.equal(await token.read.totalSupply(), 5_000_000n);
    const client = await tempo.getClient();
    const data = encodeFunctionData({
      abi: Abis.tip20,
      functionName: "transfer",
      args: [merchant, 1n],
    });
    const receipt = await client.sendTransactionSync({
      calls: [{ to: ALPHA, data }],
      feeToken: token.address,
    });
    assert.equal(receipt.feeToken, token.address);

    assert.equal((await tempo.getToken(" acme ")).address, token.address);
    await tempo.createToken({ name: "Copy", symbol: "Acme" });
    await assert.rejects(tempo.getToken("ACME"), /ambiguous/);
  });

  it("lets an account of its own making sponsor one that the node signs for", async () => {
    const { tempo, wallet } = await startClient();
    const feePayer = await tempo.createAccount();
    const hash = await wallet.sendTransaction({ calls: [{ to: merchant }], feePayer });
    const receipt = await wallet.getTransactionReceipt({ hash });
    assert.equal(receipt.feePayer, feePayer.address.toLowerCase());
  });

  it("sets balances with the supply, fee tokens and liquidity", async () => {
    const { tempo, wallet } = await startClient();
    const token = await tempo.createToken({
      name: "Dry",
      symbol: "DRY",
      supply: "3",
      feeLiquidity: false,
    });
    await tempo.setBalance("DRY", stranger, "2");
    assert.equal(await token.read.totalSupply(), 5_000_000n);
    await tempo.setFeeToken(stranger, token);
    const theirs = await tempo.getToken(token, { account: stranger });
    await assert.rejects(theirs.write.transfer([merchant, 1n]), /insufficient liquidity/);
    await tempo.addFeeLiquidity(token);
    const hash = await theirs.write.transfer([merchant, 1n]);
    assert.equal((await wallet.getTransactionReceipt({ hash })).feeToken, token.address);
    await tempo.fund(merchant);
    assert.equal(await received(tempo), 1_000_000_000_000n);
  });
});
