// A page and its workers run the same solver and model. To ship that code once, each group of modules becomes one
// function that refers to nothing outside itself: the page calls it, and a worker is started with its text.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { build } from "esbuild";
import { COMMON } from "./common.mjs";
import { compactBinary } from "./compact-binary.mjs";
import { eagerImports } from "./eager-imports.mjs";

/** Groups follow the layers, so none imports a module that imports it back. */
const GROUPS = {
  base: /^src\/base\//,
  numeric: /^src\/numeric\/(?!special)/,
  polygons: /^src\/geo\//,
  locator: /^mesh\//,
  priors: /^priors\//,
  stable: /^src\/stable\//,
  elements: /^src\/fem\//,
  solver: /^src\/sparse\/(?!kernels\/binary)/,
  model: /^src\/(model|inference|predict)\//,
};

const asJs = (file) => file.replace(/\.ts$/, ".js");

function specifier(importer, file) {
  return `./${posix.relative(posix.dirname(importer), asJs(file))}`;
}

async function exportsOf(modules) {
  const { metafile } = await build({ ...COMMON, bundle: false, entryPoints: modules, outdir: "unwritten" });
  const outputs = Object.values(metafile.outputs);
  return modules.map((file) => outputs.find(({ entryPoint }) => entryPoint === file).exports);
}

/** The modules as one, with its imports written from the project's root. */
async function joined(modules, members) {
  const outside = {
    name: "outside",
    setup(builder) {
      builder.onResolve({ filter: /./ }, ({ path, resolveDir }) => {
        // One module uses this package, which travels with it.
        if (path === "flatbush" || resolveDir.includes("node_modules")) return null;
        if (!path.startsWith(".")) return { path, external: true };
        const file = posix.join(
          posix.relative(process.cwd().replaceAll("\\", "/"), resolveDir.replaceAll("\\", "/")),
          path,
        );
        return modules.some((own) => asJs(own) === file) ? null : { path: `./${file}`, external: true };
      });
    },
  };
  const contents = members.map(({ file, name }, k) => `export { ${name} as member${k} } from "./${asJs(file)}";`);
  const { outputFiles } = await build({
    ...COMMON,
    stdin: { contents: contents.join("\n"), resolveDir: "." },
    // Newer syntax would let a user's bundler add helpers of its own outside the function.
    target: "es2016",
    // Bundlers rewrite these in place, with no helper.
    supported: { "optional-chain": true, "nullish-coalescing": true, "logical-assignment": true },
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    plugins: [outside, compactBinary, eagerImports],
  });
  return outputFiles[0].text;
}

/** Imports become parameters and exports a list, so that a minifier may rename them all. */
function asFunction(name, code) {
  const IMPORT = /^import ([^"]*?)(?: from )?"[^"]+";$/gm;
  const [, rest, exported] = code.match(/^(.*)^export \{([^}]*)\};\s*$/ms);
  const body = rest.replace(IMPORT, "");
  if (/\bimport(\(|\.meta)|\bimport_meta\b/.test(body)) {
    throw new Error(`The ${name}'s modules run in workers too, where they cannot load code or use import.meta.`);
  }
  const imports = [...rest.matchAll(IMPORT)];
  const parameters = imports.flatMap(([, list]) => list.match(/[\w$]+(?=\s*(,|\}|$))/g) ?? []).join(", ");
  const locals = [];
  for (const [, local, k] of exported.matchAll(/([\w$]+) as member(\d+)/g)) locals[k] = local;
  const members = locals.map((_, k) => `member${k}`).join(", ");
  const head = imports.map(([line]) => line).join("\n");
  const call = (creator) => `export const [${members}] = ${creator}(${parameters});`;
  return {
    forPage: `${head}\nexport function create(${parameters}) {\n${body}\nreturn [${locals.join(", ")}];\n}\n${call("create")}`,
    forWorker: `${head}\n${call(`SHARED.${name}`)}`,
  };
}

/** For each group among the worker's modules: its file, that file's code, and what stands in for each of its modules. */
export function sharedGroups(workerModules, allModules) {
  return Promise.all(
    Object.entries(GROUPS).map(async ([name, pattern]) => {
      const modules = workerModules.filter((file) => pattern.test(file));
      const exported = await exportsOf(modules);
      // What only the group itself uses needs no place in the list, and may be dropped or renamed.
      const others = allModules.filter((file) => !modules.includes(file)).map((file) => readFileSync(file, "utf8"));
      const used = new Set(
        others
          .flatMap((text) => text.match(/^(?:import|export) \{[^}]*\}/gm) ?? [])
          .join()
          .match(/\w+/g),
      );
      const members = modules.flatMap((file, m) =>
        exported[m].flatMap((name) => (used.has(name) ? { file, name } : [])),
      );
      const file = `shared-${name}.js`;
      const standIns = modules.map((own) => {
        const names = members.flatMap((member, k) => (member.file === own ? [`member${k} as ${member.name}`] : []));
        return [own, `export { ${names.join(", ")} } from "${specifier(own, file)}";`];
      });
      return { name, file, standIns, ...asFunction(name, await joined(modules, members)) };
    }),
  );
}
