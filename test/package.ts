// Installs the package into empty projects outside the checkout, and follows the README there.
// It needs the npm registry and several minutes: npm run test:package
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { after, describe, it } from "node:test";
import { pathToFileURL } from "node:url";

import { codeBlocks, STRICT_TSCONFIG } from "./support/docs.ts";

const root = join(import.meta.dirname, "..");
const scratch = mkdtempSync(join(tmpdir(), "hardhat-tempo-"));
after(() => rmSync(scratch, { recursive: true }));

function shell(command, cwd, bin?) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_TEST)/.test(name));
  const path = process.env.PATH.split(delimiter).filter(
    (folder) => !folder.includes("node_modules"),
  );
  const PATH = [bin ?? dirname(process.execPath), ...path].join(delimiter);
  const env = { ...Object.fromEntries(inherited), PATH, CI: "true", NO_COLOR: "1" };
  const { status, stdout, stderr } = spawnSync("bash", ["-ec", command], {
    cwd,
    env,
    encoding: "utf8",
  });
  assert.equal(status, 0, `${command}\n${stdout}\n${stderr}`);
  return stdout;
}

function folder(name) {
  mkdirSync(join(scratch, name), { recursive: true });
  return join(scratch, name);
}

const [{ filename }] = JSON.parse(shell(`npm pack --json --pack-destination "${scratch}"`, root));
const sources = {
  "the tarball": join(scratch, filename),
  "a git URL": `git+${pathToFileURL(root).href}`,
};

for (const version of [22, 24]) {
  const nodeFolder = folder(`node-${version}`);
  shell(`npm init -y && npm install node@${version}`, nodeFolder);
  const bin = join(nodeFolder, "node_modules", "node", "bin");

  for (const [name, source] of Object.entries(sources)) {
    describe(`installed from ${name}, on Node ${version}`, () => {
      const project = folder(`${name}-${version}`.replaceAll(" ", "-"));
      const run = (command) => shell(command, project, bin);

      it("follows the README word for word", () => {
        assert.match(run("node --version"), new RegExp(`^v${version}\\.`));
        let output = "";
        for (const { language, file, code } of codeBlocks("README.md")) {
          if (file) {
            mkdirSync(dirname(join(project, file)), { recursive: true });
            writeFileSync(join(project, file), code);
          } else if (language === "console") {
            output += run(code.match(/(?<=^\$ ).*/gm).join("\n"));
          } else if (language === "sh" && !code.includes("npm ci")) {
            output += run(code.replace(" hardhat-tempo ", ` "${source}" `));
          }
        }
        assert.match(output, /1 passing/);
      });

      it("has types", () => {
        writeFileSync(join(project, "tsconfig.json"), STRICT_TSCONFIG);
        run("npm install -D typescript && npx tsc");
      });

      it("runs the example under mocha and under node:test", () => {
        rmSync(join(project, "test"), { recursive: true });
        for (const entry of ["contracts", "test", "hardhat.config.ts", "node-test.config.ts"]) {
          cpSync(join(root, "test-fixtures", "subscription", entry), join(project, entry), {
            recursive: true,
          });
        }
        run("npm install -D @nomicfoundation/hardhat-mocha");
        assert.match(run("npx hardhat test"), /6 passing/);
        assert.match(run("npx hardhat test --config node-test.config.ts"), /6 passing/);
      });
    });
  }
}
