import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runSnippet, snippetsOf } from "../../scripts/snippets.js";

const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith(".md"))
  .map((page) => ({ page, text: readFileSync(page, "utf8") }));

/** A folder as a reader would have it: the package, its command and the data. */
function readersFolder() {
  const folder = mkdtempSync(join(tmpdir(), "anisofield-docs-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  cpSync("data", join(folder, "data"), { recursive: true });
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("."), join(folder, "node_modules/anisofield"));
  symlinkSync(resolve("dist/cli.js"), join(folder, "node_modules/.bin/anisofield"));
  return folder;
}

test("snippets are js blocks and the anisofield commands of sh blocks, with their lines", () => {
  const fence = "```";
  const page = [
    ...[`${fence}ts`, "fragment(", fence],
    ...[`${fence}sh`, "npm install", "npx anisofield fit a.csv \\", "  --value v", "npx anisofield --help", fence],
    ...[`${fence}js`, "run();", fence],
  ];
  expect(snippetsOf(page.join("\n"))).toEqual([
    { kind: "sh", line: 6, code: "npx anisofield fit a.csv \\\n  --value v" },
    { kind: "sh", line: 8, code: "npx anisofield --help" },
    { kind: "js", line: 11, code: "run();\n" },
  ]);
});

test("a snippet that throws fails", async () => {
  const broken = runSnippet(
    { kind: "js", line: 1, code: 'import { absent } from "anisofield/mesh";' },
    readersFolder(),
  );
  await expect(broken).rejects.toThrow(/absent/);
});

test.for(pages.filter(({ text }) => snippetsOf(text).length > 0))(
  "the snippets of $page run",
  async ({ page, text }) => {
    const folder = readersFolder();
    for (const snippet of snippetsOf(text)) {
      await runSnippet(snippet, folder).catch((error) => expect.fail(`${page}:${snippet.line}: ${error.message}`));
    }
  },
);

test("links between pages lead to files", () => {
  const broken = pages.flatMap(({ page, text }) =>
    [...text.replace(/```[\s\S]*?```|`[^`\n]*`/g, "").matchAll(/\]\((?!\w+:)([^)#\s]+)/g)]
      .filter(([, target]) => !existsSync(join(dirname(page), target)))
      .map(([, target]) => `${page} links to ${target}`),
  );
  expect(broken).toEqual([]);
});

test("every code of an error or a warning is in the docs", () => {
  const sources = ["src", "mesh", "priors"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => readFileSync(join(folder, name), "utf8")),
  );
  const found = sources.flatMap((text) => [
    ...text.matchAll(/(?:AnisofieldError\(\s*|code: )"([a-z-]+)",\s+(?!input:)/g),
  ]);
  const codes = new Set(found.map(([, code]) => code));
  expect(codes).toContain("mesh-too-coarse");
  expect([...codes].filter((code) => !pages.some(({ text }) => text.includes(`\`${code}\``)))).toEqual([]);
});
