import { relative, resolve } from "node:path";

const namespace = "after-core";

/**
 * esbuild makes a chunk for each set of entries that share code, and every `import()` is an entry. That would cut the
 * code of a fit into ninety files, which take Node twice as long to load as one. So each lazy module, and each of
 * `programs`, is made to depend on all of `core`, which then stays together.
 */
export function oneCore(core, programs = []) {
  const isProgram = (path) => programs.some((program) => resolve(program) === resolve(path));
  return {
    name: "one-core",
    setup(builder) {
      builder.onResolve({ filter: /\.[jt]s$/ }, ({ path, kind, resolveDir, ...from }) => {
        if (from.namespace === namespace) return { path: resolve(path), sideEffects: true };
        const source = resolve(resolveDir, path.replace(/\.js$/, ".ts"));
        const isLazy = kind === "dynamic-import" && path.startsWith(".") && !from.importer.includes("node_modules");
        const isWrapped = isLazy || (kind === "entry-point" && isProgram(source));
        return isWrapped ? { path: relative(".", source).replaceAll("\\", "/"), namespace } : null;
      });
      builder.onLoad({ filter: /./, namespace }, ({ path }) => ({
        contents: `import ${JSON.stringify(core)}; export * from ${JSON.stringify(path)};`,
      }));
    },
  };
}
