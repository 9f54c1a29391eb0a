import { KeyAuthorization } from "ox/tempo";
import type { Address } from "viem";
import type { KeyDefaults } from "../connection/chain.ts";
import { oncePerSession, type Session } from "../connection/session.ts";
import { TempoClientError } from "../errors.ts";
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
