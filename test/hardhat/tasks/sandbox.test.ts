import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, it } from "node:test";
import { stripVTControlCharacters } from "node:util";

import { configVariable } from "hardhat/config";
import { KeyAuthorization } from "ox/tempo";
import { encodeErrorResult, encodeFunctionData, parseAbi, toRlp } from "viem";
import { privateKeyToAccount, privateKeyToAddress } from "viem/accounts";
import { Account } from "viem/tempo";

import { checkCommandLine } from "../../../src/hardhat/tasks/command-line.ts";
import { budgetBar } from "../../../src/hardhat/tasks/output/policy.ts";
import {
  ALPHA_USD,
  BETA_USD,
  createTaskRunner,
  newKeyId,
  OWNER,
  OWNER_SECRET,
  SHOP,
  STRANGER,
} from "../../support/tasks.ts";

process.env.SHORT_KEY = OWNER_SECRET.slice(0, -2);
const tasks = createTaskRunner({
  networks: {
    plain: { type: "edr-simulated" },
    // Refused before any request.
    typo: { type: "http", url: "http://127.0.0.1:0", accounts: [configVariable("SHORT_KEY")] },
  },
});
const { run, ok, json, refuses } = tasks;
// Held open, so that the tasks share its chain and need not open the file each time.
const connection = await (await tasks.runtime()).network.create("tempoSandbox");
after(async () => {
  await connection.close();
  tasks.remove();
});

async function authorize(options = "") {
  const id = newKeyId();
  await ok(`keychain:authorize ${id} ${options}`);
  return id;
}
const PAYER = `--expires 30d --limit AlphaUSD:100:1d --scope AlphaUSD:transfer@${SHOP}`;

describe("authorize", () => {
  it("puts the policy on chain, and prints it as JSON with amounts in base units", async () => {
    const now = await connection.tempo.now();
    const key = await json(`keychain:authorize ${newKeyId()} ${PAYER} --type webauthn --owner 2`);
    assert.equal(key.owner, STRANGER);
    assert.ok(BigInt(key.expiry) - now - 30n * 86_400n < 600n);
    const { status, type, limits, scopes } = await connection.keychain.get(key);
    assert.deepEqual([status, type, limits?.[0]?.limit], ["active", "webAuthn", 100_000_000n]);
    assert.deepEqual(scopes, [{ address: ALPHA_USD, selector: "0xa9059cbb", recipients: [SHOP] }]);
    const { transactionHash: _, ...info } = key;
    assert.deepEqual(await json(`keychain:show ${key.id} --owner ${STRANGER}`), info);
    assert.deepEqual(await json("keychain:list --owner 2"), [info]);
    assert.equal(info.limits[0].remaining, "100000000");
  });

  it("shows a new private key once, and keeps it nowhere", async () => {
    const { stdout, stderr } = await run("keychain:authorize --json");
    const [secret, ...more] = stderr.match(/0x[0-9a-f]{64}/g) ?? [];
    assert.deepEqual(more, []);
    assert.equal(privateKeyToAddress(secret as any).toLowerCase(), JSON.parse(stdout).id);
    assert.ok(!stdout.includes(secret));
    for (const file of readdirSync(join(tasks.root, ".tempo"))) {
      assert.ok(
        !readFileSync(join(tasks.root, ".tempo", file), "latin1").includes(secret.slice(2)),
      );
    }
  });

  it("makes admin keys and binds witnesses", async () => {
    assert.match(await ok(`keychain:authorize ${newKeyId()} --admin`), /Role +admin/);
    const witness = `0x${"ab".repeat(32)}`;
    const { transactionHash } = await json(`keychain:authorize ${newKeyId()} --witness ${witness}`);
    const params = [transactionHash];
    const receipt = await connection.provider.request({
      method: "eth_getTransactionReceipt",
      params,
    });
    assert.ok(receipt.logs.some(({ topics }) => topics.includes(witness)));
  });

  it("takes a policy file, in which an option replaces a single value but no list", async () => {
    const policy = {
      owner: 1,
      expiresIn: "1d",
      limits: [{ token: BETA_USD, limit: "7" }],
      scopes: [],
    };
    const file = tasks.write("policy.json", JSON.stringify(policy));
    const key = await json(`keychain:authorize ${newKeyId()} --policy ${file} --expires never`);
    assert.deepEqual(
      [key.owner, key.expiry, key.limits[0].limit, key.scopes],
      [SHOP, String(2n ** 64n - 1n), "7000000", []],
    );
    await refuses(`keychain:authorize --policy ${file} --limit BetaUSD:1`, /has limits too/);
  });

  it("names the place of each mistake, and sends nothing", async () => {
    const used = await authorize();
    const file = (policy: unknown) => tasks.write("bad.json", JSON.stringify(policy));
    const before = await connection.provider.request({ method: "eth_blockNumber" });
    for (const [policy, message] of [
      [
        { scopes: [{ address: "AlphaUSD", selectors: "transfer" }] },
        /bad\.json: scopes\[0\]: unknown field "selectors"/,
      ],
      [
        { limits: [{ token: "AlphaUSD", limit: 100 }] },
        /limits\[0\]\.limit: the number 100 .* "12500000units"/,
      ],
      [{ limits: null }, /limits: expected an array/],
      [{ inline: true }, /on chain at once/],
      [{ expiry: "2001-01-01" }, /bad\.json: expiry: 2001-01-01 00:00 UTC is in the past/],
    ] as const) {
      await refuses(`keychain:authorize --policy ${file(policy)}`, message);
    }
    for (const [command, message] of [
      ["keychain:authorize --policy missing.json", /missing\.json: there is no such file/],
      ["keychain:authorize --expires 2001-01-01", /--expires: .* in the past/],
      ["keychain:authorize --type rsa", /--type: expected one of/],
      ["keychain:authorize --admin --expires 1d", /--admin: an admin key can have no expiry/],
      ["keychain:authorize --owner 20", /--owner: there is no account 20/],
      [`keychain:authorize ${used}`, /authorised only once/],
      [`keychain:authorize ${newKeyId()} --scope ${SHOP}:0x12345678@${SHOP}`, /InvalidCallScope/],
      ["keychain:authorize --limit AlphaUSD:1 BetaUSD:2", /put the whole list in quotes/],
      ["keychain:list --network typo", /accounts\[0\] is not a private key/],
      ["keychain:show", /keychain:show takes KEY.*npx hardhat keychain:show/],
      ["keychain:list --network plain", /"plain" is not Tempo/],
      ["keychain:list --network locahost", /Did you mean "localhost"/],
    ] as const) {
      await refuses(command, message);
    }
    assert.equal(await connection.provider.request({ method: "eth_blockNumber" }), before);
    const { stdout } = await run("keychain:show 0x12 --json");
    assert.match(JSON.parse(stdout).message, /KEY: expected an address/);
  });

  it("never repeats a private key from the command line", async () => {
    for (const command of [
      "keychain:authorize",
      "keychain:authorize --key-var",
      "keychain:authorize --scope",
      "keychain:authorize --type",
      "keychain:list --owner",
      "keychain:decode",
    ]) {
      for (const secret of [OWNER_SECRET.slice(2), OWNER_SECRET.slice(0, -1)]) {
        const { success, ...printed } = await run(`${command} ${secret} --json`);
        assert.equal(success, false);
        assert.ok(!JSON.stringify(printed).includes(OWNER_SECRET.slice(2, 20)), command);
      }
    }
  });

  it("warns on standard error of a key that is wider than it may seem", async () => {
    const scope = `--scope "AlphaUSD:transfer@${SHOP} ${STRANGER}"`;
    const stray = await run(`keychain:authorize ${newKeyId()} ${scope} --json`);
    assert.match(stray.stderr, new RegExp(`${STRANGER} has no code`));
    const own = await run(`keychain:authorize ${SHOP} --owner 1 --limit AlphaUSD:1 --json`);
    assert.match(own.stderr, /owner's own address/);
  });
});

it("explains a command line that Hardhat's parser would refuse, and no other", async () => {
  const hre = await tasks.runtime();
  const check = (command: string) => checkCommandLine(hre, command.split(" "));
  for (const [command, message] of [
    ["keychain:authorize --limit A:1 --limit=B:1", /cannot be repeated.*one pair of quotes/],
    [`keychain authorize ${SHOP} --limit A:1 B:1`, /"B:1" is left over.*one pair of quotes/],
    ["--network localhost keychain:list 1", /takes only options/],
    ["keychain:authorize --scopes A", /Write --scope\./],
    ["keychain:authorize --limt A:1", /Did you mean "--limit"/],
    ["keychain:authorize --expires", /needs a value/],
    ["keychain:check K A transfer S -1", /put -- before/],
  ] as const) {
    assert.throws(() => check(command), { name: "InputError", message });
  }
  for (const command of [
    "--config a.ts keychain --show-stack-traces show K --tempo-hardfork=T3 --owner -1 --json",
    "keychain:send --key-var A --network x --verbosity 2 K T f 1 -- -1 --limt",
    "keychain:warp --expiry K",
    "keychain:list -vv",
    "test keychain:list --grep a",
    "keychain",
  ]) {
    assert.doesNotThrow(() => check(command));
  }
});

describe("output for people", () => {
  it("never shows unlimited, nothing allowed and not on chain alike", async () => {
    const ids = [await authorize(), await authorize("--limit none --scope none"), newKeyId()];
    const states = [/unlimited/, /nothing allowed/, /not on chain/];
    for (const [index, id] of ids.entries()) {
      const text = await ok(`keychain:show ${id}`);
      assert.deepEqual(
        states.map((state) => state.test(text)),
        states.map((_, other) => other === index),
      );
    }
    const shown = await Promise.all(ids.slice(0, 2).map((id) => json(`keychain:show ${id}`)));
    assert.deepEqual(
      shown.map(({ limits }) => limits),
      [undefined, []],
    );
  });

  it("fills the bar only when nothing is left, and empties it only when nothing is used", () => {
    const bars = [100n, 99n, 40n, 1n, 0n].map((left) =>
      stripVTControlCharacters(budgetBar(100n, left)),
    );
    assert.deepEqual(
      bars.map((bar) => bar.lastIndexOf("█") + 1),
      [0, 1, 6, 9, 10],
    );
  });

  it("fits 80 columns, has colour only on a terminal, and lets no token's name steer it", async () => {
    const symbol = "\x1b]0;x\x07\x9b2J\u202eUSD";
    const { address } = await connection.tempo.createToken({ name: symbol, symbol, supply: "9" });
    const limit = `--limit "${address}:123456789.123456:90m AlphaUSD:5"`;
    const id = await authorize(`--expires 1d ${limit} --scope ${address}:transfer,mint`);
    await ok(`keychain:send ${id} ${address} transfer ${SHOP} 1.0`);
    for (const command of [
      `keychain:show ${id}`,
      "keychain:list",
      `keychain:history ${id}`,
      `keychain:audit ${id}`,
      `keychain:check ${id} ${address} transfer ${SHOP} 99.0`,
      `keychain:check ${id} nosuchtoken transfer`,
    ]) {
      const [plain, coloured] = [await run(command), await run(command, { isTTY: true })];
      const text = plain.stdout + plain.stderr;
      const onTerminal = coloured.stdout + coloured.stderr;
      assert.doesNotMatch(text, /(?!\n)[\p{Cc}\p{Cf}]/u);
      assert.match(onTerminal, /\p{Cc}\[\d+m/u);
      assert.doesNotMatch(onTerminal, /(?!\n|\p{Cc}\[\d+m)[\p{Cc}\p{Cf}]/u);
      assert.deepEqual(
        (plain.stdout + stripVTControlCharacters(coloured.stderr))
          .split("\n")
          .filter((line) => line.length > 80),
        [],
      );
    }
  });
});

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

describe("decode", () => {
  const limits = [{ token: ALPHA_USD, limit: 5_000_000n, period: 3600 }] as const;
  const scopes = [{ address: ALPHA_USD, selector: "0xa9059cbb", recipients: [SHOP] }] as const;
  const POLICY = /AlphaUSD +5\.00 per 1 h[^]*└─ transfer\n +└─ to 0x70997970/;
  const abi = parseAbi([
    "function transfer(address, uint256)",
    "error Error(string)",
    "error Panic(uint256)",
  ]);
  const data = encodeFunctionData({ abi, args: [SHOP, 1_500_000n] });

  it("explains a grant, and a transaction that carries it", async () => {
    const root = Account.fromSecp256k1(OWNER_SECRET);
    const key = Account.fromP256(`0x${"11".repeat(32)}`, { access: root });
    const id = key.accessKeyAddress.toLowerCase();
    const keyAuthorization = await root.signKeyAuthorization(key, {
      chainId: 4217n,
      limits,
      scopes,
    } as any);
    const grant = await ok(`keychain:decode ${KeyAuthorization.serialize(keyAuthorization)}`);
    assert.match(grant, new RegExp(`for chain 4217\nsigned by ${OWNER}[^]*${id}`));
    assert.match(grant, POLICY);
    const bare = toRlp([
      "0x1079",
      "0x",
      id,
      "0x70000000",
      [[ALPHA_USD, "0x4c4b40", "0x0e10"]],
    ] as any);
    assert.match(await ok(`keychain:decode ${bare}`), /not signed[^]*AlphaUSD +5\.00 per 1 h/);

    const fees = { gas: 100_000n, maxFeePerGas: 20_000_000_000n, feeToken: BETA_USD };
    const transaction = {
      chainId: 4217,
      calls: [{ to: ALPHA_USD, data }],
      keyAuthorization,
      ...fees,
    };
    const raw = await key.signTransaction(transaction as any);
    const text = await ok(`keychain:decode ${raw}`);
    assert.match(text, /at most 0\.002 BetaUSD[^]*transfer on AlphaUSD[^]*1\.50 AlphaUSD/);
    assert.match(text, POLICY);
    const { from, keyId, keyType } = await json(`keychain:decode ${raw}`);
    assert.deepEqual([from, keyId, keyType], [OWNER, id, "p256"]);
    await refuses(`keychain:decode ${raw.slice(0, -20)}`, /cut short/);
  });

  it("explains Ethereum's transactions and the keychain's calls", async () => {
    const legacy = { chainId: 1, gas: 21_000n, gasPrice: 1n, to: ALPHA_USD, data } as const;
    const raw = await privateKeyToAccount(OWNER_SECRET).signTransaction(legacy);
    assert.match(
      await ok(`keychain:decode ${raw}`),
      new RegExp(`legacy[^]*${OWNER}[^]*1\\.50 Alpha`),
    );
    const { transactionHash } = await connection.keychain.register({
      id: newKeyId(),
      limits,
      scopes,
    });
    const params = [transactionHash];
    const sent = await connection.provider.request({ method: "eth_getTransactionByHash", params });
    assert.match(await ok(`keychain:decode ${(sent.calls?.[0] ?? sent).input}`), POLICY);
    assert.match(await ok(`keychain:decode ${data}`), /transfer\(address,uint256\)[^]*1500000/);
  });

  it("explains reverts", async () => {
    assert.match(
      await ok("keychain:decode 576B38B4"),
      /CallNotAllowed\n.*outside the key's scopes/,
    );
    const panic = encodeErrorResult({ abi, errorName: "Panic", args: [0x12n] });
    assert.match(await ok(`keychain:decode ${panic}`), /by zero/);
    const reason = encodeErrorResult({ abi, errorName: "Error", args: ["no\x9b2J"] });
    assert.match(await ok(`keychain:decode ${reason}`), /"no\\u\{9b\}2J"/);
    assert.match(await ok(`keychain:decode ${reason} --json`), /"no\\u009b2J"/);
    await refuses("keychain:decode 0x123", /whole bytes of hex/);
  });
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
