// Joins the source into chunks. Hardhat's loader takes about a millisecond for each module, so a
// command should load few, and still little that it does not use.
import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";

import { build } from "rolldown";

const root = join(import.meta.dirname, "..");

/** A package's name. `viem/tempo` and `ox/tempo` bring so much more that they count apart. */
const PACKAGE = /^(?:@[\w-]+\/)?[\w-]+(?:\/tempo)?(?=\/|$)/;

const LAZY = "\0lazy:";

/**
 * Hardhat's loader rewrites each file that holds an `import()`, and maps it word by word. Here every
 * `import()` moves to a module of its own, and those make one small chunk.
 */
const lazyImportsApart = {
  name: "lazy-imports-apart",
  resolveId: (specifier) => (specifier.startsWith("lazy:") ? `\0${specifier}` : null),
  load: (id) =>
    id.startsWith(LAZY)
      ? `export default () => import(${JSON.stringify(id.slice(LAZY.length))});`
      : null,
  transform(source, id) {
    if (id.startsWith(LAZY)) return null;
    const imports = [];
    const code = source.replace(/(?<!typeof )\bimport\("([^"]+)"\)/g, (_, specifier) => {
      const target = specifier.startsWith(".") ? resolve(dirname(id), specifier) : specifier;
      const name = `lazyImport${imports.length}`;
      imports.push(`import ${name} from ${JSON.stringify(`lazy:${target}`)};`);
      return `${name}()`;
    });
    return imports.length === 0 ? null : [code, ...imports].join("\n");
  },
};

/**
 * Names a module's chunk after the first stage that needs it and the packages that it needs itself.
 * So sharing a chunk never loads another package. And since an import leads to no later stage and
 * to no more packages, the chunks form no cycle.
 */
function chunkNamer(stages) {
  const closures = new Map();
  const closureOf = (id, graph) => {
    if (!closures.has(id)) {
      const imported = graph.getModuleInfo(id)?.importedIds ?? [];
      closures.set(id, new Set([id, ...imported.flatMap((next) => [...closureOf(next, graph)])]));
    }
    return closures.get(id);
  };

  const names = new Map();
  return (id, graph) => {
    if (id.startsWith(LAZY)) return "lazy-imports";
    const stage = Object.keys(stages).find((name) =>
      stages[name].some((path) => closureOf(join(root, "src", path), graph).has(id)),
    );
    if (stage === undefined) return null;
    const packages = [...closureOf(id, graph)].flatMap((next) => PACKAGE.exec(next) ?? []);
    const key = [stage, ...new Set(packages.toSorted())].join();
    if (!names.has(key)) names.set(key, `${stage}-${names.size}`);
    return names.get(key);
  };
}

/**
 * Builds files of `dist/` from their sources. `stages` names the modules that load together, in the
 * order in which they are first needed. What no stage needs is split by its importers.
 */
export async function bundle(outputs, chunkFolder, stages) {
  const names = outputs.map((path) => path.replace(/^\.\/dist\/(.*)\.js$/, "$1"));
  await build({
    cwd: root,
    input: Object.fromEntries(names.map((name) => [name, join(root, "src", `${name}.ts`)])),
    external: (specifier) => isBuiltin(specifier) || PACKAGE.test(specifier),
    platform: "node",
    transform: { target: "node22" },
    plugins: [lazyImportsApart],
    preserveEntrySignatures: "allow-extension",
    // A module may be lazy for one importer and not for another.
    checks: { ineffectiveDynamicImport: false },
    experimental: { attachDebugInfo: "none" },
    output: {
      dir: "dist",
      chunkFileNames: `${chunkFolder}/[name]-[hash].js`,
      comments: false,
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [{ debugName: "stages", name: chunkNamer(stages) }],
      },
    },
  });
}
