import { hashTypedData, maxUint128, maxUint256, toHex, zeroAddress } from "viem";
import { dex, factory, policies, role } from "../../conformance/toolkit/calls.ts";
import {
  type Actor,
  CHAIN_ID,
  DEX,
  type Operation,
  RELAY,
  STEP,
  token,
  USD,
  type World,
} from "../world.ts";

export const ROLES = ["ISSUER", "PAUSE", "UNPAUSE", "BURN_BLOCKED"].map(role);

/** Mostly the token that the actor administers. */
const managed = (w: World, actor: Actor) =>
  token(w.random.percent(92) ? actor.token : w.anyToken());

function editPolicy(w: World, actor: Actor) {
  if (actor.policies.length === 0) return undefined;
  const { id, isBlacklist } = w.random.pick(actor.policies);
  const modify =
    isBlacklist === w.random.percent(95)
      ? policies.modifyPolicyBlacklist
      : policies.modifyPolicyWhitelist;
  return modify(id, w.random.percent(90) ? w.anyAccount() : DEX, w.random.percent(50));
}

/** Blacklists one account for the actor's token, then goes after its funds and an order of its. */
async function shutOut(w: World, actor: Actor) {
  const { address: victim } = w.random.pick(w.actors);
  const own = token(actor.token);
  const [order] = [...w.orders].findLast(([, maker]) => maker === victim) ?? [0n];
  w.repairSoon(actor, own.changeTransferPolicyId(1n));
  w.followUp(actor, dex.cancelStaleOrder(order));
  w.followUp(actor, own.burnBlocked(victim, w.anyAmount()));
  w.followUp(actor, own.changeTransferPolicyId(await w.read(policies.policyIdCounter())));
  return policies.createPolicyWithAccounts(actor.address, 1, [victim]);
}

async function permit(w: World) {
  const owner = w.random.pick(w.actors.filter(({ type }) => type === "secp256k1"));
  const address = w.random.pick(w.tokens);
  const message = {
    owner: owner.address,
    spender: w.anyAccount(),
    value: w.anyAmount(20_000n * USD),
    nonce: (await w.read(token(address).nonces(owner))) + (w.random.percent(10) ? 1n : 0n),
    deadline: BigInt(w.time + STEP * w.random.int(-1, 8)),
  };
  const fields = Object.entries(message).map(([name, value]) => ({
    name,
    type: typeof value === "bigint" ? "uint256" : "address",
  }));
  const name = await w.read(token(address).name());
  const domain = { name, version: "1", chainId: CHAIN_ID, verifyingContract: address };
  const digest = hashTypedData({
    domain,
    types: { Permit: fields },
    primaryType: "Permit",
    message,
  });
  const { r, s, yParity } = owner.sign(digest).signature;
  const signature = [27 + yParity, toHex(BigInt(r), { size: 32 }), toHex(BigInt(s), { size: 32 })];
  return token(address).permit(
    owner,
    message.spender,
    message.value,
    message.deadline,
    ...signature,
  );
}

export const tokenOperations: Operation[] = [
  { weight: 40, build: (w) => token(w.anyToken()).transfer(w.anyAccount(), w.anyAmount()) },
  {
    weight: 12,
    build: (w) =>
      token(w.anyToken()).transferWithMemo(w.anyAccount(), w.anyAmount(), w.random.bytes32()),
  },
  {
    weight: 12,
    build: (w) =>
      token(w.anyToken()).approve(
        w.anyAccount(),
        w.random.percent(20) ? maxUint256 : w.anyAmount(20_000n * USD),
      ),
  },
  {
    weight: 12,
    build: (w) => token(w.anyToken()).transferFrom(w.anyAccount(), w.anyAccount(), w.anyAmount()),
  },
  {
    weight: 4,
    build: (w) =>
      token(w.anyToken()).transferFromWithMemo(
        w.anyAccount(),
        w.anyAccount(),
        w.anyAmount(),
        w.random.bytes32(),
      ),
  },
  { weight: 8, build: (w, actor) => managed(w, actor).mint(w.anyAccount(), w.anyAmount()) },
  {
    weight: 3,
    build: (w, actor) =>
      managed(w, actor).mintWithMemo(w.anyAccount(), w.anyAmount(), w.random.bytes32()),
  },
  { weight: 5, build: (w, actor) => managed(w, actor).burn(w.anyAmount()) },
  {
    weight: 2,
    build: (w, actor) => managed(w, actor).burnWithMemo(w.anyAmount(), w.random.bytes32()),
  },
  { weight: 2, build: (w, actor) => managed(w, actor).burnBlocked(w.anyAccount(), w.anyAmount()) },
  {
    weight: 3,
    build(w, actor) {
      w.repairSoon(actor, token(actor.token).unpause());
      return managed(w, actor).pause();
    },
  },
  {
    weight: 2,
    async build(w, actor) {
      w.repairSoon(actor, token(actor.token).setSupplyCap(maxUint128));
      const supply = await w.read(token(actor.token).totalSupply());
      return token(actor.token).setSupplyCap(supply + w.random.between(-USD, 300n * USD));
    },
  },
  {
    weight: 3,
    build(w, actor) {
      const { grantRole, revokeRole } = managed(w, actor);
      const other = w.anyAccount();
      const change = other === actor.address ? grantRole : w.random.pick([grantRole, revokeRole]);
      return change(w.random.pick(ROLES), other);
    },
  },
  {
    weight: 5,
    build: (w) =>
      token(w.anyToken()).setRewardRecipient(w.random.percent(25) ? zeroAddress : w.anyAccount()),
  },
  { weight: 5, build: (w) => token(w.anyToken()).distributeReward(w.anyAmount()) },
  { weight: 5, build: (w) => token(w.anyToken()).claimRewards() },
  { weight: 1, build: (w, actor) => managed(w, actor).setNextQuoteToken(w.anyToken()) },
  { weight: 1, build: (w, actor) => managed(w, actor).completeQuoteTokenUpdate() },
  {
    weight: 1,
    build(w, actor) {
      const name = "Token".repeat(w.random.int(0, 14));
      const currency = w.random.pick(["USD", "EUR"]);
      const salt = toHex(w.random.int(0, 9), { size: 32 });
      return factory.createToken(name, "TKN", currency, w.anyToken(), actor.address, salt);
    },
  },
  {
    weight: 3,
    build(w, actor) {
      const isBlacklist = w.random.percent(50);
      const everyone = [...w.actors.map(({ address }) => address), RELAY, DEX, w.anyAccount()];
      const listed = w.random.some(everyone, isBlacklist ? 30 : 80);
      return policies.createPolicyWithAccounts(actor.address, isBlacklist ? 1 : 0, listed);
    },
  },
  {
    weight: 1,
    build(w, actor) {
      const part = () => w.random.pick([0n, 1n, 1n, ...actor.policies.map(({ id }) => id)]);
      return policies.createCompoundPolicy(part(), part(), part());
    },
  },
  { weight: 4, build: editPolicy },
  { weight: 3, build: shutOut },
  { weight: 5, build: permit },
  {
    weight: 5,
    async build(w, actor) {
      w.repairSoon(actor, token(actor.token).changeTransferPolicyId(1n));
      const id = w.random.between(0n, await w.read(policies.policyIdCounter()));
      return token(actor.token).changeTransferPolicyId(id);
    },
  },
  { weight: 2, build: (w) => token(w.anyToken()).getPendingRewards(w.anyAccount()) },
  { weight: 2, build: (w) => token(w.anyToken()).balanceOf(w.anyAccount()) },
];
