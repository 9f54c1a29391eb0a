import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";

import { openSandbox, PAYER } from "../../support/sandbox.ts";
import { createTaskRunner, newKeyId, SHOP, STRANGER } from "../../support/tasks.ts";

const tasks = await openSandbox();
const { run, ok, json, refuses, authorize } = tasks;

describe("check", () => {
  /** Runs the commands that a refusal prints, and returns what they printed last. */
  async function follow(command: string, rule: RegExp) {
    const { success, stdout } = await run(command);
    assert.equal(success, false);
    assert.match(stdout, rule);
    let printed = "";
    for (const [line] of stdout.matchAll(/npx hardhat .*/g)) printed = await ok(line);
    return printed;
  }

  it("prints commands after which the call goes through", async () => {
    for (const [policy, call, rule] of [
      [PAYER, `AlphaUSD transfer ${STRANGER} 1`, /scopes: CallNotAllowed/],
      [PAYER, `AlphaUSD transfer ${SHOP} 101`, /limit: SpendingLimitExceeded/],
      [PAYER, `AlphaUSD transfer ${SHOP} 100`, /fee: SpendingLimitExceeded/],
      [PAYER, `BetaUSD approve ${SHOP} 500`, /CallNotAllowed/],
      [PAYER, `${SHOP} "ping(uint8)" 1`, /CallNotAllowed/],
      ["--limit none --scope none", `BetaUSD transfer ${SHOP} 5`, /Refused/],
      ["--limit none --owner 3", `BetaUSD transfer ${SHOP} 5 --owner 3`, /SpendingLimitExceeded/],
    ] as const) {
      const id = await authorize(policy);
      await follow(`keychain:check ${id} ${call}`, rule);
      assert.match(await ok(`keychain:check ${id} ${call}`), /^Allowed/);
      await ok(`keychain:send ${id} ${call}`);
    }
  });

  it("does so too for a key that is not on chain, revoked or expired", async () => {
    const [revoked, expired] = [await authorize(), await authorize(PAYER)];
    await ok(`keychain:revoke ${revoked}`);
    await ok(`keychain:warp ${expired} --expiry`);
    const call = `AlphaUSD transfer ${SHOP} 5`;
    for (const [id, error] of [
      [newKeyId(), /KeyNotFound/],
      [revoked, /KeyAlreadyRevoked/],
      [expired, /KeyExpired/],
    ] as const) {
      const printed = await follow(`keychain:check ${id} ${call}`, error);
      await ok(`keychain:send ${/^Key +(\w+)/m.exec(printed)?.[1]} ${call}`);
    }
  });

  it("offers no command where no policy would help, and counts a sponsor", async () => {
    const open = await authorize();
    const broke = await run(`keychain:send ${open} BetaUSD transfer ${SHOP} max --json`);
    const { allowed, rule, error, commands } = JSON.parse(broke.stdout);
    assert.deepEqual([allowed, rule, error, commands], [false, "call", "InsufficientBalance", []]);

    const id = await authorize(PAYER);
    const sent = await json(`keychain:send ${id} AlphaUSD transfer ${SHOP} 100 --sponsor 2`);
    assert.deepEqual([sent.fee.payer, sent.limits[0].remaining], [STRANGER, "0"]);
  });
});

describe("changing a key", () => {
  it("sets several limits at once, and will not seem to change a period", async () => {
    const id = await authorize(PAYER);
    const { limits } = await json(`keychain:set-limit ${id} --limit AlphaUSD:7:1d;BetaUSD:8`);
    assert.deepEqual(
      limits.map(({ limit, period }) => [limit, period]),
      [
        ["7000000", 86_400],
        ["8000000", undefined],
      ],
    );
    await refuses(`keychain:set-limit ${id} --limit AlphaUSD:7:2d`, /fixes a period.* is 1 d/);
    await refuses(`keychain:set-limit ${id} --limit AlphaUSD:7:0`, /fixes a period.* is 1 d/);
    await refuses(`keychain:set-limit ${id}`, /--limit: it is empty/);
    await refuses(`keychain:set-limit ${newKeyId()} --limit AlphaUSD:1`, /not on chain.*--owner/);
    const open = await authorize();
    assert.match(await ok(`keychain:set-limit ${open} --limit AlphaUSD:1`), /no other token/);
  });

  it("adds to a target's rules, unless told to replace them", async () => {
    const id = await authorize(PAYER);
    const recipients = async (options: string) =>
      (await json(`keychain:allow ${id} --scope ${options}`)).scopes[0].recipients;
    assert.deepEqual(await recipients(`AlphaUSD:transfer@${STRANGER}`), [SHOP, STRANGER]);
    assert.equal(await recipients("AlphaUSD:transfer"), undefined);
    const idle = await run(`keychain:allow ${id} --scope AlphaUSD:transfer@${SHOP} --json`);
    assert.match(idle.stderr, /--replace/);
    assert.deepEqual(await recipients(`AlphaUSD:transfer@${SHOP} --replace`), [SHOP]);
    await refuses(`keychain:disallow ${id} BetaUSD`, /not among the key's scopes/);
    assert.deepEqual((await json(`keychain:disallow ${id} alphausd`)).scopes, []);
    await refuses(`keychain:disallow ${await authorize()} BetaUSD`, /may call anything/);
  });

  it("rotates in one transaction, and says what becomes of the budget", async () => {
    const id = await authorize('--expires 9d --type p256 --limit "AlphaUSD:100:1d BetaUSD:10"');
    await ok(`keychain:send ${id} BetaUSD transfer ${SHOP} 4`);
    const old = await json(`keychain:show ${id}`);
    const next = await json(`keychain:rotate ${id}`);
    assert.deepEqual([next.type, next.expiry, next.revoked], ["p256", old.expiry, id]);
    assert.deepEqual(
      next.limits.map(({ remaining }) => remaining),
      ["100000000", "6000000"],
    );
    assert.match(next.note, /6\.00 BetaUSD that the old key had left carries over/);
    const last = (await json(`keychain:history ${id}`)).at(-1);
    assert.deepEqual([last.event, last.transactionHash], ["KeyRevoked", next.transactionHash]);
    await refuses(`keychain:rotate ${id}`, /is revoked/);
  });

  it("warps by whole periods, and names its own options when it cannot", async () => {
    const id = await authorize('--expires 9d --limit "AlphaUSD:1:1d BetaUSD:1:2d"');
    const { periodEnd } = (await json(`keychain:show ${id}`)).limits[0];
    const { timestamp } = await json(`keychain:warp ${id} --token AlphaUSD --periods 3`);
    assert.equal(BigInt(timestamp), BigInt(periodEnd) + 2n * 86_400n);
    await refuses(`keychain:warp ${id} --token BetaUSD --periods 9`, /or pass --expiry/);
    await refuses(`keychain:warp ${id} --expiry --periods 2`, /cannot be combined/);
  });
});

it("audit fails on a high finding, for a key, a policy or all of an owner's keys", async () => {
  const [tight, open] = [await authorize(`${PAYER} --owner 5`), await authorize("--owner 5")];
  assert.deepEqual(await json(`keychain:audit ${tight} --owner 5`), []);
  const policy = tasks.write("open.json", '{ "inline": true }');
  for (const subject of [`${open} --owner 5`, `--policy ${policy}`, "--owner 5"]) {
    const { success, stdout } = await run(`keychain:audit ${subject} --json`);
    assert.equal(success, false);
    assert.ok(JSON.parse(stdout).some(({ id }) => id === "no-limits"));
  }
});

it("rehearses on a copy of the sandbox, and resets one that is damaged", async (t) => {
  const own = createTaskRunner();
  t.after(own.remove);
  const file = join(own.root, ".tempo", "sandbox.sqlite");
  assert.equal((await own.json("tempo:reset")).deleted, false);
  const { id } = await own.json(`keychain:authorize ${newKeyId()} ${PAYER}`);
  const sent = await own.json(
    `keychain:send ${id} AlphaUSD transfer ${SHOP} 60 --fork tempoSandbox`,
  );
  assert.ok(Number(sent.limits[0].remaining) < 40_000_000);
  assert.equal((await own.json(`keychain:show ${id} --yes`)).limits[0].remaining, "100000000");
  writeFileSync(file, "not a database, but long enough to have a header");
  await own.refuses("keychain:list", /is damaged.*tempo:reset/);
  await own.refuses("tempo:reset --network localhost", /nothing to reset/);
  await own.ok("tempo:reset");
  assert.ok(!existsSync(file));
  assert.deepEqual(await own.json("keychain:list"), []);
});
