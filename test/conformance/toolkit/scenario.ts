// What a scenario is handed: actors, a clock, and methods that send or read and record the result.
import * as v from "viem";
import { Abis } from "viem/tempo";
import {
  artifacts,
  contract,
  EXPIRING,
  factory,
  feeFor,
  nonces,
  pathUSD,
  plain,
  role,
  word,
} from "./calls.ts";
import { classify } from "./rejections.ts";
import { Renderer, WINDOW } from "./renderer.ts";
import { funder, signDelegation, signer, signGrant, signTransaction } from "./signing.ts";
import { dataOf, errorOf, type Target } from "./target.ts";

export class Scenario {
  observations: Record<string, { behaviour: any; gas?: number }> = {};
  /** Steps whose outcome is not the one that the scenario's author wrote down. */
  surprises: string[] = [];
  clock = 0;
  node: Target;
  #name: string;
  #epoch: number;
  #render: Renderer;

  constructor(node, name, epoch) {
    this.node = node;
    this.#name = name;
    this.#epoch = epoch;
    this.#render = new Renderer(epoch);
  }

  /**
   * Each scenario owns a window of 65536 seconds whose upper bytes are not zero. A timestamp
   * `t.time(n)` then costs the same calldata gas whatever the node's clock says.
   */
  static async start(node, name) {
    let epoch = (Math.floor((await node.head()) / WINDOW) + 2) * WINDOW;
    if ((epoch / WINDOW) % 256 === 0) epoch += WINDOW;
    const t = new Scenario(node, name, epoch);
    await t.warp(1);
    return t;
  }

  time = (offset) => this.#epoch + offset;

  /** Mines a block at `offset` seconds into the scenario. */
  async warp(offset) {
    await this.node.rpc("evm_setNextBlockTimestamp", this.time((this.clock = offset)));
    await this.node.rpc("evm_mine");
  }

  // Actors

  named(name, thing) {
    this.#render.nameAddress(name, thing);
    return thing;
  }

  /** Names a value of a chain-wide counter; `kind` is 'policy', 'order' or 'block'. */
  id(kind, name, value) {
    this.#render.nameCounter(kind, name, value);
    return value;
  }

  /** A fixed key pair that owns nothing. */
  key(name, type?) {
    return this.named(name, signer(v.keccak256(v.toHex(`${this.#name}/${name}`)), type));
  }

  /** A fixed account that holds 100 pathUSD. */
  async user(name, type?) {
    const account = this.key(name, type);
    if (await this.get(pathUSD.balanceOf(account)))
      throw new Error("this scenario has run before: use a fresh node");
    await this.setup(funder, pathUSD.transfer(account, 100_000_000n));
    return account;
  }

  /** A new TIP-20 with `admin` as its admin and issuer; every holder gets `amount`. */
  async token(
    name,
    admin,
    holders = [admin],
    { currency = "USD", quote = pathUSD, amount = 1_000_000_000n } = {},
  ) {
    const salt = v.keccak256(v.toHex(name));
    const token = this.named(
      name,
      contract(await this.get(factory.getTokenAddress(admin, salt)), Abis.tip20),
    );
    await this.setup(admin, [
      factory.createToken(name, name, currency, quote, admin, salt),
      token.grantRole(role("ISSUER"), admin),
      ...holders.map((holder) => token.mint(holder, amount)),
    ]);
    return token;
  }

  /** The Probe that the next creation by `from` will produce. */
  async nextContract(name, from) {
    const address = v.getContractAddress({ from: from.address, nonce: await this.nonce(from) });
    return this.named(name, contract(address, artifacts.Probe.abi));
  }

  async deploy(name, from) {
    const deployed = await this.nextContract(name, from);
    await this.setup(from, { data: artifacts.Probe.bytecode });
    return deployed;
  }

  grant(root, key, options = {}) {
    return signGrant(root, key, { chainId: this.node.chainId, ...options });
  }

  async delegation(account, target, options = {}) {
    return signDelegation(account, target, {
      chainId: this.node.chainId,
      nonce: await this.nonce(account),
      ...options,
    });
  }

  // Plumbing: nothing here is recorded

  async get(call): Promise<any> {
    const data = await this.node.rpc("eth_call", { to: call.to, data: call.data }, "latest");
    return v.decodeFunctionResult({ abi: [call.fn], data });
  }

  async nonce(account, nonceKey = 0n) {
    if (nonceKey === EXPIRING) return 0n;
    if (nonceKey) return this.get(nonces.getNonce(account, nonceKey));
    return BigInt(await this.node.rpc("eth_getTransactionCount", account.address, "latest"));
  }

  async sign(from, calls, options: any = {}) {
    const nonce = options.nonce ?? (await this.nonce(from, options.nonceKey));
    return signTransaction(from, calls, { chainId: this.node.chainId, ...options, nonce });
  }

  /** Sends one transaction for a block at `at` (default: one second on). */
  async send(from, calls, { at = this.clock + 1, ...options }: any = {}) {
    const { rpc, head, eventually, dropReason } = this.node;
    const raw = await this.sign(from, calls, options);
    const hash = v.keccak256(raw);
    await rpc("evm_setNextBlockTimestamp", this.time((this.clock = at)));
    const error = await errorOf(rpc("eth_sendRawTransaction", raw));
    const mined = async () => (await head()) >= this.time(at);
    if (!(await (error ? mined() : eventually(mined)))) await rpc("evm_mine");
    const receipt = await rpc("eth_getTransactionReceipt", hash);
    if (receipt) return { receipt, error };
    if (error) return { error, reason: error.message };
    await errorOf(rpc("hardhat_dropTransaction", hash));
    return { reason: (await dropReason(hash)) ?? "accepted but never mined" };
  }

  /** Hands a transaction to the pool without waiting for a block, and returns its hash. */
  async submit(from, calls, options?) {
    return this.node.rpc("eth_sendRawTransaction", await this.sign(from, calls, options));
  }

  async setup(from, calls, options?) {
    const { receipt, error, reason } = await this.send(from, calls, options);
    if (receipt?.status !== "0x1")
      throw new Error(`setup transaction failed: ${reason ?? error?.message ?? "reverted"}`);
  }

  // Observations

  /** Records any value. */
  note(label, value, gas?) {
    if (label in this.observations) throw new Error(`duplicate label: ${label}`);
    this.observations[label] = { behaviour: value, ...(gas === undefined ? {} : { gas }) };
  }

  /** Records a transaction that should succeed. Returns the fee paid. */
  ok(label, from, calls, options?) {
    return this.fails(label, undefined, from, calls, options);
  }

  /** Records a transaction that should fail with `expected`: an error's name, a rejection class, or '*' for no prediction. */
  async fails(label, expected, from, calls, options?) {
    const { receipt, error, reason } = await this.send(from, calls, options);
    const seen = receipt
      ? await this.#outcome(receipt, error)
      : { outcome: "rejected", reason: classify(reason) };
    if (expected !== "*" && seen.reason?.split("(")[0] !== expected)
      this.surprises.push(
        `${label}: wanted ${expected ?? "success"}, got ${seen.outcome} ${seen.reason ?? ""}`,
      );
    this.note(label, seen, receipt ? Number(receipt.gasUsed) : undefined);
    return receipt && feeFor(BigInt(receipt.gasUsed));
  }

  /** Records what has become of a submitted transaction, and returns its receipt if it has one. */
  async fate(label, hash) {
    const receipt = await this.node.rpc("eth_getTransactionReceipt", hash);
    if (receipt) this.note(label, await this.#outcome(receipt), Number(receipt.gasUsed));
    else this.note(label, "not mined");
    return receipt;
  }

  /** Records the result of an eth_call, or its revert data. */
  async read(label, call) {
    const request = this.node.rpc("eth_call", { to: plain(call.to), data: call.data }, "latest");
    const error = await errorOf(request);
    if (error) return this.note(label, `reverts ${this.#render.error(dataOf(error) ?? "0x")}`);
    const data = await request;
    this.note(label, (call.fn && this.#render.values(call.fn.outputs, data)?.join(", ")) ?? data);
  }

  /** Records `count` raw storage words from `slot` on. */
  async slots(label, owner, slot, count = 1) {
    const words: string[] = [];
    for (let i = 0n; i < count; i++) {
      const raw = await this.node.rpc(
        "eth_getStorageAt",
        owner.address,
        word(BigInt(slot) + i),
        "latest",
      );
      words.push(this.#render.word(word(raw)));
    }
    this.note(label, words.join(" "));
  }

  async #outcome(receipt, error?): Promise<any> {
    const logs = this.#render.logs(receipt);
    if (receipt.status === "0x1") return { outcome: "success", logs };
    return {
      outcome: "reverted",
      reason: this.#render.error(dataOf(error) ?? (await this.#output(receipt))),
      logs,
    };
  }

  async #output({ transactionHash }) {
    const options = { disableStack: true, disableMemory: true, disableStorage: true };
    const { returnValue } = await this.node.rpc("debug_traceTransaction", transactionHash, options);
    return `0x${returnValue.replace(/^0x/, "")}`;
  }
}

/** The usual cast: alice holds 1000 `usd` and 100 pathUSD; bob, carol and the key hold nothing. */
export async function cast(t, keyType?) {
  const alice = await t.user("alice");
  const usd = await t.token("usd", alice);
  return { alice, usd, bob: t.key("bob"), carol: t.key("carol"), key: t.key("key", keyType) };
}
