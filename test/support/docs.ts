import { readFileSync } from "node:fs";

/** The fenced blocks of a Markdown page, by its path from the project's root. */
export function codeBlocks(page: string) {
  const text = readFileSync(new URL(`../../${page}`, import.meta.url), "utf8");
  return [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)].map(([, language, code]) => ({
    language,
    code,
    /** The file that a first line such as `// hardhat.config.ts` names. */
    file: /^\/\/ (\S+\.\w+)\n/.exec(code)?.[1],
  }));
}

/** A user's tsconfig.json, at its strictest common setting. */
export const STRICT_TSCONFIG = JSON.stringify({
  compilerOptions: {
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  },
});
