import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { build } from "esbuild";
import { forBrowsers } from "./browser.mjs";
import { COMMON, leanStdlib } from "./common.mjs";
import { entries } from "./entries.mjs";
import { leanProj4 } from "./lean-proj4.mjs";
import { thirdPartyNotices } from "./notices.mjs";
import { oneCore } from "./one-core.mjs";
import { manifest } from "./tools.mjs";

const WORKER = "src/batch/worker.ts";
const PROGRAMS = [
  { in: "src/cli/main.ts", out: "cli" },
  { in: WORKER, out: "anisofield-worker" },
];
/** Seldom used, and they load files of their own at run time. */
const NEVER_BUNDLED = [
  "geotiff",
  "read-excel-file",
  "shpjs",
  "canvas",
  "h5wasm",
  "sql.js",
  ...Object.keys(manifest.peerDependencies),
];

/** Every JavaScript file of dist/, and the licences of what is bundled into them. */
export async function bundle() {
  const library = entries.map((entry) => ({ in: entry.source, out: entry.name }));
  const programs = PROGRAMS.filter((program) => existsSync(program.in));
  // Apart from the library, a program is not cut into a chunk for each set of entries that share code.
  const results = (
    await Promise.all([
      forNode(library, oneCore("src/index.ts")),
      forNode(programs, oneCore("src/cli/fit/run.ts", [WORKER])),
      forBrowsers(),
    ])
  ).flat();
  const notices = thirdPartyNotices(results.map((result) => result.metafile));
  const files = new Map(results.flatMap((result) => result.outputFiles).map((file) => [file.path, file]));
  return [...files.values(), { path: "dist/THIRD-PARTY-NOTICES.txt", text: notices }];
}

/** Node pays for every file and byte that it loads, so it gets a few compact chunks with the dependencies inside. */
function forNode(entryPoints, core) {
  return build({
    ...COMMON,
    platform: "node",
    mainFields: ["module", "main"],
    entryPoints,
    outdir: "dist",
    splitting: true,
    chunkNames: "chunk-[hash]",
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    external: NEVER_BUNDLED,
    plugins: [core, leanStdlib, leanProj4, requiredBuiltins, threadsForSparse],
  });
}

/** An ES module has no `require`, so a CommonJS dependency gets Node's own modules through an import. */
const requiredBuiltins = {
  name: "required-builtins",
  setup(builder) {
    builder.onResolve({ filter: /^[a-z:_/]+$/ }, ({ path, kind }) =>
      kind === "require-call" && isBuiltin(path) ? { path: path.replace("node:", ""), namespace: "builtin" } : null,
    );
    builder.onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents: `import builtin from "node:${path}"; module.exports = builtin;`,
    }));
  },
};

/** The solver knows no platform. For Node, its entry brings the threads that the other entries get from the pool. */
const threadsForSparse = {
  name: "threads-for-sparse",
  setup(builder) {
    const enable = `import { enableSharedHelpers } from "../threads/shared-node.js"; enableSharedHelpers();`;
    builder.onLoad({ filter: /src[\\/]sparse[\\/]index\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}\n${enable}`,
      loader: "ts",
    }));
  },
};
