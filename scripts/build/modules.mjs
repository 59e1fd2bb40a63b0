import { posix } from "node:path";
import { build } from "esbuild";
import { COMMON } from "./common.mjs";

/** How one module names another in an import. Both are given from the project's root. */
export function specifier(importer, file) {
  return `./${posix.relative(posix.dirname(importer), file.replace(/\.ts$/, ".js"))}`;
}

/** The names that each module exports at run time. */
export async function exportsOf(modules) {
  const { metafile } = await build({ ...COMMON, bundle: false, entryPoints: modules, outdir: "unwritten" });
  const outputs = Object.values(metafile.outputs);
  return modules.map((file) => outputs.find(({ entryPoint }) => entryPoint === file).exports);
}
