import { readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { build } from "esbuild";
import { minifySync } from "vite";
import { COMMON, leanStdlib, stdlibAsModules } from "./common.mjs";
import { eagerImports } from "./eager-imports.mjs";
import { entries } from "./entries.mjs";
import { gatesOf, leanModules, REGISTRY, realCode, throughGates } from "./gates.mjs";
import { leanProj4 } from "./lean-proj4.mjs";
import { specifier } from "./modules.mjs";
import { packedData, UNPACK_FILE } from "./packed-data.mjs";
import { isBinary, sharedGroups } from "./shared-code.mjs";
import { memberShortener } from "./short-members.mjs";
import { manifest } from "./tools.mjs";

const BROWSER = { ...COMMON, platform: "browser", outdir: "dist/browser", outbase: "." };
const EXTERNAL = [...Object.keys(manifest.dependencies), "node:*"];
/** These are bundled, in order to leave out what is never called. */
const TRIMMED = ["proj4", "delaunator", "robust-predicates"];
const WORKER = "src/api/worker.ts";
/** The bundle of these has a limit on its size. */
const LEAN_ROOTS = ["src/api/fit/fit.ts", "src/api/predict/predict.ts", WORKER];
const LEAN_WORKER_SOURCE = "src/threads/worker-source.ts";
const OPTIONAL_CODE = "src/api/optional-code.ts";
/** A worker starts no threads, so it needs no second copy of the code that does. */
const WITHOUT_POOL = {
  "src/threads/pool.ts": `import { inlineExecutor } from "../base/executor.js";
    export const stayOnThisThread = () => {}, resolveThreads = () => 1, executorFor = () => inlineExecutor;`,
  "src/threads/platform-browser.ts": `import { parentPort } from "./parent-port-browser.js";
    export const platform = { parentPort };`,
};

/**
 * Bundlers drop unused files far more surely than unused statements, so they get one file for each module.
 * The worker is embedded as a string. It takes its largest parts (the shared groups, stdlib's functions and the solver's
 * binary) from the page's copies, so that a bundle holds them once.
 */
export async function forBrowsers() {
  const roots = entries.filter((entry) => entry.inBrowsers).map((entry) => entry.source);
  const [inputs, workerInputs] = await Promise.all([sourcesOf(roots), sourcesOf([WORKER, REGISTRY])]);
  const modules = Object.keys(inputs);
  const workerModules = Object.keys(workerInputs);
  const allInputs = { ...inputs, ...workerInputs };
  const lean = leanModules(allInputs, LEAN_ROOTS);
  const gates = await gatesOf(allInputs, lean);
  const groups = await sharedGroups({ workerModules, allModules: Object.keys(allInputs), lean, gates });
  const binaries = workerModules.filter(isBinary);
  const imported = modules.flatMap((file) => inputs[file].imports.map(({ path }) => path));
  const [stdlib, leanWorker, fullWorker] = await Promise.all([
    stdlibModule(new Set(imported.filter((name) => name.startsWith("@stdlib/")))),
    embeddedWorker(LEAN_WORKER_SOURCE, {
      groups: groups.filter(({ isLean }) => isLean),
      binaries: binaries.filter((file) => lean.has(file)),
      gates: [],
    }),
    embeddedWorker(OPTIONAL_CODE, {
      groups,
      binaries,
      gates: gates.filter(({ importers }) => importers.some((file) => workerModules.includes(file))),
    }),
  ]);
  const filledIn = {
    [LEAN_WORKER_SOURCE]: `${leanWorker.lines} export { workerSource };`,
    [OPTIONAL_CODE]: `${fullWorker.lines} ${realCode(gates, OPTIONAL_CODE)} export const leftOut = { code, workerSource };`,
  };
  const fromModule = stdlibFrom((importer) => {
    const root = relative(dirname(importer), ".").replaceAll("\\", "/");
    return `import { STDLIB } from "${root}/stdlib.js";`;
  });
  const sharedModules = groups.flatMap((group) => group.standIns.page.map(([file]) => file));
  const plugins = [
    fromModule,
    replacing([...groups.flatMap(({ standIns }) => standIns.page), ...Object.entries(filledIn)]),
    throughGates(gates),
    separateModules,
    packedData,
    versionOnly,
    eagerImports,
    leanProj4,
    onlyOrient2d,
  ];
  const library = await build({
    ...BROWSER,
    entryPoints: [...new Set([...modules, ...sharedModules])],
    external: EXTERNAL.filter((name) => !TRIMMED.includes(name)),
    plugins,
  });
  const shared = [
    ...groups.map(({ file, forPage }) => [file, forPage]),
    [UNPACK_FILE, readFileSync("scripts/build/unpack.mjs", "utf8")],
  ].map(([file, text]) => ({ path: resolve(BROWSER.outdir, file), text }));
  const shortened = memberShortener([...library.outputFiles, ...shared].map(({ text }) => text).join("\n"));
  const finished = ({ path, text }) =>
    compressed(path, shortened(relative(BROWSER.outdir, path).replaceAll("\\", "/"), text));
  return [stdlib, library, { metafile: fullWorker.metafile, outputFiles: shared }].map((result) => ({
    ...result,
    outputFiles: result.outputFiles.map(finished),
  }));
}

/** Files are simplified further than esbuild would in a user's bundle, which saves about 1%. */
function compressed(path, text) {
  const settings = {
    module: true,
    mangle: false,
    compress: { target: "es2020" },
    codegen: { removeWhitespace: false },
  };
  return { path, text: minifySync(path, text, settings).code };
}

/** The project's own modules that the entries reach, each with its imports. */
async function sourcesOf(entryPoints) {
  const { inputs } = (await build({ ...BROWSER, entryPoints, external: [...EXTERNAL, "@stdlib/*"] })).metafile;
  return Object.fromEntries(Object.entries(inputs).filter(([file]) => /^(?!.*node_modules\/).*\.ts$/.test(file)));
}

/** Gives each `[file, contents]` those contents. */
function replacing(files) {
  const byPath = new Map(files.map(([file, contents]) => [resolve(file), { contents, loader: "ts" }]));
  return { name: "replacing", setup: (builder) => builder.onLoad({ filter: /\.ts$/ }, ({ path }) => byPath.get(path)) };
}

/**
 * The `lines` with which the module `host` puts `workerSource` together, from the page's own groups and binaries.
 * That worker provides the code behind the gates.
 */
async function embeddedWorker(host, { groups, binaries, gates }) {
  const providing = `${realCode(gates, WORKER)} import { provide } from "${specifier(WORKER, REGISTRY)}"; provide(code);`;
  const replaced = [
    [WORKER, readFileSync(WORKER, "utf8") + (gates.length > 0 ? providing : "")],
    ...Object.entries(WITHOUT_POOL),
    ...groups.flatMap(({ standIns }) => standIns.worker),
    ...binaries.map((file, k) => [file, readFileSync(file, "utf8").replace(/".+"/, `BINARIES[${k}]`)]),
  ];
  const { outputFiles, metafile } = await build({
    ...BROWSER,
    entryPoints: [WORKER],
    format: "iife",
    minify: true,
    plugins: [stdlibFrom(() => ""), replacing(replaced), groupsInWorker(groups)],
  });
  const creators = groups.map(({ name }) => `${name}:' + ${name} + '`);
  const lines = [
    ...groups.map(({ name, file }) => `import { create as ${name} } from "${specifier(host, file)}";`),
    ...binaries.map((file, k) => `import { BINARY as binary${k} } from "${specifier(host, file)}";`),
    `import { createStdlib } from "${specifier(host, "stdlib.js")}";`,
    `const binaries = JSON.stringify([${binaries.map((_, k) => `binary${k}`)}]);`,
    `const head = '"use strict";const BINARIES=' + binaries + ',STDLIB=(' + createStdlib + ')(),SHARED={${creators}};';`,
    `const workerSource = head + ${JSON.stringify(outputFiles[0].text)};`,
  ];
  return { lines: lines.join("\n"), metafile };
}

function groupsInWorker(groups) {
  return {
    name: "groups-in-worker",
    setup(builder) {
      for (const { file, forWorker } of groups) {
        builder.onResolve({ filter: new RegExp(`/${file}$`) }, () => ({ path: file, namespace: file }));
        builder.onLoad({ filter: /./, namespace: file }, () => ({
          contents: forWorker,
          loader: "ts",
          resolveDir: ".",
        }));
      }
    },
  };
}

/** The package's other predicates allocate as they load, so a bundler would keep parts of them. */
const onlyOrient2d = {
  name: "only-orient2d",
  setup(builder) {
    builder.onLoad({ filter: /robust-predicates[\\/]index\.js$/ }, () => ({
      contents: 'export * from "./esm/orient2d.js";',
    }));
  },
};

/** The library reads only its version from package.json, and a bundler would keep all of that file. */
const versionOnly = {
  name: "version-only",
  setup(builder) {
    const contents = JSON.stringify({ version: manifest.version });
    builder.onLoad({ filter: /package\.json$/ }, ({ path }) =>
      path === resolve("package.json") ? { contents, loader: "json" } : null,
    );
  },
};

/** `createStdlib` refers to nothing outside itself, so its own text can start the worker's. */
function stdlibModule(names) {
  const imports = [...names].map((name, k) => `import f${k} from "${name}";`);
  const members = [...names].map((name, k) => `"${name}": f${k}`);
  return build({
    ...COMMON,
    stdin: { contents: `${imports.join("")} functions = { ${members} };`, resolveDir: "." },
    outfile: "dist/browser/stdlib.js",
    format: "iife",
    banner: { js: "export function createStdlib() { let functions;" },
    footer: { js: "return functions;\n}\nexport const STDLIB = /* @__PURE__ */ createStdlib();" },
    plugins: [stdlibAsModules, leanStdlib],
  });
}

/** Turns an import of a stdlib function into a look-up in STDLIB, which `preamble(importer)` brings into scope. */
function stdlibFrom(preamble) {
  return {
    name: "shared-stdlib",
    setup(builder) {
      const namespace = "shared-stdlib";
      builder.onResolve({ filter: /^@stdlib\// }, ({ path, importer }) => ({
        path,
        namespace,
        suffix: `?${relative(".", importer)}`,
        pluginData: importer,
      }));
      builder.onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }));
      builder.onLoad({ filter: /./, namespace }, ({ path, pluginData }) => ({
        contents: `${preamble(pluginData)} export default STDLIB["${path}"];`,
      }));
    },
  };
}

/** Leaves the project's own imports as they are, and fills in the browser's platform. */
const separateModules = {
  name: "separate-modules",
  setup(builder) {
    builder.onResolve({ filter: /^#platform$/ }, () => ({ path: "./platform-browser.js", external: true }));
    builder.onResolve({ filter: /^\..*\.js$/ }, ({ path, importer }) =>
      importer.endsWith(".ts") ? { path, external: true } : null,
    );
  },
};
