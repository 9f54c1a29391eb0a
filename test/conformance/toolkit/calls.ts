// Builds calls and storage slots for scenarios. Nothing here talks to a node.
import * as v from "viem";
import { Abis } from "viem/tempo";
import artifacts from "../contracts/artifacts.json" with { type: "json" };

export { artifacts };

export const GAS = 10_000_000n;
/** Sent as both fee cap and tip, so the price paid does not depend on the base fee. */
export const PRICE = 20_000_000_000n;
export const feeFor = (gas) => (gas * PRICE + 10n ** 12n - 1n) / 10n ** 12n;
export const MAX_FEE = feeFor(GAS);
export const NEVER = v.maxUint64;
export const EXPIRING = v.maxUint256;
export const ZERO = v.zeroAddress;
export const KEY_TYPES = ["secp256k1", "p256", "webAuthn"];
export const selector = v.toFunctionSelector;
export const word = (x) => v.pad(v.isHex(plain(x)) ? plain(x) : v.toHex(x));
export const role = (name) =>
  name === "ADMIN" ? v.zeroHash : v.keccak256(v.toHex(`${name}_ROLE`));

/** Replaces every account, key or contract inside `x` by its address. */
export function plain(x): any {
  if (Array.isArray(x)) return x.map(plain);
  if (x === null || typeof x !== "object") return x;
  return x.address ?? Object.fromEntries(Object.entries(x).map(([k, y]) => [k, plain(y)]));
}

/** `contract(address, abi).foo(1, 2)` builds a call; it sends nothing. */
export function contract(address, abi): any {
  const self = { address };
  for (const { name } of abi.filter((item) => item.type === "function"))
    self[name] = (...given) => {
      const args = plain(given);
      const fn = v.getAbiItem({ abi, name, args });
      return { to: address, data: v.encodeFunctionData({ abi: [fn], args }), fn };
    };
  return self;
}

const at = (prefix, abi) => contract(prefix.padEnd(42, "0"), abi);
export const pathUSD = at("0x20c0", Abis.tip20);
export const keychain = at("0xaaaaaaaa", Abis.accountKeychain);
export const factory = at("0x20fc", Abis.tip20Factory);
export const policies = at("0x403c", Abis.tip403Registry);
export const fees = at("0xfeec", [...Abis.feeManager, ...Abis.feeAmm]);
export const nonces = at("0x4e4f4e4345", Abis.nonce);
export const dex = at("0xdec0", Abis.stablecoinDex);
export const verifier = at("0x51653", Abis.signatureVerifier);
export const registry = at("0xfdc0", Abis.addressRegistry);
export const validators = at("0xcccccccc", Abis.validatorConfig);
export const validatorsV2 = contract(
  "0xcccccccc00000000000000000000000000000001",
  Abis.validatorConfigV2,
);

/** The names that addresses have in a recording before a scenario adds its own. */
export const SYSTEM = {
  pathUSD,
  keychain,
  factory,
  policies,
  fees,
  nonces,
  dex,
  verifier,
  registry,
  validators,
  validatorsV2,
  zero: { address: ZERO },
};

/** A pathUSD limit large enough for any scenario's fees. */
export const FEE_BUDGET = [pathUSD, 50_000_000n];

/** An authorizeKey call. limits: [token, amount, period?][]; scopes: see `scope`. */
export const authorize = (
  key,
  { expiry = NEVER, limits, scopes, type = key.type, witness }: any = {},
) =>
  keychain.authorizeKey(
    key,
    KEY_TYPES.indexOf(type),
    {
      expiry,
      enforceLimits: !!limits,
      limits: (limits ?? []).map(([token, amount, period = 0]) => ({ token, amount, period })),
      allowAnyCalls: !scopes,
      allowedCalls: scopes ?? [],
    },
    ...(witness ? [witness] : []),
  );

/** scope(target, [selector, ...recipients], ...) */
export const scope = (target, ...rules) => ({
  target,
  selectorRules: rules.map(([selector, ...recipients]) => ({ selector, recipients })),
});

export const TRANSFER = selector("transfer(address,uint256)");
export const MEMO = selector("transferWithMemo(address,uint256,bytes32)");
export const APPROVE = selector("approve(address,uint256)");
export const TRANSFER_FROM = selector("transferFrom(address,address,uint256)");

/** Storage slot of `mapping[key1][key2]...` for a mapping at slot `base`. The key '[]' means an array's data. */
export const slotOf = (base, ...keys) =>
  keys.reduce(
    (slot, key) => BigInt(v.keccak256(v.concat([key === "[]" ? "0x" : word(key), word(slot)]))),
    BigInt(base),
  );
export const keyHash = (account, key) => v.keccak256(v.concat(plain([account, key])));
