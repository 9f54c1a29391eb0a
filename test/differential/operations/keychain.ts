import type { Hex } from "viem";
import { APPROVE, authorize, keychain, MEMO, TRANSFER } from "../../conformance/toolkit/calls.ts";
import {
  type Actor,
  type Call,
  DEX,
  FEE_MANAGER,
  type Operation,
  RELAY,
  STEP,
  USD,
  type World,
} from "../world.ts";

function scopeOn(w: World, target: Hex) {
  const isRuled = w.random.percent(w.tokens.includes(target) ? 50 : 2);
  const accounts = w.actors.map(({ address }) => address);
  return {
    target,
    selectorRules: w.random.some([TRANSFER, MEMO, APPROVE], isRuled ? 80 : 0).map((selector) => ({
      selector,
      recipients: w.random.percent(50) ? w.random.some(accounts, 70) : [],
    })),
  };
}

const anyTargets = (w: World, chance: number) =>
  w.random.some<Hex>([...w.tokens, DEX, FEE_MANAGER, RELAY], chance);

/** What a new key may do. Absent limits or scopes allow everything. */
export function anyRestrictions(w: World) {
  const { random } = w;
  const limits = random
    .some(w.tokens, 92)
    .map((token) => [
      token,
      random.between(USD, 5_000n * USD),
      random.percent(50) ? STEP * random.int(1, 40) : 0,
    ]);
  return {
    expiry: random.percent(30) ? undefined : w.time + STEP * random.int(0, 150),
    limits: random.percent(70) ? limits : undefined,
    scopes: random.percent(25) ? anyTargets(w, 80).map((to) => scopeOn(w, to)) : undefined,
  };
}

function authorizeAny(w: World, actor: Actor): Call {
  const key = (w.random.percent(5) && w.anyKey(actor)) || w.newKey();
  return authorize(key, anyRestrictions(w));
}

function onKey(weight: number, build: (w: World, key: Hex, owner: Hex) => Call): Operation {
  return {
    weight,
    build(w, actor) {
      const key = w.anyKey(actor);
      return key && build(w, key.address, actor.address);
    },
  };
}

export const keychainOperations: Operation[] = [
  { weight: 14, build: authorizeAny },
  onKey(5, (_, key) => keychain.revokeKey(key)),
  onKey(8, (w, key) => keychain.updateSpendingLimit(key, w.anyToken(), w.anyAmount(5_000n * USD))),
  onKey(4, (w, key) =>
    keychain.setAllowedCalls(
      key,
      anyTargets(w, 70).map((target) => scopeOn(w, target)),
    ),
  ),
  onKey(4, (w, key) => keychain.removeAllowedCalls(key, w.random.pick(w.tokens))),
  onKey(2, (_, key, owner) => keychain.getKey(owner, key)),
  onKey(2, (_, key, owner) => keychain.getAllowedCalls(owner, key)),
  onKey(3, (w, key, owner) => keychain.getRemainingLimitWithPeriod(owner, key, w.anyToken())),
  { weight: 1, build: () => keychain.getTransactionKey() },
];
