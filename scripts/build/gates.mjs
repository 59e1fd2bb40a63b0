// Where the lean code imports from an optional model, it gets stand-ins that look the real code up when they are called.
import { readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { exportsOf, specifier } from "./modules.mjs";
import { OPTIONAL_MODELS } from "./optional-models.mjs";

export const REGISTRY = "src/base/optional-models.ts";
const modelOf = new Map(
  Object.entries(OPTIONAL_MODELS).flatMap(([model, files]) => files.map((file) => [file, model])),
);

/** The modules that the roots reach without passing through an optional one. */
export function leanModules(inputs, roots) {
  const lean = new Set([...roots, REGISTRY]);
  for (const file of lean) {
    for (const { path } of inputs[file].imports) if (path in inputs && !modelOf.has(path)) lean.add(path);
  }
  return lean;
}

/** Each function or class that a lean module imports from an optional one, with a number and those importers. */
export async function gatesOf(inputs, lean) {
  const files = [...modelOf.keys()].filter((file) => file in inputs);
  const exported = await exportsOf(files);
  const gates = files.flatMap((file, f) => {
    const imports = [...lean].flatMap((importer) =>
      inputs[importer].imports.filter(({ path }) => path === file).map((edge) => ({ importer, ...edge })),
    );
    return exported[f].flatMap((name) => {
      const importers = imports.filter((edge) => takes(edge, name)).map(({ importer }) => importer);
      return importers.length > 0 ? { file, name, importers } : [];
    });
  });
  return gates.map((gate, key) => ({ ...gate, key }));
}

function takes({ importer, kind, original }, name) {
  const lists = readFileSync(importer, "utf8").matchAll(/\{([^}]*)\} from "([^"]+)"/g);
  const isListed = ([, list, from]) => from === original && list.match(/\w+/g).includes(name);
  return kind === "dynamic-import" || [...lists].some(isListed);
}

/** `from(importer)` is the module that the output's own imports are written from. */
export function throughGates(gates, from = (importer) => importer) {
  return {
    name: "through-gates",
    setup(builder) {
      const namespace = "gates";
      builder.onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }));
      builder.onResolve({ filter: /^\..*\.js$/ }, ({ path, importer, resolveDir }) => {
        const target = resolve(resolveDir, path.replace(/js$/, "ts"));
        const own = gates.filter(({ file }) => resolve(file) === target);
        const lean = own.flatMap(({ importers }) => importers).find((file) => resolve(file) === importer);
        if (!lean) return null;
        const registry = specifier(from(lean), REGISTRY);
        return { path: own[0].file, namespace, suffix: `?${posix.dirname(registry)}`, pluginData: { own, registry } };
      });
      builder.onLoad({ filter: /./, namespace }, ({ pluginData: { own, registry } }) => ({
        contents: [
          `import { optional } from "${registry}";`,
          ...own.map(
            ({ file, name, key }) => `export const ${name} = /* @__PURE__ */ optional(${key}, "${modelOf.get(file)}");`,
          ),
        ].join("\n"),
      }));
    },
  };
}

/** A module's lines that gather the real functions and classes as `code`. */
export function realCode(gates, importer) {
  return [
    ...gates.map(({ file, name, key }) => `import { ${name} as real${key} } from "${specifier(importer, file)}";`),
    `const code = { ${gates.map(({ key }) => `${key}: real${key}`).join(", ")} };`,
  ].join("\n");
}
