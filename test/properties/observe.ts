import { Hex } from "ox";

import { ALPHA_USD, BETA_USD, call, KEYCHAIN, PATH_USD } from "../support/raw-chain.ts";

export const TOKENS = [PATH_USD, ALPHA_USD, BETA_USD];

const SIGNATURES = [
  "balanceOf(address)",
  "totalSupply()",
  "allowance(address,address)",
  "getKey(address,address)",
  "getRemainingLimit(address,address,address)",
  "getRemainingLimitWithPeriod(address,address,address)",
  "getAllowedCalls(address,address)",
];
const SELECTORS = Object.fromEntries(
  SIGNATURES.map((signature) => {
    const args = signature.match(/address/g)?.map(() => KEYCHAIN) ?? [];
    return [signature.split("(")[0], call(KEYCHAIN, signature, ...args).data.slice(0, 10)];
  }),
);

/** A view of addresses, at the next block's time. These tests make so many that it codes by hand. */
export function read({ rpc }, to, name, ...addresses) {
  const data = SELECTORS[name] + addresses.map((each) => each.slice(2).padStart(64, "0")).join("");
  return rpc("eth_call", { to, data }, "pending");
}

export async function readWord(...args) {
  return Hex.toBigInt((await read(...args)).slice(0, 66));
}

/** The head, the next block with all that waits for it, and some accounts and keys. */
export async function observe(chain, { accounts, owner, keys = [] }) {
  const { rpc } = chain;
  const orError = (answer) => answer.catch((error) => error.message);
  return Promise.all([
    rpc("eth_getBlockByNumber", "latest", false),
    rpc("eth_getBlockByNumber", "pending", false),
    rpc("eth_pendingTransactions"),
    ...accounts.flatMap((account) => [
      rpc("eth_getTransactionCount", account, "latest"),
      rpc("eth_getCode", account, "latest"),
      rpc("eth_getStorageAt", account, "0x0", "latest"),
      ...TOKENS.map((token) => read(chain, token, "balanceOf", account)),
    ]),
    ...keys.map((key) => orError(read(chain, KEYCHAIN, "getKey", owner, key))),
  ]);
}
