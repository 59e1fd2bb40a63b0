// A page and its workers run the same solver and model. To ship that code once, each group of modules becomes one
// function that refers to nothing outside itself: the page calls it, and a worker is started with its text.

import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { build, transformSync } from "esbuild";
import { COMMON } from "./common.mjs";
import { eagerImports } from "./eager-imports.mjs";
import { throughGates } from "./gates.mjs";
import { exportsOf, specifier } from "./modules.mjs";

/**
 * Groups follow the layers, so none imports a module that imports it back. A page takes each group whole, but more
 * groups mean longer lists of names between them: these let the small sub-paths do without the model.
 * Two modules stay outside: one imports stdlib, and the other makes the stand-ins that a group imports.
 */
const GROUPS = {
  basics: /^(src\/(base|numeric|geo|stable)|mesh|priors)\/(?!special|optional-models)/,
  model: /^src\/(threads\/(job|messages|scheduler|thread)\.|(fem|sparse|model|inference|predict)\/)/,
};

/** A worker is given these as the page has unpacked them. */
export const isBinary = (file) => file.endsWith("/binary.generated.ts");

const asJs = (file) => file.replace(/\.ts$/, ".js");

/** For an old target, each use of a `#private` member would become a look-up in a WeakMap. */
const plainPrivates = {
  name: "plain-privates",
  setup(builder) {
    builder.onLoad({ filter: /cholesky\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(/#(?=[a-z])/g, "_"),
      loader: "ts",
    }));
  },
};

/** The modules as one, with its imports written from the project's root. */
async function joined(modules, members, gates) {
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
    plugins: [throughGates(gates, () => "."), outside, plainPrivates, eagerImports],
  });
  return outputFiles[0].text;
}

const IMPORT = /^import ([^"]*?)(?: from )?"([^"]+)";$/gm;

/** Each of the joined modules imports for itself. This gives each imported value one name, which nothing can shadow. */
function withImportsOnce(code) {
  const [imports, define] = [new Map(), {}];
  for (const [, list, from] of code.matchAll(IMPORT)) {
    if (list && !list.startsWith("{")) throw new Error(`Modules that run in workers must import by name from ${from}.`);
    for (const [, name, local = name] of list.matchAll(/([\w$]+)(?: as ([\w$]+))?/g)) {
      const key = `${name} ${from}`;
      if (!imports.has(key)) imports.set(key, { name, from, local: `${name}$${imports.size}` });
      define[local] = imports.get(key).local;
    }
  }
  const sorted = [...imports.values()].sort((a, b) => Number(a.from > b.from) - Number(a.from < b.from));
  return { imports: sorted, body: transformSync(code.replace(IMPORT, ""), { define }).code, renamed: define };
}

/** Imports become parameters and exports a list, so that a minifier may rename them all. */
function asFunction(name, code, members) {
  const [, rest, exported] = code.match(/^(.*)^export \{([^}]*)\};\s*$/ms);
  const { imports, body, renamed } = withImportsOnce(rest);
  if (/\bimport(\(|\.meta)|\bimport_meta\b/.test(body)) {
    throw new Error(`The ${name}'s modules run in workers too, where they cannot load code or use import.meta.`);
  }
  const parameters = imports.map(({ local }) => local).join(", ");
  const locals = [];
  for (const [, local, k] of exported.matchAll(/([\w$]+) as member(\d+)/g))
    locals[k] = Object.hasOwn(renamed, local) ? renamed[local] : local;
  const head = imports.map(({ name, local, from }) => `import { ${name} as ${local} } from "${from}";`).join("\n");
  const call = (creator, count) =>
    `export const [${locals.slice(0, count).map((_, k) => `member${k}`)}] = ${creator}(${parameters});`;
  return {
    forPage: `${head}\nexport function create(${parameters}) {\n${body}\nreturn [${locals.join(", ")}];\n}\n${call("create")}`,
    forWorker: `${head}\n${call(`SHARED.${name}`, members.filter(({ inWorker }) => inWorker).length)}`,
  };
}

/** Every name that some of these modules import or pass on. */
function importedBy(modules) {
  const lists = modules.flatMap((file) => readFileSync(file, "utf8").match(/^(?:import|export) \{[^}]*\}/gm) ?? []);
  return new Set(lists.join().match(/\w+/g));
}

async function sharedGroup(name, modules, { workerModules, allModules, gates }) {
  const exported = await exportsOf(modules);
  // What only the group itself uses needs no place in the list, and may be dropped or renamed.
  const [used, usedInWorker] = [allModules, workerModules].map((all) =>
    importedBy(all.filter((file) => !modules.includes(file))),
  );
  const members = modules
    .flatMap((file, m) => exported[m].map((name) => ({ file, name, inWorker: usedInWorker.has(name) })))
    .filter(({ name, inWorker }) => inWorker || used.has(name))
    .sort((a, b) => b.inWorker - a.inWorker);
  const file = `shared-${name}.js`;
  const standIns = (isWanted) =>
    modules.map((own) => {
      const names = members.flatMap((member, k) =>
        member.file === own && isWanted(member) ? [`member${k} as ${member.name}`] : [],
      );
      return [own, `export { ${names.join(", ")} } from "${specifier(own, file)}";`];
    });
  return {
    name,
    file,
    standIns: { page: standIns(() => true), worker: standIns(({ inWorker }) => inWorker) },
    ...asFunction(name, await joined(modules, members, gates), members),
  };
}

/**
 * For each group among the worker's modules: its file, that file's code, and what stands in for each of its modules.
 * The modules that only optional models need are groups of their own.
 */
export function sharedGroups(sources) {
  const groups = Object.entries(GROUPS).flatMap(([layer, pattern]) =>
    [true, false].map((isLean) => ({
      name: isLean ? layer : `${layer}Optional`,
      isLean,
      modules: sources.workerModules.filter(
        (file) => pattern.test(file) && !isBinary(file) && sources.lean.has(file) === isLean,
      ),
    })),
  );
  return Promise.all(
    groups
      .filter(({ modules }) => modules.length > 0)
      .map(async ({ name, isLean, modules }) => ({ isLean, ...(await sharedGroup(name, modules, sources)) })),
  );
}
