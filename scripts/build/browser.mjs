import { readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { build } from "esbuild";
import { minifySync } from "vite";
import { COMMON, leanStdlib } from "./common.mjs";
import { compactBinary } from "./compact-binary.mjs";
import { eagerImports } from "./eager-imports.mjs";
import { entries } from "./entries.mjs";
import { leanProj4, withoutRareSystems } from "./lean-proj4.mjs";
import { sharedGroups } from "./shared-code.mjs";
import { manifest } from "./tools.mjs";

const BROWSER = { ...COMMON, platform: "browser", outdir: "dist/browser", outbase: "." };
const EXTERNAL = [...Object.keys(manifest.dependencies), "node:*"];
const WORKER = "src/api/worker.ts";

/**
 * Bundlers drop unused files far more surely than unused statements, so they get one file for each module.
 * The worker is embedded as a string. It takes its largest parts (the shared groups, stdlib's functions and the solver's
 * binary) from the page's copies, so that a bundle holds them once.
 */
export async function forBrowsers() {
  const roots = entries.filter((entry) => entry.inBrowsers).map((entry) => entry.source);
  const [inputs, workerInputs] = await Promise.all([sourcesOf(roots), sourcesOf([WORKER])]);
  const modules = Object.keys(inputs);
  const groups = await sharedGroups(Object.keys(workerInputs), [...modules, ...Object.keys(workerInputs)]);
  const imported = modules.flatMap((file) => inputs[file].imports.map(({ path }) => path));
  const [stdlib, worker] = await Promise.all([
    stdlibModule(new Set(imported.filter((name) => name.startsWith("@stdlib/")))),
    build({
      ...BROWSER,
      entryPoints: [WORKER],
      format: "iife",
      minify: true,
      plugins: [stdlibFrom(() => ""), standIns(groups), groupsInWorker(groups)],
    }),
  ]);
  const fromModule = stdlibFrom((importer) => {
    const root = relative(dirname(importer), ".").replaceAll("\\", "/");
    return `import { STDLIB } from "${root}/stdlib.js";`;
  });
  const sharedModules = groups.flatMap((group) => group.standIns.map(([file]) => file));
  const plugins = [
    withoutRareSystems,
    fromModule,
    standIns(groups),
    separateModules(workerModule(worker.outputFiles[0].text, groups)),
    compactBinary,
    eagerImports,
    leanProj4,
  ];
  const library = await build({
    ...BROWSER,
    entryPoints: [...new Set([...modules, ...sharedModules])],
    external: EXTERNAL.filter((name) => name !== "proj4"),
    plugins,
  });
  const shared = groups.map(({ file, forPage }) => ({ path: resolve(BROWSER.outdir, file), text: forPage }));
  return [stdlib, library, { ...worker, outputFiles: shared }].map((result) => ({
    ...result,
    outputFiles: result.outputFiles.map(compressed),
  }));
}

/** The large joined files are simplified further than esbuild would in a user's bundle, which saves about 1%. */
function compressed({ path, text }) {
  if (!/(?:shared-\w+|projection|stdlib)\.js$/.test(path)) return { path, text };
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

/** A module of a shared group only passes on the group's exports. */
function standIns(groups) {
  const byPath = new Map(
    groups.flatMap((group) => group.standIns).map(([file, contents]) => [resolve(file), { contents }]),
  );
  return { name: "stand-ins", setup: (builder) => builder.onLoad({ filter: /\.ts$/ }, ({ path }) => byPath.get(path)) };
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

/** `createStdlib` refers to nothing outside itself, so its own text can start the worker's. */
function stdlibModule(names) {
  const members = [...names].map((name) => `"${name}": require("${name}")`);
  return build({
    ...COMMON,
    stdin: { contents: `module.exports = { ${members.join(", ")} };`, resolveDir: "." },
    outfile: "dist/browser/stdlib.js",
    format: "iife",
    globalName: "functions",
    banner: { js: "export function createStdlib() {" },
    footer: { js: "return functions;\n}\nexport const STDLIB = /* @__PURE__ */ createStdlib();" },
    plugins: [leanStdlib],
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

/** Leaves the project's own imports as they are, and fills in the browser's platform and worker. */
function separateModules(workerSource) {
  return {
    name: "separate-modules",
    setup(builder) {
      builder.onResolve({ filter: /^#platform$/ }, () => ({ path: "./platform-browser.js", external: true }));
      builder.onResolve({ filter: /^\..*\.js$/ }, ({ path, importer }) =>
        importer.endsWith(".ts") ? { path, external: true } : null,
      );
      builder.onLoad({ filter: /threads[\\/]worker-source\.ts$/ }, () => ({ contents: workerSource }));
    },
  };
}

function workerModule(source, groups) {
  const [, binary] = readFileSync("src/sparse/kernels/binary.generated.ts", "utf8").match(/BINARY: string = "(.+)"/);
  const creators = groups.map(({ name }) => `${name}:' + ${name} + '`).join(",");
  return `${groups.map(({ name, file }) => `import { create as ${name} } from "../../${file}";`).join("\n")}
    import { createStdlib } from "../../stdlib.js";
    import { BINARY } from "../sparse/kernels/binary.generated.js";
    const body = ${JSON.stringify(source.split(binary))}.join(BINARY);
    export const workerSource = '"use strict";const STDLIB=(' + createStdlib + ')(),SHARED={${creators}};' + body;`;
}
