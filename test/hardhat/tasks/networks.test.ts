import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { after, describe, it } from "node:test";

import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";

import { startAnvil } from "../../support/anvil.ts";
import { createProject } from "../../support/hardhat.ts";
import { serveOnLoopback } from "../../support/loopback.ts";
import { createTaskRunner, newKeyId, OWNER_SECRET, SHOP, STRANGER } from "../../support/tasks.ts";

const project = createProject(undefined, {
  "hardhat.config.js": `
    import hardhatTempo from "hardhat-tempo";
    export default { plugins: [hardhatTempo] };`,
  "unawaited.js": `
    import { network } from "hardhat";
    async function main() {
      const connection = await network.create("localhost");
      const usd = await connection.tempo.getToken("BetaUSD");
      await usd.write.transfer(["${SHOP}", 3_000_000n]);
      await connection.close();
      console.log("paid");
    }
    setInterval(() => {}, 1000);
    main().then(() => process.exit(0));`,
});
const [node, anvil] = await Promise.all([
  project.startNode(["--network", "tempoSandbox"]),
  startAnvil(),
]);

// The same chain as a public endpoint shows it: no accounts, no cheats, and a bound on log queries.
const gateway = await serveOnLoopback({
  async request({ method, params }) {
    if (/^(hardhat|evm|anvil)_|[iI]mpersonat|^eth_(accounts|sendTransaction)$/.test(method)) {
      throw Object.assign(new Error("Method not found"), { code: -32601 });
    }
    if (method === "eth_getLogs" && params[0].toBlock - params[0].fromBlock >= 1000) {
      throw Object.assign(new Error("query exceeds max block range 1000"), { code: -32602 });
    }
    return await chain.request({ method, params });
  },
});
const SECRET_URL = `${gateway.url}/s3cr3t`;

// On a busy machine, loading a module can block this process past a server's keep-alive time.
const httpHeaders = { connection: "close" };
const stateFile = join(project.path, ".tempo", "sandbox.sqlite");
const tasks = createTaskRunner({
  networks: {
    dev: { type: "http", url: node.url, httpHeaders },
    live: { type: "http", url: SECRET_URL, httpHeaders, accounts: [OWNER_SECRET] },
    anvil: { type: "http", url: anvil.url, accounts: [OWNER_SECRET] },
    held: { type: "edr-simulated", tempo: { stateFile } },
    // Older than the node's, which a fork of the node must not mind.
    tempoSandbox: { type: "edr-simulated", tempo: { hardfork: "T3" } },
  },
});
const { run, ok, json, refuses } = tasks;
const { provider: chain } = await (await tasks.runtime("dev")).network.create("dev");
const blockNumber = () => chain.request({ method: "eth_blockNumber" });
const PAYER = `--expires 30d --limit AlphaUSD:100:1d --scope AlphaUSD:transfer@${SHOP}`;
const PAY = `AlphaUSD transfer ${SHOP} 10`;

after(async () => {
  gateway.close();
  await Promise.all([node.stop(), anvil.stop()]);
  project.remove();
  tasks.remove();
});

/** A key whose private key is in the configuration variable `name`. */
function keyIn(name: string) {
  const secret = generatePrivateKey();
  process.env[name] = secret;
  return { secret, id: privateKeyToAddress(secret).toLowerCase() };
}

describe("against hardhat node", () => {
  it("shows what a write will do, and sends only after a yes", async () => {
    const command = `keychain:authorize ${PAYER} --network dev`;
    const before = await blockNumber();
    for (const input of ["", "\n", "no\n"]) {
      const { success, stdout, stderr } = await run(command, { input });
      assert.deepEqual([success, stdout], [false, ""]);
      assert.match(stderr, /network "dev" \(chain 31337\)[^]*100\.00 per 1 d[^]*Nothing was sent/);
    }
    assert.equal(await blockNumber(), before);
    assert.match((await run(command, { input: "Y\r\n" })).stdout, /private key[^]*Authorised/);
  });

  it("asks before every other write too, and runs it with --yes", async () => {
    const [id, next] = [newKeyId(), newKeyId()];
    for (const command of [
      `keychain:authorize ${id} ${PAYER}`,
      `keychain:send ${id} ${PAY}`,
      `keychain:set-limit ${id} --limit "AlphaUSD:5 BetaUSD:6"`,
      `keychain:allow ${id} --scope BetaUSD`,
      `keychain:disallow ${id} BetaUSD`,
      `keychain:rotate ${id} ${next}`,
      `keychain:revoke ${next}`,
    ]) {
      const before = await blockNumber();
      await refuses(`${command} --network dev`, /Pass --yes/);
      assert.equal(await blockNumber(), before);
      await ok(`${command} --network dev --yes`);
      assert.equal(Number(await blockNumber()), Number(before) + 1);
    }
  });
});

describe("against a network without cheats", () => {
  it("signs with the key in a configuration variable, and never prints it", async () => {
    const { id, secret } = keyIn("SESSION_KEY");
    const send = `keychain:send ${id} ${PAY} --network live --yes`;
    const results = [
      await run(`keychain:authorize --key-var SESSION_KEY ${PAYER} --network live --yes`),
      await run(`${send} --key-var SESSION_KEY`),
    ];
    assert.match(results[1].stdout, /^Sent\.[^]*89\.9\d* of 100\.00 left/);
    assert.ok(!JSON.stringify(results).includes(secret.slice(2)));
    await refuses(send, /only a local chain can impersonate/);
    await refuses(`${send} --key-var UNSET_KEY`, /UNSET_KEY is not set/);
    keyIn("OTHER_KEY");
    await refuses(`${send} --key-var OTHER_KEY`, /--key-var: it belongs to no key/);
    await refuses(`keychain:warp ${id} --network live`, /keychain:warp needs a local chain/);
  });

  it("asks the plugins for a variable that the environment lacks, as the keystore needs", async () => {
    const secret = generatePrivateKey();
    (await tasks.runtime("live")).hooks.registerHandlers("configurationVariables", {
      fetchValue: async (context, variable, next) =>
        variable.name === "STORED_KEY" ? secret : await next(context, variable),
    });
    const { id } = await json("keychain:authorize --key-var STORED_KEY --network live --yes");
    assert.equal(id, privateKeyToAddress(secret).toLowerCase());
  });

  it("has shown a new private key by the time that sending fails", async (t) => {
    gateway.intercept = ({ body, reply }) =>
      body.method === "eth_sendRawTransaction" &&
      reply({ jsonrpc: "2.0", id: body.id, error: { code: -32000, message: "busy\x1b[2J" } });
    t.after(() => (gateway.intercept = undefined));
    const { success, stdout, stderr } = await run("keychain:authorize --network live --yes");
    assert.equal(success, false);
    assert.match(stdout, /private key.*\n +0x[0-9a-f]{64}/);
    assert.match(stderr, /Error: busy\\u\{1b\}\[2J/);
  });

  it("pages a long search, with progress on standard error", async () => {
    const expected = await json("keychain:list --network dev");
    await chain.request({ method: "hardhat_mine", params: ["0x1000", "0x0"] });
    const { stdout, stderr } = await run("keychain:list --network live --json");
    assert.deepEqual(JSON.parse(stdout), expected);
    assert.match(stderr, /Searching events: 1,000 of 4,1\d\d blocks\n/);
  });
});

describe("--fork", () => {
  const id = newKeyId();

  it("rehearses a key without its private key, and changes nothing", async () => {
    await ok(`keychain:authorize ${id} ${PAYER} --network dev --yes`);
    const before = await blockNumber();
    assert.match(await ok(`keychain:send ${id} ${PAY} --fork live`), /on a fork[^]*89\.9/);
    assert.match(await ok(`keychain:check ${id} ${PAY} --fork ${SECRET_URL}`), /^Allowed/);
    const earlier = `--fork live --fork-block-number ${Number(before) - 1}`;
    assert.match((await run(`keychain:check ${id} ${PAY} ${earlier}`)).stdout, /KeyNotFound/);
    assert.equal(await blockNumber(), before);
    assert.ok(!existsSync(join(tasks.root, ".tempo")));
  });

  it("aims its advice at the real network, and never prints the URL", async (t) => {
    const refused = `keychain:check ${id} AlphaUSD transfer ${STRANGER} 1`;
    assert.match(
      (await run(`${refused} --fork live`)).stdout,
      /keychain:allow .* --network live\n/,
    );
    await refuses(`${refused} --fork live --network tempoSandbox`, /older T3 cannot read/);
    const results = [
      await run(`${refused} --fork ${SECRET_URL}`),
      await run(`${refused} --fork s3cr3t`),
    ];
    gateway.intercept = ({ reply }) => reply("no such key", 401);
    t.after(() => (gateway.intercept = undefined));
    results.push(
      await run(`${refused} --fork ${SECRET_URL}`),
      await run(`${refused} --network live`),
    );
    assert.ok(results.every(({ success }) => !success));
    assert.doesNotMatch(JSON.stringify(results), /s3cr3t/);
  });

  it("lets suggest follow a script to its end, whichever network it names", async () => {
    const before = await blockNumber();
    const args = ["keychain:suggest", "unawaited.js", "--fork", node.url, "--no-compile", "--json"];
    const { status, stdout, stderr } = await project.run(args);
    assert.equal(status, 0, stderr);
    assert.match(stderr, /paid/);
    assert.equal(await blockNumber(), before);

    const policy = tasks.write("suggested.json", stdout);
    const key = await json(
      `keychain:authorize ${newKeyId()} --policy ${policy} --network dev --yes`,
    );
    assert.equal(key.limits[0].limit, JSON.parse(stdout).limits[0].limit);
    await ok(`keychain:send ${key.id} BetaUSD transfer ${SHOP} 3 --network dev --yes`);
    assert.equal(
      (await run(`keychain:check ${key.id} BetaUSD transfer ${SHOP} 1 --network dev`)).success,
      false,
    );
  });
});

describe("against anvil at T3", () => {
  const on = "--network anvil";

  it("reads and writes, and refuses to check", async () => {
    const { id } = keyIn("ANVIL_KEY");
    const next = newKeyId();
    await ok(`keychain:authorize ${id} ${PAYER} ${on} --yes`);
    await refuses(`keychain:check ${id} ${PAY} ${on}`, /ignores keyId in simulations.*--fork/);
    assert.match(await ok(`keychain:check ${id} ${PAY} --fork anvil`), /^Allowed/);
    await ok(`keychain:send ${id} ${PAY} --key-var ANVIL_KEY ${on} --yes`);
    const spends = (await json(`keychain:history ${id} ${on}`)).filter(({ fee }) => fee === false);
    assert.deepEqual(
      spends.map(({ amount }) => amount),
      ["10000000"],
    );
    await ok(`keychain:set-limit ${id} --limit "AlphaUSD:50 BetaUSD:1" ${on} --yes`);
    await ok(`keychain:allow ${id} --scope BetaUSD:transfer ${on} --yes`);
    await ok(`keychain:disallow ${id} AlphaUSD ${on} --yes`);
    await ok(`keychain:rotate ${id} ${next} ${on} --yes`);
    assert.match(
      await ok(`keychain:show ${next} ${on}`),
      /50\.00 of 50\.00[^]*BetaUSD\n +└─ transfer/,
    );
    await ok(`keychain:audit ${next} ${on}`);
    await ok(`keychain:revoke ${next} ${on} --yes`);
    const statuses = (await json(`keychain:list ${on}`)).map((key) => [key.id, key.status]);
    assert.deepEqual(statuses.slice(-2), [
      [id, "revoked"],
      [next, "revoked"],
    ]);
    await refuses(`keychain:authorize --admin ${on} --yes`, /--admin: .* needs hardfork T6/);
  });
});

// Last, since a task waits until the holder has had the file for 15 seconds.
it("reset leaves the file that hardhat node holds", async () => {
  await refuses("tempo:reset --network held", /held by process \d+ \(hardhat node\)/);
  assert.ok(existsSync(stateFile));
});
