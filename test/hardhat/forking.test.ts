import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";

import { createTempoClient } from "../../src/client/index.ts";
import { codeBlocks } from "../support/docs.ts";
import { createProject } from "../support/hardhat.ts";
import { httpProvider } from "../support/http-provider.ts";

const MERCHANT = `0x${"5a".repeat(20)}` as const;

it("the rehearsal of docs/forking.md runs on a fork of `hardhat node`, and leaves that node alone", async (t) => {
  const blocks = codeBlocks("docs/forking.md");
  const files = blocks.filter(({ file }) => file).map(({ file, code }) => [file, code]);
  const project = createProject(undefined, Object.fromEntries(files));
  t.after(project.remove);
  const live = await project.startNode([], { env: { FORK_BLOCK: "0" } });
  t.after(() => live.stop());

  const provider = httpProvider(live.url);
  const { keychain, tempo } = createTempoClient({ provider });
  const owner = await tempo.createAccount({ type: "webAuthn" });
  await tempo.fund(owner.address);
  const key = await keychain.authorize({
    owner,
    type: "webAuthn",
    sponsor: true,
    limits: [{ token: "AlphaUSD", limit: "100", period: "30d" }],
    scopes: [{ address: "AlphaUSD", selector: "transfer", recipients: [MERCHANT] }],
  });
  await (await tempo.getToken("AlphaUSD", { key })).write.transfer([MERCHANT, 60_000_000n]);
  const head = await provider.request({ method: "eth_blockNumber" });

  const env = {
    TEMPO_RPC_URL: live.url,
    FORK_BLOCK: String(Number(head)),
    OWNER: key.owner,
    KEY: key.id,
    MERCHANT,
  };
  const { stdout, output } = await project.run(["run", "--no-compile", "scripts/rehearse.ts"], {
    env,
  });
  assert.equal(stdout, blocks.find(({ language }) => language === "text").code, output);
  assert.equal(await provider.request({ method: "eth_blockNumber" }), head);
  assert.equal(readdirSync(join(project.path, "cache", "tempo-fork-cache", "31337")).length, 1);
});
