import { readFileSync } from "node:fs";

/** The esbuild settings of every bundle. */
export const COMMON = {
  absWorkingDir: process.cwd(),
  bundle: true,
  format: "esm",
  target: "es2022",
  write: false,
  metafile: true,
  legalComments: "none",
  logLevel: "silent",
};

/** stdlib's stand-ins for what every engine has. Its own ln, exp, sin and cos are ports of the same fdlibm routines. */
const NATIVE = {
  "@stdlib/array-float64": "Float64Array",
  "@stdlib/array-uint8": "Uint8Array",
  "@stdlib/array-uint16": "Uint16Array",
  "@stdlib/array-uint32": "Uint32Array",
  "@stdlib/utils-define-property": "Object.defineProperty",
  "@stdlib/number-ctor": "Number",
  "@stdlib/math-base-assert-is-nan": "Number.isNaN",
  "@stdlib/math-base-special-abs": "Math.abs",
  "@stdlib/math-base-special-sqrt": "Math.sqrt",
  "@stdlib/math-base-special-trunc": "Math.trunc",
  "@stdlib/math-base-special-copysign": "(x, y) => (y < 0 || Object.is(y, -0) ? -Math.abs(x) : Math.abs(x))",
  "@stdlib/math-base-special-ln": "Math.log",
  "@stdlib/math-base-special-exp": "Math.exp",
  "@stdlib/math-base-special-sin": "Math.sin",
  "@stdlib/math-base-special-cos": "Math.cos",
};

export const leanStdlib = {
  name: "lean-stdlib",
  setup(builder) {
    builder.onResolve({ filter: /^@stdlib\// }, ({ path }) => (path in NATIVE ? { path, namespace: "native" } : null));
    builder.onLoad({ filter: /./, namespace: "native" }, ({ path }) => ({
      contents: `module.exports = ${NATIVE[path]};`,
    }));
  },
};

/** stdlib's many small files each require a few values and export one. As modules they need no wrappers. */
export const stdlibAsModules = {
  name: "stdlib-as-modules",
  setup(builder) {
    const asModule = (source) =>
      source
        .replace(/^var (\w+) = require\( ('.+') \);/gm, "import $1 from $2;")
        .replace(/^module\.exports =/m, "export default");
    builder.onLoad({ filter: /@stdlib.*\.js$/ }, ({ path }) => ({ contents: asModule(readFileSync(path, "utf8")) }));
    builder.onLoad({ filter: /./, namespace: "native" }, ({ path }) => ({
      contents: `export default ${NATIVE[path]};`,
    }));
  },
};
