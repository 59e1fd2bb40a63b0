// Installs the committed project outside the checkout, from a tarball and from a git URL, as a user would.
// In each place it runs the README's examples and type-checks a program that imports every entry.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { runProgram, runSnippet, snippetsOf } from "./snippets.js";

const CONSUMER = `
import { AnisofieldError, fit, predict } from "anisofield";
export async function mapOf(rows: { x: number; y: number; rain: number }[]) {
  try {
    // @ts-expect-error The types are real ones, not any.
    await fit(rows, { value: 1 });
    return await predict(await fit(rows, { value: "rain" }), { grid: { cell: 2 } });
  } catch (error) {
    if (error instanceof AnisofieldError) return error.code.toUpperCase();
    throw error;
  }
}
`;

async function checkEntries(folder: string): Promise<void> {
  const { exports } = JSON.parse(readFileSync(join(folder, "node_modules/anisofield/package.json"), "utf8"));
  const imports = Object.keys(exports)
    .filter((subPath) => exports[subPath].types)
    .map((subPath, index) => `export * as entry${index} from "anisofield${subPath.slice(1)}";\n`)
    .join("");
  await runSnippet({ kind: "js", line: 0, code: imports }, folder);
  writeFileSync(join(folder, "consumer.ts"), imports + CONSUMER);
  // Neither Node's types nor skipLibCheck may be needed.
  for (const resolution of [{ module: "NodeNext" }, { module: "ESNext", moduleResolution: "Bundler" }]) {
    const compilerOptions = { ...resolution, target: "ES2022", strict: true, noEmit: true, types: [] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["consumer.ts"] }));
    await runProgram(process.execPath, [resolve("node_modules/typescript/bin/tsc")], folder);
  }
}

async function checkInstall(source: string, folder: string): Promise<void> {
  console.log(`Installing ${source}`);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  await runProgram("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", source], folder);
  const installed = join(folder, "node_modules/anisofield");
  cpSync(join(installed, "data"), join(folder, "data"), { recursive: true });
  const snippets = snippetsOf(readFileSync(join(installed, "README.md"), "utf8"));
  if (new Set(snippets.map(({ kind }) => kind)).size < 2) {
    throw new Error(
      "README.md must show both the library (a js block) and the command (npx anisofield, in an sh block).",
    );
  }
  for (const snippet of snippets) {
    await runSnippet(snippet, folder);
    console.log(`  README.md line ${snippet.line} runs`);
  }
  await checkEntries(folder);
  console.log("  every entry loads, and its types check");
}

const scratch = mkdtempSync(join(tmpdir(), "anisofield-install-"));
try {
  // The clone has no tools yet, so this also tries the build's own set-up.
  const clone = join(scratch, "clone");
  await runProgram("git", ["clone", "--quiet", resolve("."), clone], scratch);
  const packed = await runProgram("npm", ["pack", "--silent", "--pack-destination", scratch], clone);
  await checkInstall(join(scratch, packed.trim().split("\n").at(-1) as string), join(scratch, "from-tarball"));
  // npm builds the package once more for this, which takes minutes.
  if (process.argv.includes("--git")) await checkInstall(`git+${pathToFileURL(clone).href}`, join(scratch, "from-git"));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
