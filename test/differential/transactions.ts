import { concat, maxUint256, size, slice, type Hex } from "viem";
import { signGrant, signTransaction } from "../conformance/toolkit/signing.ts";
import { dexOperations } from "./operations/dex.ts";
import { feeOperations } from "./operations/fees.ts";
import { anyRestrictions, keychainOperations } from "./operations/keychain.ts";
import { tokenOperations } from "./operations/tokens.ts";
import {
  CHAIN_ID,
  PATH_USD,
  RELAY,
  type Actor,
  type Call,
  type Signer,
  type World,
} from "./world.ts";

const OPERATIONS = [...tokenOperations, ...keychainOperations, ...feeOperations, ...dexOperations];

export interface Plan {
  from: Signer;
  calls: Call[];
  gas?: bigint;
  feeToken?: Hex | undefined;
  nonceKey?: bigint;
  accessKey?: Signer | undefined;
  sponsor?: Signer;
  keyAuthorization?: any;
  /** Sent as type 2, not 0x76. */
  isEthereum?: boolean;
}

/** A transaction with nothing unusual about it. */
export const plain = (from: Signer, calls: Call[]): Plan => ({ from, calls, feeToken: PATH_USD });

/** Calldata as a careless encoder makes it: cut short, with bytes after it, or with one byte wrong. */
function damage({ random }: World, data: Hex): Hex {
  const at = random.int(1, size(data) - 1);
  const noise = slice(random.bytes32(), 0, 1);
  return random.pick([
    slice(data, 0, at),
    concat([data, noise]),
    concat([slice(data, 0, at), noise, `0x${data.slice(2 * at + 4)}`]),
  ]);
}

async function anyCall(w: World, actor: Actor): Promise<Call> {
  const call = await w.random.weighted(OPERATIONS).build(w, actor);
  if (call === undefined) return anyCall(w, actor);
  if (w.random.percent(3)) call.data = damage(w, call.data);
  return w.random.percent(6) ? { ...call, to: RELAY, data: concat([call.to, call.data]) } : call;
}

export async function anyTransaction(w: World): Promise<Plan> {
  const { random } = w;
  const planned = w.duePlan();
  if (planned) return plain(planned.actor, [planned.call]);

  const from = random.pick(w.actors);
  const calls = [await anyCall(w, from)];
  if (from.type === "secp256k1" && random.percent(12)) return { from, calls, isEthereum: true };
  while (random.percent(14)) calls.push(await anyCall(w, from));

  const plan: Plan = { from, calls, feeToken: random.percent(35) ? undefined : w.anyToken() };
  if (random.percent(4)) plan.gas = random.between(25_000n, random.pick([90_000n, 900_000n]));
  if (random.percent(20)) plan.nonceKey = random.pick([1n, 2n, 2n ** 200n, maxUint256]);
  if (random.percent(10)) {
    plan.sponsor = random.pick(w.actors.filter((a) => a.type === "secp256k1" && a !== from));
  }
  if (random.percent(4)) {
    const key = w.newKey();
    plan.keyAuthorization = signGrant(from, key, { ...anyRestrictions(w), chainId: CHAIN_ID });
    if (random.percent(70)) plan.accessKey = key;
  } else if (random.percent(30)) {
    plan.accessKey = w.anyKey(from);
  }
  return plan;
}

export async function sign(w: World, plan: Plan): Promise<Hex> {
  const { from, calls, accessKey, nonceKey = 0n } = plan;
  return signTransaction(accessKey ? from.via(accessKey) : from, calls, {
    chainId: CHAIN_ID,
    gas: plan.gas ?? 29_000_000n,
    nonceKey,
    nonce: await w.nonce(from.address, nonceKey),
    validBefore: nonceKey === maxUint256 ? w.time + 20 : undefined,
    feeToken: plan.feeToken,
    keyAuthorization: plan.keyAuthorization,
    payer: plan.sponsor,
    envelope: plan.isEthereum ? "eip1559" : undefined,
  });
}
