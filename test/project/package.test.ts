import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { gzipSync } from "node:zlib";
import { build as esbuild } from "esbuild";
import { build as vite } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { OPTIONAL_MODELS } from "../../scripts/build/optional-models.mjs";
import { runProgram } from "../../scripts/snippets.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const PAGE = "test/project/fixtures/fit-and-predict.js";
const MOST_BYTES = 250_000;
const gzipped = (files: (string | Uint8Array)[]) => files.reduce((bytes, file) => bytes + gzipSync(file).length, 0);

test("every file that package.json promises for running is built", () => {
  const targets = Object.values<Record<string, string>>(manifest.exports).flatMap((entry) => [
    entry.node,
    entry.default,
  ]);
  expect([...targets, manifest.bin.anisofield].filter((file) => file && !existsSync(file))).toEqual([]);
});

test("the lock file names no registry", () => {
  expect(readFileSync("package-lock.json", "utf8")).not.toContain('"resolved"');
});

test("the licences of bundled code are shipped", () => {
  const notices = readFileSync("dist/THIRD-PARTY-NOTICES.txt", "utf8");
  for (const text of ["@stdlib/math-base-special-erfc ", "Apache License", "Sun Microsystems"]) {
    expect(notices).toContain(text);
  }
});

test("a sub-path throws the main entry's error class", async () => {
  const program = `
    import { AnisofieldError } from "anisofield";
    import { buildMesh } from "anisofield/mesh";
    import { stable } from "anisofield/stable";
    for (const fail of [() => buildMesh({ edge: -1 }), () => stable({ alpha: 3 })]) {
      try { fail(); } catch (error) { console.log(String(error instanceof AnisofieldError)); }
    }`;
  expect(await runProgram(process.execPath, ["--input-type=module", "-e", program], ".")).toBe("true\ntrue\n");
});

// A worker that fails to start would go unseen elsewhere, since its tasks then run inline.
test("Node's built worker starts, and looks among the batch tasks for a name that it lacks", async () => {
  const worker = new Worker(resolve("dist/anisofield-worker.js"), { execArgv: [] });
  onTestFinished(async () => void (await worker.terminate()));
  expect(await once(worker, "message")).toEqual([{ kind: "ready" }]);
  worker.postMessage({ kind: "run", task: "absent", key: 1, input: null });
  expect(await once(worker, "message")).toEqual([{ kind: "unknown-task" }]);
});

test.each([
  "src/sparse/kernels/binary",
  "src/fem/kernels/binary",
  "src/model/components/stable-driven/kernels/binary",
  "src/geo/epsg",
])("the browsers' packed copy of %s unpacks to the same text", async (name) => {
  const { RARE_SYSTEMS: _rare, ...source } = await import(resolve(`${name}.generated.ts`));
  const packed = await import(resolve(`dist/browser/${name}.generated.js`));
  expect(Object.keys(source).length).toBeGreaterThan(0);
  expect(Object.keys(source).filter((key) => packed[key] !== source[key])).toEqual([]);
});

test("the optional models' modules exist, and the lean code takes only functions and classes from them", async () => {
  expect(
    Object.values(OPTIONAL_MODELS)
      .flat()
      .filter((file) => !existsSync(file)),
  ).toEqual([]);
  const program = `
    import { leftOut } from "./dist/browser/src/api/optional-code.js";
    console.log(...new Set(Object.values(leftOut.code).map((value) => typeof value)));`;
  expect(await runProgram(process.execPath, ["--input-type=module", "-e", program], ".")).toBe("function\n");
});

// The worker is made from the text of the page's functions, so an older target must add no helper outside them.
test.each(["esnext", "es2016"])(
  "the browsers' embedded worker survives minifying for %s, and starts",
  async (target) => {
    const entryPoints = ["dist/browser/src/threads/worker-source.js"];
    const settings = { entryPoints, target, bundle: true, globalName: "page", write: false } as const;
    const globals = { AbortController, TextDecoder, TextEncoder, atob, btoa, performance };
    const sourceWith = async (minify: boolean): Promise<string> =>
      runInNewContext(`${(await esbuild({ ...settings, minify })).outputFiles?.[0].text}; page.workerSource`, {
        ...globals,
      });
    const posted: unknown[] = [];
    const self = { postMessage: (message: unknown) => posted.push(message), addEventListener() {} };
    runInNewContext(await sourceWith(true), { self, ...globals });
    expect(posted).toEqual([{ kind: "ready" }]);

    const readable = await sourceWith(false);
    const helpers = new Set(Array.from(readable.matchAll(/(?<![.\w])(__[a-z]\w*)\(/g), ([, name]) => name));
    expect(
      [...helpers].filter((name) => !new RegExp(`(var|function) ${name}\\b|,\\s+${name} = `).test(readable)),
    ).toEqual([]);
  },
);

test.each([false, true])(
  "esbuild bundles fit and predict in under 250 kB gzipped, lazy imports included, with splitting %s",
  async (splitting) => {
    const settings = { bundle: true, minify: true, format: "esm", write: false, outdir: "unwritten" } as const;
    const { outputFiles, warnings } = await esbuild({ ...settings, splitting, entryPoints: [PAGE] });
    expect(warnings).toEqual([]);
    expect(gzipped(outputFiles.map((file) => file.contents))).toBeLessThan(MOST_BYTES);
  },
);

test("Vite bundles them in under 250 kB gzipped too, with none of Node's modules", async () => {
  const input = resolve(PAGE);
  const result = await vite({
    configFile: false,
    logLevel: "error",
    build: { write: false, rolldownOptions: { input } },
  });
  const files = "output" in result ? result.output : [];
  const chunks = files.filter((file) => file.type === "chunk");
  const modules = chunks.flatMap((chunk) => chunk.moduleIds);
  expect(modules.some((id) => id.endsWith("platform-browser.js"))).toBe(true);
  expect(modules.filter((id) => id.includes("vite-browser-external"))).toEqual([]);
  expect(gzipped(files.map((file) => (file.type === "chunk" ? file.code : file.source)))).toBeLessThan(MOST_BYTES);
});
