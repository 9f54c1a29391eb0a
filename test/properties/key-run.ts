// Plays steps on a node and on the model, and holds the two equal after each.
import assert from "node:assert/strict";
import { AbiError, AbiFunction, Hex } from "ox";
import { KeyAuthorization } from "ox/tempo";

import {
  admin,
  alice,
  bob,
  call,
  FEE_MANAGER,
  feeOf,
  KEYCHAIN,
  rawChain,
} from "../support/raw-chain.ts";
import { signGrant } from "../support/signing.ts";
import { KEYS, RECIPIENTS } from "./key-steps.ts";
import * as rules from "./model.ts";
import { observe, readWord, TOKENS } from "./observe.ts";
import { awaitingSponsor } from "./sponsors.ts";

const OWNER = alice.address;
const HOLDERS = [admin.address, OWNER, bob.address, FEE_MANAGER, ...RECIPIENTS];
const WATCHED = { accounts: [OWNER], owner: OWNER, keys: KEYS.map(({ address }) => address) };
const GAS = 5_000_000;
/** The most targets and rules that a generated grant has cost under this. */
const GRANT_GAS = 29_000_000;

const SIGNATURES = {
  transfer: "transfer(address,uint256)",
  approve: "approve(address,uint256)",
  transferWithMemo: "transferWithMemo(address,uint256,bytes32)",
};
const selectorOf = (name) => AbiFunction.getSelector(`function ${SIGNATURES[name]}`);
const errorData = (name) => AbiError.getSelector(`error ${name}()`);

function encodeCall({ target, name, recipient, amount }) {
  const memo = name === "transferWithMemo" ? [Hex.padLeft("0x01")] : [];
  return call(target, SIGNATURES[name], recipient, amount, ...memo);
}

function grantFields({ expiry, limits, scopes }) {
  const flatten = ({ target: address, rules: listed }) =>
    listed.length === 0
      ? [{ address }]
      : listed.map(({ name, recipients }) => ({ address, selector: selectorOf(name), recipients }));
  return { expiry, limits, scopes: scopes?.flatMap(flatten) };
}

export class KeyRun {
  #chain;
  #model;
  #mix;
  #hardfork;
  #snapshots = [];

  /** `Date` must stand still, so that only the steps move the chain's clock. */
  static async start(hardfork, mix) {
    const run = new KeyRun();
    const accounts = [admin, alice, bob].map(({ privateKey }) => privateKey);
    run.#chain = rawChain(hardfork, { accounts });
    run.#model = rules.newModel(Math.floor(Date.now() / 1000), await run.#balances());
    run.#mix = mix;
    run.#hardfork = hardfork;
    return run;
  }

  get #hasScopes() {
    return this.#hardfork !== "T2";
  }

  async play(step) {
    await this[step.kind]({ ...step, key: step.key && this.#pick(step.key) });
    const balances = await this.#balances();
    assert.deepEqual(balances, this.#model.balances);
    for (const token of TOKENS) {
      const total = Object.values(balances[token]).reduce((sum, each) => sum + each);
      assert.equal(total, await readWord(this.#chain, token, "totalSupply"));
    }
    const view = this.#hasScopes ? "getRemainingLimitWithPeriod" : "getRemainingLimit";
    for (const [id, key] of Object.entries(this.#model.keys)) {
      if (!rules.isActive(this.#model, key)) continue;
      for (const token of TOKENS) {
        const left = await readWord(this.#chain, KEYCHAIN, view, OWNER, id, token);
        assert.equal(left, rules.remaining(this.#model, key, token));
      }
    }
  }

  async authorize({ key, terms: { lifetime, limits, scopes }, byKey, ...sending }) {
    const terms = {
      expiry: this.#model.now + lifetime,
      limits: limits?.map((each) => ({ ...each, period: this.#hasScopes ? each.period : 0 })),
      scopes: this.#hasScopes ? scopes : undefined,
    };
    const keyAuthorization = signGrant(alice, key, grantFields(terms));
    const known = this.#model.keys[key.address];
    if (known !== undefined) {
      const tx = { keyAuthorization, gas: BigInt(GRANT_GAS) };
      return this.#expectRejection(tx, known.revoked ? "KeyAlreadyRevoked" : "KeyAlreadyExists");
    }
    rules.addKey(this.#model, key.address, terms);
    const mined = await this.send({ ...sending, key: byKey ? key : undefined, keyAuthorization });
    if (!mined) delete this.#model.keys[key.address];
    else if (byKey) this.#mix.add("authorized in its first transaction");
  }

  /** Returns whether the transaction was mined. */
  async send({ key, calls: wanted, feeToken, sponsored, estimated, keyAuthorization }) {
    const model = this.#model;
    const stored = model.keys[key?.address];
    let gas = keyAuthorization ? GRANT_GAS : GAS;
    const held = () => (sponsored ? {} : { [feeToken]: feeOf({ gasUsed: gas }) });
    const calls = wanted.map((each) => this.#atEdge(each, stored, held()));
    const tx = { key, feeToken, keyAuthorization, calls: calls.map(encodeCall) };
    const estimate = estimated ? await this.#estimate(tx, sponsored) : undefined;
    gas = estimate ?? gas;
    Object.assign(tx, { gas: BigInt(gas), sponsor: sponsored ? bob : undefined });

    const reason = key && rules.rejectionOf(model, stored, feeToken, held()[feeToken] ?? 0n);
    if (reason) return this.#expectRejection(tx, reason);
    const error = rules.runCalls(model, OWNER, key?.address, calls, held());
    await this.#expectMined(tx, error);
    if (estimate && !error) this.#mix.add("ran on its estimate");
    if (stored?.budgets && !error) this.#noteSpending(key, calls);
    return true;
  }

  revoke({ key }) {
    const stored = this.#model.keys[key.address];
    const calls = [call(KEYCHAIN, "revokeKey(address)", key.address)];
    const error = stored === undefined || stored.revoked ? "KeyNotFound" : undefined;
    if (stored !== undefined) stored.revoked = true;
    return this.#expectMined({ calls }, error);
  }

  setLimit({ key, token, limit }) {
    const request = ["updateSpendingLimit(address,address,uint256)", key.address, token, limit];
    return this.#edit(key, request, (stored) => rules.setLimit(this.#model, stored, token, limit));
  }

  async setScope({ key, scope: { target, rules: listed } }) {
    if (!this.#hasScopes) return;
    const scopes = [[target, listed.map(({ name, recipients }) => [selectorOf(name), recipients])]];
    const request = ["setAllowedCalls(address,(address,(bytes4,address[])[])[])", key.address];
    await this.#edit(key, [...request, scopes], (stored) => {
      stored.scopes = { ...stored.scopes, [target]: listed };
    });
  }

  async removeScope({ key, target }) {
    if (!this.#hasScopes) return;
    const request = ["removeAllowedCalls(address,address)", key.address, target];
    await this.#edit(key, request, (stored) => delete stored.scopes?.[target]);
  }

  /** A key tries to raise its own limit. */
  manageByKey({ key, token }) {
    const stored = this.#model.keys[key.address];
    const raise = ["updateSpendingLimit(address,address,uint256)", key.address, token, 10n ** 12n];
    const tx = { key, sponsor: bob, calls: [call(KEYCHAIN, ...raise)] };
    const reason = rules.rejectionOf(this.#model, stored, token, 0n);
    if (reason) return this.#expectRejection(tx, reason);
    return this.#expectMined(tx, stored.scopes ? "CallNotAllowed" : "UnauthorizedCaller");
  }

  async wait({ seconds }) {
    if (seconds <= 0) return;
    this.#model.now += seconds;
    await this.#chain.rpc("evm_increaseTime", seconds);
  }

  async waitForPeriod({ key, token, edge }) {
    const budget = this.#model.keys[key.address]?.budgets?.[token];
    if (!budget?.period) return;
    await this.wait({ seconds: rules.periodEnd(this.#model, budget) + edge - this.#model.now });
  }

  /** Spends all that is left, then asks for a unit more in the period's last second and after it. */
  async drainAndRefill({ key, token, recipient }) {
    const payment = { target: token, name: "transfer", recipient, amount: 1n };
    const pay = (edge?) =>
      this.send({ key, calls: [{ ...payment, edge }], feeToken: token, sponsored: true });
    await pay(0);
    for (const edge of [-1, 0]) {
      await this.waitForPeriod({ key, token, edge });
      await pay();
    }
  }

  async waitForExpiry({ key, edge, mine }) {
    const expiry = this.#model.keys[key.address]?.expiry ?? 0;
    // Waiting for a long-lived key would end all the others too.
    if (expiry > this.#model.now + 10_000) return;
    await this.wait({ seconds: expiry + edge - this.#model.now });
    if (mine) {
      await this.#chain.rpc("evm_mine");
      this.#model.tip = this.#model.now;
    }
    const calls = [{ target: TOKENS[0], name: "transfer", recipient: RECIPIENTS[0], amount: 1n }];
    await this.send({ key, calls, feeToken: TOKENS[0], sponsored: true });
  }

  async snapshot() {
    this.#snapshots.push([await this.#chain.rpc("evm_snapshot"), structuredClone(this.#model)]);
  }

  async revert() {
    if (this.#snapshots.length === 0) return;
    const [id, model] = this.#snapshots.pop();
    assert.equal(await this.#chain.rpc("evm_revert", id), true);
    this.#model = model;
    this.#mix.add("reverted to a snapshot");
  }

  #pick({ index, live }) {
    const model = this.#model;
    const active = KEYS.filter(({ address }) => live && rules.isActive(model, model.keys[address]));
    return active[index % active.length] ?? KEYS[index];
  }

  #edit(key, request, change) {
    const stored = this.#model.keys[key.address];
    const error = rules.faultOf(this.#model, stored);
    if (!error) change(stored);
    return this.#expectMined({ calls: [call(KEYCHAIN, ...request)], gas: 20_000_000n }, error);
  }

  #atEdge(wanted, key, held) {
    if (wanted.edge === undefined || !key?.budgets) return wanted;
    const left = rules.remaining(this.#model, key, wanted.target) - (held[wanted.target] ?? 0n);
    return left > 0n ? { ...wanted, amount: left + BigInt(wanted.edge) } : wanted;
  }

  #noteSpending(key, calls) {
    const stored = this.#model.keys[key.address];
    for (const { target, amount } of calls) {
      const budget = stored.budgets[target];
      if (!budget || amount === 0n) continue;
      if (rules.remaining(this.#model, stored, target) === 0n) this.#mix.add("spent to the unit");
      const total = budget.spends.reduce((sum, spend) => sum + spend.amount, 0n);
      if (total > budget.limit) this.#mix.add("spent a refill");
    }
  }

  /** Undefined if the node expects the transaction to fail. */
  #estimate({ key, keyAuthorization: grant, ...tx }, sponsored) {
    const request = {
      ...tx,
      ...(sponsored && awaitingSponsor(this.#hardfork)),
      calls: tx.calls.map((each) => ({ value: "0x0", ...each })),
      from: OWNER,
      keyId: key?.address,
      keyType: key?.type,
      keyAuthorization: grant && KeyAuthorization.toRpc(grant),
    };
    return this.#chain.rpc("eth_estimateGas", request).then(Number, (error) => {
      assert.notEqual(error.code, -32602, error.message);
    });
  }

  async #expectRejection(tx, reason) {
    const before = await observe(this.#chain, WATCHED);
    await assert.rejects(this.#chain.send(tx), (error) => {
      assert.equal(error.data?.reason, reason, error.stack);
      return true;
    });
    assert.deepEqual(await observe(this.#chain, WATCHED), before);
    this.#mix.add(`rejected: ${reason}`);
    return false;
  }

  async #expectMined(tx, error) {
    const receipt = await this.#chain.send(tx);
    const trace = { tracer: "callTracer" };
    const output = receipt.ok
      ? undefined
      : (await this.#chain.rpc("debug_traceTransaction", receipt.transactionHash, trace)).output;
    assert.deepEqual({ ok: receipt.ok, output }, { ok: !error, output: error && errorData(error) });
    const [payer, keyId] = tx.sponsor ? [bob.address] : [OWNER, tx.key?.address];
    rules.payFee(this.#model, keyId, receipt.feeToken, payer, FEE_MANAGER, feeOf(receipt));
    this.#mix.add(error ? `reverted: ${error}` : "succeeded");
  }

  async #balances() {
    const balances = {};
    for (const token of TOKENS) {
      balances[token] = {};
      for (const holder of HOLDERS) {
        balances[token][holder] = await readWord(this.#chain, token, "balanceOf", holder);
      }
    }
    return balances;
  }
}
