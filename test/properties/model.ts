// What TIP-1011 promises of one account's keys, with none of the node's code or data structures:
// a limit is judged from a list of past spends, where the node keeps a running remainder.

/** Seconds by which a key must outlast the last block for the pool to take it. */
const POOL_MARGIN = 3;

/** Plain data, so that `structuredClone` is a snapshot. `balances` is by token, then by holder. */
export function newModel(now, balances) {
  return { now, tip: now, balances, keys: {}, allowances: {} };
}

/** `limits` and `scopes` are undefined for a key that has none. */
export function addKey(model, id, { expiry, limits, scopes }) {
  const budgetOf = ({ token, limit, period }) => [token, budget(model, limit, period)];
  model.keys[id] = {
    expiry,
    budgets: limits && Object.fromEntries(limits.map(budgetOf)),
    scopes: scopes && Object.fromEntries(scopes.map(({ target, rules }) => [target, rules])),
  };
}

function budget({ now }, limit, period = 0, start = now) {
  return { limit, period, start, spends: [] };
}

export function setLimit(model, key, token, limit) {
  const { period, start } = key.budgets?.[token] ?? {};
  key.budgets = { ...key.budgets, [token]: budget(model, limit, period, start) };
}

export function periodEnd({ now }, { period, start }) {
  return start + (Math.floor((now - start) / period) + 1) * period;
}

export function remaining(model, key, token) {
  const found = key.budgets?.[token];
  if (found === undefined) return 0n;
  const since = found.period === 0 ? 0 : periodEnd(model, found) - found.period;
  const counted = found.spends.filter(({ at }) => at >= since);
  return counted.reduce((left, { amount }) => left - amount, found.limit);
}

/** Why the keychain does not count a key as active at `now`, if it does not. */
export function faultOf({ now }, key) {
  if (key === undefined) return "KeyNotFound";
  if (key.revoked) return "KeyAlreadyRevoked";
  return now >= key.expiry ? "KeyExpired" : undefined;
}

export function isActive(model, key) {
  return faultOf(model, key) === undefined;
}

/** Why a key's transaction is not mined at all, if it is not. */
export function rejectionOf(model, key, feeToken, precharge) {
  // The pool goes by the last block, as if that were at most a second old.
  const tip = Math.max(model.tip, model.now - 1);
  const fault = faultOf({ now: tip }, key);
  if (fault) return fault;
  if (key.budgets && precharge > remaining({ ...model, now: tip }, key, feeToken))
    return "SpendingLimitExceeded";
  return key.expiry <= tip + POOL_MARGIN ? "AccessKeyExpired" : undefined;
}

function isInScope({ scopes }, { target, name, recipient }) {
  if (scopes === undefined) return true;
  const rules = scopes[target];
  if (rules === undefined) return false;
  const recipients = rules.length === 0 ? [] : rules.find((rule) => rule.name === name)?.recipients;
  return recipients !== undefined && (recipients.length === 0 || recipients.includes(recipient));
}

function move({ balances }, token, from, to, amount) {
  balances[token][from] -= amount;
  balances[token][to] += amount;
}

function spend(model, key, token, amount) {
  key?.budgets?.[token]?.spends.push({ at: model.now, amount });
}

/** Applies a batch, or names the error that reverts it. `held` is what the fee has set aside. */
export function runCalls(model, owner, keyId, calls, held) {
  const after = structuredClone(model);
  const key = after.keys[keyId];
  if (key && !calls.every((call) => isInScope(key, call))) return "CallNotAllowed";
  for (const { target: token, name, recipient, amount } of calls) {
    if (after.balances[token] === undefined) continue;
    let counted = amount;
    if (name === "approve") {
      counted -= after.allowances[token + recipient] ?? 0n;
      after.allowances[token + recipient] = amount;
      if (counted <= 0n) continue;
    } else move(after, token, owner, recipient, amount);
    if (key?.budgets && counted + (held[token] ?? 0n) > remaining(after, key, token)) {
      return "SpendingLimitExceeded";
    }
    spend(after, key, token, counted);
  }
  Object.assign(model, after);
  return undefined;
}

export function payFee(model, keyId, token, payer, collector, fee) {
  move(model, token, payer, collector, fee);
  spend(model, model.keys[keyId], token, fee);
  model.tip = model.now;
}
