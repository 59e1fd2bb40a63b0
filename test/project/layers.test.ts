import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { posix } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

/** Each folder imports only from itself and from those before it. */
const LAYERS = [
  "src/base",
  "src/numeric",
  "src/bytes",
  "src/threads",
  "src/geo",
  "mesh",
  "priors",
  "src/sparse",
  "src/stable",
  "src/fem",
  "src/model",
  "src/inference",
  "src/simulate",
  "src/predict",
  "src/table",
  "src/stations",
  "src/fit",
  "src/checks",
  "src/formats",
  "src/report",
  "src/api",
  "src/index.ts",
  "src/io",
  "src/batch",
  "src/cli",
];
const NODE_LAYERS = ["src/threads", "src/io", "src/batch", "src/cli"];
/** The thread adapter hands Node's threads to the solver, which may not touch Node itself. */
const EXCEPTIONS = ["src/threads/shared-node.ts imports ../sparse/helpers.js"];

const files = ["src", "mesh", "priors"]
  .flatMap((root) => readdirSync(root, { recursive: true, encoding: "utf8" }).map((name) => `${root}/${name}`))
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));
const imports = files.flatMap((file) =>
  ts.preProcessFile(readFileSync(file, "utf8")).importedFiles.map(({ fileName }) => ({ file, name: fileName })),
);
const layerOf = (file: string) => LAYERS.findIndex((layer) => `${file}/`.startsWith(`${layer}/`));
const described = (found: typeof imports) => found.map(({ file, name }) => `${file} imports ${name}`);

test("every source file is in a layer", () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

test("a layer imports only from the layers above it", () => {
  const upward = imports.filter(({ file, name }) => {
    if (!name.startsWith(".") || name.endsWith("/package.json")) return false;
    const target = layerOf(posix.join(posix.dirname(file), name).replace(/\.js$/, ".ts"));
    return target < 0 || target > layerOf(file);
  });
  expect(described(upward)).toEqual(EXCEPTIONS);
});

test("only the layers for files, batches, the command and threads use Node's modules", () => {
  const outside = imports.filter(({ file, name }) => isBuiltin(name) && !NODE_LAYERS.includes(LAYERS[layerOf(file)]));
  expect(described(outside)).toEqual([]);
});

test("every dependency is used, and every package used is declared", () => {
  const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const packages = imports.filter(({ name }) => !/^[.#]/.test(name) && !isBuiltin(name));
  const used = new Set(packages.map(({ name }) => name.match(/^(@[^/]+\/)?[^/]+/)?.[0]));
  const declared = Object.keys({ ...dependencies, ...devDependencies }).map((name) => name.replace("@types/", ""));
  expect([...used].filter((name) => !declared.includes(name as string))).toEqual([]);
  expect(Object.keys(dependencies).filter((name) => !used.has(name.replace("@types/", "")))).toEqual([]);
});

test("only the command's own files write a flag into a text", () => {
  const isCommand = (file: string) =>
    file.startsWith("src/cli/") || /command-line|flag-spelling|kernels|generated|style\.ts/.test(file);
  const withFlag = files.filter((file) => {
    const code = readFileSync(file, "utf8").replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, "");
    return !isCommand(file) && /["`' (]--[a-z]/.test(code);
  });
  expect(withFlag).toEqual([]);
});

test("no file imports itself by way of others, even for a type", () => {
  const targetsOf = (file: string) =>
    imports.flatMap(({ file: from, name }) =>
      from === file && name.startsWith(".") ? posix.join(posix.dirname(file), name).replace(/(\.js)?$/, ".ts") : [],
    );
  const circles: string[] = [];
  const done = new Set<string>();
  function visit(file: string, path: string[]) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (path.includes(file) || done.has(file)) return;
    for (const target of targetsOf(file)) visit(target, [...path, file]);
    done.add(file);
  }
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});

test("only a law's own folder, the options and the saved formats ask which noise or field law a model has", () => {
  const mayAsk =
    /^src\/(model\/(components|likelihood)\/|fit\/saved\/|api\/(fit\/(settings|model-spec)|simulate\/laws))/;
  const asks =
    /\b(noise|field|kind) [!=]== "(gaussian|stable|skewed-stable|sub-gaussian|stable-driven|additive|matern)"/;
  expect(files.filter((file) => !mayAsk.test(file) && asks.test(readFileSync(file, "utf8")))).toEqual([]);
});
