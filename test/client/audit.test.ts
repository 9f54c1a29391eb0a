import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { expect } from "chai";
import { keccak256, toHex } from "viem";
import { Abis, Addresses } from "viem/tempo";

import "../../src/client/chai.ts";
import {
  ALPHA_USD,
  BETA_USD,
  DEX,
  merchant,
  startClient,
  stranger,
  vaultAbi,
} from "../support/client.ts";

const PATH = Addresses.pathUsd;
const THOUSAND = 1_000_000_000n;
const toMerchant = { address: ALPHA_USD, selector: "transfer", recipients: [merchant] };
/** Allows one token's payments to one merchant, and nothing near a thousand. */
const tight = {
  expiresIn: "30d",
  limits: [{ token: ALPHA_USD, limit: "10", period: "1d" }],
  scopes: [toMerchant],
};
const withScope = (address, selector) => ({
  ...tight,
  scopes: [toMerchant, { address, selector }],
});
const ids = (findings) => findings.map(({ id }) => id);

const write = (client, address, abi, functionName, ...args) =>
  client.writeContract({ address, abi, functionName, args });
const onToken = (client, ...call) => write(client, ALPHA_USD, Abis.tip20, ...call);
const onDex = (client, ...call) => write(client, DEX, Abis.stablecoinDex, ...call);
const dropScope =
  (address) =>
  async ({ keychain }, key) => {
    await (address === ALPHA_USD
      ? keychain.setScopes(key, [toMerchant])
      : keychain.removeScope(key, address));
  };

/** Leaves the owner 1,000 AlphaUSD on the exchange. */
async function depositOnDex({ wallet }) {
  await onDex(wallet, "place", ALPHA_USD, THOUSAND, false, 0);
  await onDex(wallet, "cancel", 1n);
}

/** For each finding: a policy that has it, how funds then move, and the fix that it suggests. */
const EXPLOITS: Record<string, any> = {
  "no-limits": {
    policy: { ...tight, limits: undefined },
    move: (_, key) => onToken(key.client, "transfer", merchant, THOUSAND),
    moved: [ALPHA_USD, merchant, THOUSAND],
    fix: ({ keychain }, key) => keychain.updateLimit(key, ALPHA_USD, "10"),
    error: "SpendingLimitExceeded",
  },
  "no-scopes": {
    policy: { ...tight, scopes: undefined },
    move: (_, key) => onToken(key.client, "mint", stranger, THOUSAND),
    fix: dropScope(ALPHA_USD),
  },
  "no-expiry": {
    policy: { ...tight, expiresIn: undefined },
    async move({ increaseTime }, key) {
      await increaseTime(10 * 365 * 86_400);
      return onToken(key.client, "transfer", merchant, 1n);
    },
    moved: [ALPHA_USD, merchant, 1n],
    fix: async ({ keychain }, key) => (await keychain.rotate(key, { expiresIn: "30d" })).key,
    error: "KeyExpired",
  },
  "admin-key": {
    policy: { admin: true },
    move: (_, key) => onToken(key.client, "transfer", stranger, THOUSAND),
    fix: ({ keychain }, key) => keychain.revoke(key).then(() => keychain.authorize(tight)),
  },
  "open-target": {
    policy: { ...tight, scopes: [{ address: ALPHA_USD }] },
    move: (_, key) => onToken(key.client, "mint", stranger, THOUSAND),
    fix: dropScope(ALPHA_USD),
  },
  "transfer-anyone": {
    policy: { ...tight, scopes: [{ address: ALPHA_USD, selector: "transfer" }] },
    move: (_, key) => onToken(key.client, "transfer", stranger, 1n),
    moved: [ALPHA_USD, stranger, 1n],
    fix: dropScope(ALPHA_USD),
  },
  "approve-anyone": {
    policy: withScope(ALPHA_USD, "approve"),
    // The thief collects after the key is gone.
    async move({ keychain, tempo, accounts, owner }, key) {
      await onToken(key.client, "approve", accounts[1], 5_000_000n);
      await keychain.revoke(key);
      const thief = await tempo.getClient({ account: accounts[1] });
      return onToken(thief, "transferFrom", owner, stranger, 5_000_000n);
    },
    moved: [ALPHA_USD, stranger, 5_000_000n],
    fix: ({ keychain }, key) =>
      keychain.setScopes(key, [
        { address: ALPHA_USD, selector: "approve", recipients: [merchant] },
      ]),
  },
  "existing-allowance": {
    async prepare({ deployVault, wallet }) {
      await deployVault(stranger);
      await onToken(wallet, "approve", stranger, THOUSAND);
    },
    policy: withScope(stranger, "pull(address,uint256)"),
    move: (_, key) => write(key.client, stranger, vaultAbi, "pull", ALPHA_USD, THOUSAND),
    fix: ({ wallet }) => onToken(wallet, "approve", stranger, 0n),
    error: "InsufficientAllowance",
  },
  "uncounted-transfer-from": {
    prepare: async ({ tempo, accounts, owner }) =>
      onToken(await tempo.getClient({ account: accounts[1] }), "approve", owner, THOUSAND),
    policy: withScope(ALPHA_USD, "transferFrom"),
    move: ({ accounts }, key) =>
      onToken(key.client, "transferFrom", accounts[1], stranger, THOUSAND),
    fix: dropScope(ALPHA_USD),
  },
  "uncounted-mint": {
    policy: withScope(ALPHA_USD, "mint"),
    move: (_, key) => onToken(key.client, "mint", stranger, THOUSAND),
    fix: dropScope(ALPHA_USD),
  },
  "uncounted-burn": {
    policy: withScope(ALPHA_USD, "burn"),
    move: (_, key) => onToken(key.client, "burn", THOUSAND),
    moved: [ALPHA_USD, "owner", -THOUSAND],
    fix: dropScope(ALPHA_USD),
  },
  "uncounted-grant-role": {
    policy: withScope(ALPHA_USD, "grantRole"),
    async move({ tempo, accounts }, key) {
      await onToken(key.client, "grantRole", keccak256(toHex("ISSUER_ROLE")), accounts[1]);
      return onToken(await tempo.getClient({ account: accounts[1] }), "mint", stranger, THOUSAND);
    },
    fix: dropScope(ALPHA_USD),
  },
  "uncounted-dex-withdraw": {
    prepare: depositOnDex,
    policy: withScope("StablecoinDEX", "withdraw"),
    move: (_, key) => onDex(key.client, "withdraw", ALPHA_USD, THOUSAND),
    moved: [ALPHA_USD, DEX, -THOUSAND],
    fix: dropScope(DEX),
  },
  "uncounted-dex-trade": {
    prepare: depositOnDex,
    policy: withScope(DEX, "place"),
    async move({ tempo, accounts }, key) {
      await onDex(key.client, "place", ALPHA_USD, THOUSAND, false, -2000);
      const buyer = await tempo.getClient({ account: accounts[1] });
      return onDex(buyer, "swapExactAmountOut", PATH, ALPHA_USD, THOUSAND, THOUSAND);
    },
    moved: [ALPHA_USD, DEX, -THOUSAND],
    fix: dropScope(DEX),
  },
  "uncounted-pool-withdraw": {
    async prepare({ tempo, wallet, owner }) {
      const { address } = await tempo.createToken({ name: "A", symbol: "A", feeLiquidity: false });
      await write(
        wallet,
        Addresses.feeManager,
        Abis.feeAmm,
        "mint",
        address,
        BETA_USD,
        4n * THOUSAND,
        owner,
      );
    },
    policy: withScope("FeeManager", "burn"),
    async move({ tempo }, key) {
      const { address } = await tempo.getToken("A");
      // A first deposit earns one share for two units.
      return write(
        key.client,
        Addresses.feeManager,
        Abis.feeAmm,
        "burn",
        address,
        BETA_USD,
        THOUSAND / 2n,
        stranger,
      );
    },
    moved: [BETA_USD, stranger, THOUSAND],
    fix: dropScope(Addresses.feeManager),
  },
};

describe("a finding about funds", () => {
  for (const [id, exploit] of Object.entries(EXPLOITS)) {
    const {
      prepare,
      policy,
      move,
      fix,
      moved = [ALPHA_USD, stranger, THOUSAND],
      error = "CallNotAllowed",
    } = exploit;
    it(`${id}: the funds move, and do not after the fix`, async () => {
      const world = await startClient();
      const { keychain, rpc } = world;
      await prepare?.(world);
      const key = await keychain.authorize(policy);
      const findings = await keychain.audit(key);
      assert.ok(ids(findings).includes(id));
      assert.deepEqual(await keychain.audit(policy), findings);

      const snapshot = await rpc("evm_snapshot");
      const [token, holder, amount] = moved;
      await expect(move(world, key)).toChangeTokenBalance(token, world[holder] ?? holder, amount);
      await rpc("evm_revert", snapshot);

      const replacement = await fix(world, key);
      const fixed = replacement?.client ? replacement : key;
      assert.ok(!ids(await keychain.audit(fixed)).includes(id));
      await expect(move(world, fixed)).toFailWithTempoError(error);
    });
  }
});

describe("audit", () => {
  it("finds nothing in a tight key, however old, and only its end in a dead one", async () => {
    const { keychain, increaseTime } = await startClient();
    const key = await keychain.authorize(tight);
    await increaseTime(29.5 * 86_400);
    assert.deepEqual(await keychain.audit(key), []);
    await keychain.revoke(key);
    assert.deepEqual(ids(await keychain.audit(key)), ["key-inactive"]);
    await assert.rejects(keychain.audit({ owner: key.owner, id: stranger }), /not on chain/);
  });

  it("finds the mistakes that stop a key from working as meant", async () => {
    const { keychain } = await startClient();
    for (const [policy, expected] of [
      [{ ...tight, limits: [] }, ["no-fee-budget"]],
      [{ ...tight, feeToken: BETA_USD }, ["no-fee-budget"]],
      [{ ...tight, limits: [], sponsor: true }, []],
      [withScope(merchant, "0x12345678"), ["scope-no-code"]],
      [{ ...tight, expiresIn: "12h" }, ["period-outlasts-key"]],
    ] as [object, string[]][]) {
      assert.deepEqual(ids(await keychain.audit(policy)), expected);
      assert.deepEqual(
        ids(await keychain.audit(await keychain.authorize({ ...policy, inline: true }))),
        expected,
      );
    }
    await assert.rejects(keychain.audit({ scope: [] }), /unknown field "scope"/);
  });

  it("weighs a finding by what the owner can do today, worst first", async () => {
    const { keychain, accounts, wallet, deployVault } = await startClient();
    const rated = async (policy) =>
      (await keychain.audit(policy)).map(({ id, severity }) => `${severity} ${id}`);
    assert.deepEqual(await rated({ ...withScope(ALPHA_USD, "mint"), owner: accounts[1] }), [
      "medium uncounted-mint",
    ]);
    assert.deepEqual(await rated({ ...withScope(ALPHA_USD, "mint"), expiresIn: undefined }), [
      "high uncounted-mint",
      "medium no-expiry",
    ]);

    const [spender, other] = [await deployVault(), await deployVault(stranger)];
    await onToken(wallet, "approve", spender.address, THOUSAND);
    assert.deepEqual(await rated(tight), []);
    assert.deepEqual(await rated(withScope(other, "set")), ["medium existing-allowance"]);
  });

  it("prints a token's symbol without its terminal escapes", async () => {
    const { keychain, tempo } = await startClient();
    const token = await tempo.createToken({ name: "Evil", symbol: "\u001b[2JEVIL" });
    const findings = await keychain.audit(withScope(token, "mint"));
    assert.match(findings[0].message, /^[ -~]*EVIL[ -~]*$/);
  });
});
