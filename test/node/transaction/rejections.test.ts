// The expected texts and codes are those of Tempo's node, and of reth and revm beneath it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { Address, Hash, Hex, Rlp } from "ox";
import { KeyAuthorization } from "ox/tempo";
import { privateKeyToAccount } from "viem/accounts";

import { EMPTY_STATE } from "../../../src/node/state/reader.ts";
import { decodeTransaction } from "../../../src/node/transaction/decode.ts";
import { execute } from "../../../src/node/transaction/execute.ts";
import { environment } from "../../support/environment.ts";
import {
  admin,
  alice,
  ALPHA_USD,
  BETA_USD,
  bob,
  call,
  EXPIRING,
  GAS_PRICE,
  KEYCHAIN,
  PATH_USD,
  rawChain,
  RECIPIENT,
  transfer,
} from "../../support/raw-chain.ts";
import { CHAIN_ID, makeKey, signDelegation, signGrant } from "../../support/signing.ts";

const key = makeKey("secp256k1", "key");
const other = makeKey("secp256k1", "other");
const passkey = makeKey("p256", "passkey");
const sum = (address) => Address.checksum(address);
const many = (count, make) =>
  Array.from({ length: count }, (_, i) => make(Hex.fromNumber(i + 1, { size: 20 })));
const granting = (fields, signer = alice, granted = key) => ({
  keyAuthorization: signGrant(signer, granted, fields),
});
const keychainError = (name) => `Account keychain error: ${name}(${name})`;
const inactiveKey = (name) => `keychain validation failed: AccountKeychainError(${name}(${name}))`;

async function errorOf(promise) {
  return promise.then(
    () => assert.fail("it was not refused"),
    (error) => error,
  );
}

/** Expects the node's whole text on the first line, an explanation after it, and no block. */
async function refuses(
  chain,
  tx,
  reason,
  text,
  { code = -32000, explains = /\w/, data = {} } = {},
) {
  const raw = typeof tx === "string" ? tx : await chain.sign(tx);
  const before = [await chain.rpc("eth_blockNumber"), await chain.nonceOf(alice)];
  const error = await errorOf(chain.sendRaw(raw));
  const [first, explanation = ""] = error.message.split("\n");
  assert.equal(first, text);
  assert.match(explanation, explains);
  assert.partialDeepStrictEqual(
    { code: error.code, data: error.data },
    { code, data: { reason, ...data } },
  );
  assert.deepEqual([await chain.rpc("eth_blockNumber"), await chain.nonceOf(alice)], before);
}

function table(rows) {
  for (const [name, [tx, reason, text, options]] of Object.entries(rows)) {
    it(name, () => refuses(rawChain(options?.at), tx, reason, text, options));
  }
}

async function ethereum(fields) {
  const defaults = {
    chainId: CHAIN_ID,
    nonce: 0,
    gas: 1_000_000n,
    maxFeePerGas: GAS_PRICE,
    to: RECIPIENT,
  };
  return privateKeyToAccount(alice.privateKey).signTransaction({ ...defaults, ...fields });
}

describe("static checks", () => {
  table({
    "native value": [
      { calls: [{ to: RECIPIENT, value: 1n }] },
      "ValueTransferNotAllowed",
      "value transfer not allowed",
      { explains: /no native coin/ },
    ],
    "native value in a later call": [
      { calls: [{ to: RECIPIENT }, { to: RECIPIENT, value: 1n }] },
      "ValueTransferNotAllowedInAATx",
      "value transfer in Tempo Transaction not allowed",
    ],
    "another chain": [
      { chainId: 4217 },
      "InvalidChainId",
      "invalid chain ID",
      { explains: /4217.*31337/ },
    ],
    "gas over the cap": [
      { gas: 30_000_001n },
      "TxGasLimitGreaterThanCap",
      "transaction gas limit (30000001) is greater than the cap (30000000)",
    ],
    "gas of 2^64 - 1": [
      { gas: 2n ** 64n - 1n },
      "TxGasLimitGreaterThanCap",
      "transaction gas limit (18446744073709551615) is greater than the cap (30000000)",
    ],
    "21,000 gas for a first transaction": [
      { gas: 21_000n },
      "CallGasCostMoreThanGasLimit",
      "call gas cost (271000) exceeds the gas limit (21000)",
      { explains: /250,000 for a first transaction/ },
    ],
    "gas under the calldata floor": [
      { gas: 500_000n, calls: [{ to: RECIPIENT, data: `0x${"ff".repeat(12_000)}` }] },
      "GasFloorMoreThanGasLimit",
      "gas floor (501000) exceeds the gas limit (500000)",
    ],
    "a price under the base fee": [
      { maxFeePerGas: 1n, maxPriorityFeePerGas: 0n },
      "GasPriceLessThanBasefee",
      "gas price is less than basefee",
    ],
    "too much init code": [
      { calls: [{ data: `0x${"00".repeat(49_153)}` }] },
      "CreateInitCodeSizeLimit",
      "create initcode size limit",
    ],
    "the sender as its own sponsor": [
      { sponsor: alice },
      "SelfSponsoredFeePayer",
      "fee payer cannot resolve to sender",
    ],
    "a creation by an access key": [
      { key, calls: [{ data: "0x00" }] },
      "AccessKeyCannotCreate",
      "access-key transactions cannot use CREATE as the first call",
    ],
    "a V1 keychain signature": [
      { key, version: "v1" },
      "LegacyKeychainSignature",
      "legacy V1 keychain signature is no longer accepted, use V2 (type 0x04)",
    ],
    "the last nonce": [
      { nonce: 2n ** 64n - 1n },
      "NonceMaxValue",
      "nonce has max value",
      { code: -32003 },
    ],
  });

  const edited = (raw, edit) => {
    const items = Rlp.toHex(Hex.slice(raw, 1));
    edit(items);
    return Hex.concat(Hex.slice(raw, 0, 1), Rlp.fromHex(items));
  };

  it("a sponsor's signature that recovers to nobody", async () => {
    const chain = rawChain();
    const raw = edited(await chain.sign({ sponsor: bob }), (tx) => (tx[11] = ["0x", "0x", "0x"]));
    await refuses(chain, raw, "InvalidFeePayerSignature", "fee payer signature recovery failed");
  });

  // An edit makes another address the sender, which these checks do not care about.
  it("a tip above the fee cap", async () => {
    const raw = edited(await ethereum({}), (tx) => (tx[2] = "0xffffffffffff"));
    await refuses(
      rawChain(),
      raw,
      "PriorityFeeGreaterThanMaxFee",
      "priority fee is greater than max fee",
    );
  });

  it("type 4 without authorizations", async () => {
    const raw = edited(await ethereum({}), (tx) => tx.splice(9, 0, [])).replace("0x02", "0x04");
    await refuses(rawChain(), raw, "EmptyAuthorizationList", "empty authorization list");
  });

  it("native value in type 2", async () => {
    await refuses(
      rawChain(),
      await ethereum({ value: 1n }),
      "ValueTransferNotAllowed",
      "value transfer not allowed",
    );
  });

  it("more gas than the block holds", async () => {
    const tx = decodeTransaction(Hex.toBytes(await ethereum({})), {});
    await assert.rejects(
      execute(EMPTY_STATE, tx, environment("T12", EMPTY_STATE, { gasLimit: 999_999 })),
      {
        reason: "CallerGasLimitMoreThanBlock",
        message: /^caller gas limit exceeds the block gas limit\n/,
      },
    );
  });

  it("a sender that has code", async () => {
    const chain = rawChain();
    await chain.rpc("hardhat_setCode", alice.address, "0x00");
    await refuses(
      chain,
      {},
      "RejectCallerWithCode",
      "reject transactions from senders with deployed code",
    );
  });
});

describe("the pool's limits", () => {
  const slots = (count) => Array(count).fill(Hex.fromNumber(1, { size: 32 }));
  const scopes = (what) =>
    `Keychain signature validation failed: too many ${what}, please see https://docs.tempo.xyz/errors/tx/Keychain for more`;
  table({
    calls: [
      { calls: many(33, (to) => ({ to })) },
      "TooManyCalls",
      "Too many calls in AA transaction: 33 exceeds maximum allowed 32",
    ],
    delegations: [
      { authorizationList: Array(17).fill(signDelegation(key, { address: RECIPIENT })) },
      "TooManyAuthorizations",
      "Too many authorizations in AA transaction: 17 exceeds maximum allowed 16",
    ],
    "access list accounts": [
      { accessList: many(257, (address) => ({ address, storageKeys: [] })) },
      "TooManyAccessListAccounts",
      "Too many access list accounts: 257 exceeds maximum allowed 256",
    ],
    "storage keys of one account": [
      { accessList: [{ address: RECIPIENT, storageKeys: slots(257) }] },
      "TooManyStorageKeysPerAccount",
      "Too many storage keys in access list entry 0: 257 exceeds maximum allowed 256",
    ],
    "storage keys in all": [
      { accessList: many(9, (address) => ({ address, storageKeys: slots(228) })) },
      "TooManyTotalStorageKeys",
      "Too many total storage keys in access list: 2052 exceeds maximum allowed 2048",
    ],
    "token limits": [
      granting({ limits: many(257, (token) => ({ token, limit: 1n })) }),
      "TooManyTokenLimits",
      "Too many token limits in key authorization: 257 exceeds maximum allowed 256",
    ],
    scopes: [
      granting({ scopes: many(65, (address) => ({ address })) }),
      "TooManyScopeEntries",
      scopes("call scopes in key authorization"),
    ],
    selectors: [
      granting({ scopes: many(65, (id) => ({ address: RECIPIENT, selector: Hex.slice(id, 16) })) }),
      "TooManyScopeEntries",
      scopes("selector rules in call scope"),
    ],
    recipients: [
      granting({
        scopes: [{ address: PATH_USD, selector: "0xa9059cbb", recipients: many(65, (to) => to) }],
      }),
      "TooManyScopeEntries",
      scopes("recipients in selector rule"),
    ],
    "a validator's nonce key": [
      { nonceKey: 0x5bn << 248n },
      "SubblockNonceKey",
      "Tempo Transaction with subblock nonce key prefix aren't supported in the pool",
    ],
  });

  it("size", async () => {
    const raw = await ethereum({ data: `0x${"00".repeat(131_072)}` });
    await refuses(
      rawChain(),
      raw,
      "OversizedData",
      `oversized data: transaction size ${Hex.size(raw)}, limit 131072`,
    );
  });

  it("takes 32 calls", async () => {
    assert.ok((await rawChain().send({ calls: many(32, () => ({ to: RECIPIENT })) })).ok);
  });
});

describe("nonces and time", () => {
  for (const nonceKey of [0n, 7n]) {
    it(`a used nonce on key ${nonceKey}`, async () => {
      const chain = rawChain();
      await chain.send({ nonceKey, nonce: 0n });
      await refuses(
        chain,
        { nonceKey, nonce: 0n, gas: 400_000n },
        "NonceTooLow",
        "nonce too low: next nonce 1, tx nonce 0",
      );
    });
  }

  it("a deadline within 3 s of the last block, naming the chain's lead on the wall clock", async () => {
    const chain = rawChain();
    const tip = await chain.freeze();
    const text = `'valid_before' ${tip + 3} is too close to current time (min allowed: ${tip + 3})`;
    await refuses(chain, { validBefore: tip + 3 }, "InvalidValidBefore", text, {
      explains: /chain's clock is ahead of the wall clock/,
    });
    assert.ok((await chain.send({ validBefore: tip + 4 })).ok);
  });

  it("a deadline that the next block misses", async () => {
    const chain = rawChain();
    const tip = await chain.freeze();
    await chain.rpc("evm_setNextBlockTimestamp", Hex.fromNumber(tip + 60));
    await refuses(
      chain,
      { validBefore: tip + 60 },
      "ValidBefore",
      `transaction expired: current block timestamp ${tip + 60} >= validBefore ${tip + 60}`,
    );
  });

  it("a start more than 120 s after the next block", async () => {
    const chain = rawChain();
    const next = (await chain.freeze()) + 1;
    await refuses(
      chain,
      { validAfter: next + 121 },
      "InvalidValidAfter",
      `'valid_after' ${next + 121} is too far in the future (max allowed: ${next + 120})`,
    );
    assert.ok((await chain.send({ validAfter: next })).ok);
  });

  for (const [hardfork, window] of [
    ["T10", 30],
    ["T11", 300],
  ]) {
    it(`an expiring nonce past the ${window} s of ${hardfork}`, async () => {
      const chain = rawChain(hardfork);
      const now = (await chain.freeze()) + 1;
      const text = `nonce manager error: expiring nonce valid_before (${now + window + 1}) too far in the future: must be within ${window}s of block timestamp (${now}), max allowed is ${now + window}`;
      await refuses(
        chain,
        { nonceKey: EXPIRING, validBefore: now + window + 1 },
        "InvalidExpiringNonceExpiry",
        text,
      );
      assert.ok((await chain.send({ nonceKey: EXPIRING, validBefore: now + window })).ok);
    });
  }

  it("an expiring nonce without a deadline", () =>
    refuses(
      rawChain(),
      { nonceKey: EXPIRING },
      "ExpiringNonceMissingValidBefore",
      "expiring nonce transaction requires valid_before to be set",
    ));

  it("an expiring nonce other than 0, before T12", async () => {
    const [old, current] = [rawChain("T11"), rawChain("T12")];
    const tx = async (chain) => ({
      nonceKey: EXPIRING,
      nonce: 2n ** 64n - 1n,
      validBefore: (await chain.freeze()) + 20,
    });
    await refuses(
      old,
      await tx(old),
      "ExpiringNonceNonceNotZero",
      "expiring nonce transaction must have nonce == 0",
      { explains: /T12/ },
    );
    assert.equal((await current.send(await tx(current))).gasUsed, 21_000 + 13_000);
  });

  it("an expiring transaction again, under another sponsor", async () => {
    const chain = rawChain();
    const tx = { nonceKey: EXPIRING, validBefore: (await chain.freeze()) + 300 };
    await chain.send({ ...tx, sponsor: bob });
    const text =
      "nonce manager error: Tempo Transaction nonce error: ExpiringNonceReplay(ExpiringNonceReplay)";
    await refuses(chain, { ...tx, sponsor: admin }, "ExpiringNonceReplay", text);
  });
});

describe("fees", () => {
  const unusable = (token, name, more) => ({
    code: -32003,
    data: { name, token: sum(token), ...more },
  });

  it("a fee token that is no TIP-20", () => {
    const text = `fee token ${sum(RECIPIENT)} is not a TIP-20 token; fee tokens must be TIP-20 tokens`;
    return refuses(
      rawChain(),
      { feeToken: RECIPIENT },
      "FeeTokenNotTip20",
      text,
      unusable(RECIPIENT, "FeeTokenNotTip20Error"),
    );
  });

  it("a fee token in euros", async () => {
    const chain = rawChain();
    const feeToken = await chain.createToken("EUR");
    const text = `fee token ${sum(feeToken)} uses currency "EUR"; fee tokens must be USD-denominated TIP-20 tokens`;
    await refuses(
      chain,
      { feeToken },
      "FeeTokenNotUsdCurrency",
      text,
      unusable(feeToken, "FeeTokenNotUsdError", { currency: "EUR" }),
    );
  });

  it("a paused fee token", async () => {
    const chain = rawChain();
    const role = Hash.keccak256(Hex.fromString("PAUSE_ROLE"));
    await chain.run(
      admin,
      call(BETA_USD, "grantRole(bytes32,address)", role, admin.address),
      call(BETA_USD, "pause()"),
    );
    const text = `fee token ${sum(BETA_USD)} is paused and cannot be used for fees`;
    await refuses(
      chain,
      { feeToken: BETA_USD },
      "FeeTokenPaused",
      text,
      unusable(BETA_USD, "FeeTokenPausedError"),
    );
  });

  it("a payer whom the token's policy bars", async () => {
    const chain = rawChain();
    await chain.run(admin, call(BETA_USD, "changeTransferPolicyId(uint64)", 0n));
    await refuses(
      chain,
      { feeToken: BETA_USD },
      "PolicyForbids",
      "TIP20 token error: PolicyForbids(PolicyForbids)",
    );
  });

  it("a balance one unit short of the highest fee", async () => {
    const chain = rawChain();
    await chain.fund(ALPHA_USD, alice, 99_999n);
    const text = "insufficient funds for gas * price + value: have 99999 want 100000";
    const explains = /holds 0\.099999 AlphaUSD.*stored preference/;
    await refuses(chain, { maxPriorityFeePerGas: 0n }, "InsufficientFeeTokenBalance", text, {
      code: -32003,
      explains,
    });
    await chain.fund(ALPHA_USD, alice, 100_000n);
    assert.ok((await chain.send()).ok);
  });

  it("a new token without a pool, until it gets one", async () => {
    const chain = rawChain();
    const feeToken = await chain.createToken();
    await chain.fund(feeToken, alice, 1_000_000n);
    const text = `insufficient liquidity in FeeAMM pool to swap fee tokens for user token ${sum(feeToken)} (required: 100000)`;
    await refuses(chain, { feeToken }, "InsufficientAmmLiquidity", text, {
      explains: /NEW -> pathUSD.*tempo\.addFeeLiquidity/,
    });
    await chain.rpc("tempo_addFeeLiquidity", feeToken, Hex.fromNumber(1_000_000));
    assert.equal((await chain.send({ feeToken })).feeToken, feeToken);
  });
});

describe("access keys", () => {
  const withKey = async (fields, hardfork) => {
    const chain = rawChain(hardfork);
    assert.ok((await chain.send(granting(fields))).ok);
    return chain;
  };

  it("one that was never authorised", () =>
    refuses(rawChain(), { key }, "KeyNotFound", inactiveKey("KeyNotFound"), {
      data: { data: Hex.slice(Hash.keccak256(Hex.fromString("KeyNotFound()")), 0, 4) },
    }));

  it("a revoked one", async () => {
    const chain = await withKey();
    await chain.run(alice, call(KEYCHAIN, "revokeKey(address)", key.address));
    await refuses(chain, { key }, "KeyAlreadyRevoked", inactiveKey("KeyAlreadyRevoked"));
  });

  it("one that ends within 3 s of the last block, and then has ended", async () => {
    const chain = rawChain();
    const expiry = (await chain.freeze()) + 1_000;
    await chain.send(granting({ expiry }));
    await chain.rpc("evm_mine", Hex.fromNumber(expiry - 3));
    await chain.rpc("evm_setNextBlockTimestamp", Hex.fromNumber(expiry - 2));
    await refuses(
      chain,
      { key },
      "AccessKeyExpired",
      `Access key expired: expiry ${expiry} <= min allowed ${expiry}`,
    );
    await chain.rpc("evm_setNextBlockTimestamp", Hex.fromNumber(expiry));
    await refuses(chain, { key }, "KeyExpired", inactiveKey("KeyExpired"));
  });

  it("one that signs as another type", async () => {
    const text =
      "keychain validation failed: AccountKeychainError(SignatureTypeMismatch(SignatureTypeMismatch { expected: 2, actual: 0 }))";
    await refuses(await withKey({ type: "webAuthn" }), { key }, "SignatureTypeMismatch", text);
  });

  it("a fee over the limit, which says that it was the fee", async () => {
    const limits = [{ token: ALPHA_USD, limit: 99_999n }];
    await refuses(
      await withKey({ limits }),
      { key },
      "SpendingLimitExceeded",
      keychainError("SpendingLimitExceeded"),
      { explains: /fee/ },
    );
    await refuses(
      rawChain(),
      { key, ...granting({ limits }) },
      "SpendingLimitExceeded",
      "SpendingLimitExceeded",
      { explains: /fee/ },
    );
    await refuses(
      rawChain(),
      { key, ...granting({ limits: [] }) },
      "SpendingLimitExceeded",
      "SpendingLimitExceeded",
      { explains: /fee/ },
    );
  });

  it("the same authorisation twice, in a send and in an estimate", async () => {
    const chain = await withKey();
    const text = `keychain precompile error: ${keychainError("KeyAlreadyExists")}`;
    await refuses(chain, granting(), "KeyAlreadyExists", text);
    const request = {
      from: alice.address,
      to: RECIPIENT,
      keyAuthorization: KeyAuthorization.toRpc(granting().keyAuthorization),
    };
    const error = await errorOf(chain.rpc("eth_estimateGas", request));
    assert.deepEqual([error.code, error.message.split("\n")[0]], [-32603, `Revm error: ${text}`]);
  });

  it("an ordinary key that authorises another", async () => {
    const text =
      "access keys cannot authorize other keys, only the root key can authorize new keys";
    const reason = "AccessKeyCannotAuthorizeOtherKeys";
    await refuses(await withKey({}, "T5"), { key, ...granting({}, alice, other) }, reason, text);
    await refuses(
      await withKey(),
      { key, ...granting({ account: alice.address }, key, other) },
      reason,
      text,
    );
    await refuses(
      await withKey(),
      { key, ...granting({}, alice, other) },
      reason,
      "keychain validation failed: root-signed key authorization must use root transaction signature",
    );
  });

  it("an admin key's grant that the root key sends", async () => {
    const chain = await withKey({ isAdmin: true, account: alice.address });
    const text =
      "keychain validation failed: admin-signed key authorization must be signed by transaction key";
    await refuses(
      chain,
      granting({ account: alice.address }, key, other),
      "KeyAuthorizationNotSignedByTransactionKey",
      text,
    );
  });

  const invalid = (text) => `keychain validation failed: ${text}`;
  const inactive = "KeyAuthorizationFieldNotActive";
  const unsigned = {
    ...granting().keyAuthorization,
    signature: { ...passkey.sign(Hex.random(32)) },
  };
  table({
    "a key that authorises itself": [
      { key, ...granting({ account: alice.address }, key) },
      "KeyAuthorizationNotSignedByTransactionKey",
      invalid("admin-signed key authorization must be signed by transaction key"),
    ],
    "a stranger's grant, before T6": [
      granting({}, bob),
      "KeyAuthorizationNotSignedByRoot",
      `KeyAuthorization must be signed by root account ${sum(alice.address)}, but was signed by ${sum(bob.address)}`,
      { at: "T5" },
    ],
    "a stranger's grant": [
      granting({}, bob),
      "KeyAuthorizationNotSignedByRoot",
      invalid("admin-signed key authorization account mismatch"),
    ],
    "a grant that nobody signed": [
      { keyAuthorization: unsigned },
      "KeyAuthorizationSignatureRecoveryFailed",
      "failed to recover signer from KeyAuthorization signature",
    ],
    "a grant for any chain": [
      granting({ chainId: 0n }),
      "KeyAuthorizationChainIdMismatch",
      "KeyAuthorization chain_id mismatch: expected 31337, got 0",
    ],
    "a grant for another account": [
      granting({ account: bob.address }),
      "KeyAuthorizationAccountMismatch",
      invalid("key authorization account mismatch"),
    ],
    "an admin grant for another account": [
      granting({ account: bob.address, isAdmin: true }),
      "KeyAuthorizationAccountMismatch",
      invalid("admin key authorization account mismatch"),
    ],
    "an admin grant with limits": [
      granting({ isAdmin: true, limits: [] }),
      "RestrictedAdminKey",
      invalid("admin key authorizations cannot carry expiry, limits, or call scopes"),
    ],
    "a new key of another type": [
      { key, ...granting({ type: "p256" }) },
      "KeyAuthorizationTypeMismatch",
      invalid("key authorization key_type does not match the keychain signature type"),
    ],
    "a grant that has ended": [
      granting({ expiry: 1 }),
      "ExpiryInPast",
      `keychain precompile error: ${keychainError("ExpiryInPast")}`,
    ],
    "a period at T2": [
      granting({ limits: [{ token: PATH_USD, limit: 1n, period: 1 }] }),
      inactive,
      invalid("periodic token limits are not active before T3"),
      { at: "T2" },
    ],
    "scopes at T2": [
      granting({ scopes: [] }),
      inactive,
      invalid("call scopes are not active before T3"),
      { at: "T2" },
    ],
    "a witness at T4": [
      granting({ witness: Hex.random(32) }),
      inactive,
      invalid("key authorization witnesses are not active before T5"),
      { at: "T4" },
    ],
    "an admin grant at T5": [
      granting({ isAdmin: true }),
      inactive,
      invalid("T6 key authorization fields are not active before T6"),
      { at: "T5" },
    ],
  });
});

describe("a call has reth's wording", () => {
  const cases = [
    [{ gas: "0x5208" }, -32000, "intrinsic gas too low"],
    [{ value: "0x1" }, -32603, "Revm error: value transfer not allowed"],
    [{ keyId: key.address }, -32603, `Revm error: ${inactiveKey("KeyNotFound")}`],
    [{ maxFeePerGas: "0x1" }, -32000, "max fee per gas less than block base fee"],
    [
      { feeToken: RECIPIENT },
      -32003,
      `fee token ${sum(RECIPIENT)} is not a TIP-20 token; fee tokens must be TIP-20 tokens`,
    ],
    [{ feeToken: PATH_USD, to: undefined }, -32602, "empty calls list"],
  ];
  for (const [fields, code, text] of cases) {
    it(text, async () => {
      const error = await errorOf(
        rawChain().view({ from: alice.address, ...transfer(PATH_USD, 1n), ...fields }),
      );
      assert.deepEqual([error.code, error.message.split("\n")[0]], [code, text]);
    });
  }
});
