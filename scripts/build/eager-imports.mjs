import { readFileSync } from "node:fs";

const STAY_LAZY = /\/projection\.js$/;

/**
 * With `splitting`, esbuild emits a chunk for every `import()`, even in a file that it has dropped as unused.
 * So only the projections, which are large and which a fit may not need, stay lazy; the rest is left to tree shaking.
 */
function eagerly(source) {
  const imports = [];
  const body = source.replace(/(?<!typeof )\bimport\("([^"]+)"\)/g, (call, path) => {
    if (STAY_LAZY.test(path)) return call;
    imports.push(`import * as eager${imports.length} from "${path}";`);
    return `Promise.resolve(eager${imports.length - 1})`;
  });
  return imports.join("") + body;
}

export const eagerImports = {
  name: "eager-imports",
  setup(builder) {
    builder.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: eagerly(readFileSync(path, "utf8")),
      loader: "ts",
    }));
  },
};
