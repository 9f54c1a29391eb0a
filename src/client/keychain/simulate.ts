import { KeyAuthorization } from "ox/tempo";
import { toHex, type Address, type Hex } from "viem";
import type { KeyDefaults } from "../connection/chain.ts";
import { chainTime, tipTime } from "../connection/node-info.ts";
import { oncePerSession, type Session } from "../connection/session.ts";
import { TempoClientError, type RpcError } from "../errors.ts";
import { failureOf } from "../failure.ts";
import type { KeyReference, KeyType } from "../types/values.ts";
import { keychainCall } from "./contract.ts";

/** The fields that make a call or an estimate run under a key. */
export async function keyFields(
  key: KeyReference & { type: KeyType },
  defaults: KeyDefaults,
): Promise<Record<string, unknown>> {
  const feeToken = await defaults.feeToken();
  const grant = await defaults.pendingGrant();
  return {
    from: key.owner,
    keyId: key.id,
    keyType: key.type,
    // The size of passkey signature that viem estimates with, so that both come to the same gas.
    ...(key.type === "webAuthn" ? { keyData: toHex(1400, { size: 2 }) } : {}),
    ...(feeToken === undefined ? {} : { feeToken }),
    ...(grant === undefined ? {} : { keyAuthorization: KeyAuthorization.toRpc(grant) }),
  };
}

const NOBODY: Address = "0x000000000000000000000000000000000000dead";

/** Asks who signs, under a key that nobody authorised. A node that ignores `keyId` answers "root". */
const simulatesKeys = oncePerSession(async (session): Promise<boolean> => {
  const { to, data } = keychainCall("getTransactionKey", []);
  const request = { from: NOBODY, to, data, keyId: NOBODY, keyType: "secp256k1" };
  try {
    return BigInt(await session.rpc<string>("eth_call", request, "latest")) !== 0n;
  } catch (error) {
    if (failureOf(error)?.names.includes("KeyNotFound")) return true;
    throw error;
  }
});

export async function requireKeySimulation(session: Session, helper: string): Promise<void> {
  if (await simulatesKeys(session)) return;
  throw new TempoClientError(
    `${helper} cannot work on this node: it ignores keyId in simulations, as anvil 1.7.1 does, so it would say yes to anything. Fork it with a local Tempo network instead.`,
  );
}

/** The price with the margin that viem gives it. */
export function maxFeeFor(price: bigint): bigint {
  return (price * 6n) / 5n;
}

/**
 * Runs a request as a real transaction would run, fee and all, and throws if it fails. That tests
 * the payer's balance, the token's policy and its pool. Only a local chain takes `feePayer`.
 */
export async function runWithFee(
  session: Session,
  { calls, ...request }: { calls: readonly object[]; gas: Hex },
  price: bigint,
  feePayer: Address | undefined,
): Promise<void> {
  const call = {
    ...request,
    // Tempo's node reads a missing `to` as one more call, a creation, so the last call goes there.
    calls: calls.slice(0, -1),
    ...calls.at(-1),
    feePayer,
    maxFeePerGas: toHex(maxFeeFor(price)),
    maxPriorityFeePerGas: await session.rpc("eth_maxPriorityFeePerGas"),
  };
  // Left to itself, the simulation would skip twelve seconds.
  const [tip, now] = [await tipTime(session), await chainTime(session)];
  const blockOverrides = { time: toHex(now > tip ? now : tip + 1n) };
  const [block] = await session.rpc<{ calls: { error?: RpcError }[] }[]>(
    "eth_simulateV1",
    { blockStateCalls: [{ blockOverrides, calls: [call] }], validation: true },
    "latest",
  );
  const error = block?.calls[0]?.error;
  if (error) throw Object.assign(new Error(error.message), error);
}
