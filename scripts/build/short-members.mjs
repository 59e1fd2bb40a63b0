// A bundler cannot shorten the names of members, since it does not know who uses them. This does so for the internal ones.
import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { filesUnder } from "./stamps.mjs";

/** These folders only compute: no file format, message between threads or other package names their members. */
const INTERNAL =
  /^(?:mesh|priors|src\/(?:api\/(?:fit|predict)|checks|fem|inference|model|numeric|predict|sparse|stable|stations))\/(?!.*assembly)/;
/** A method, a private field, or a field of several words. A key of one word may be looked up by a user's text. */
const MEMBER =
  /^ {2}(?:async |get |\*)*(\w+)\??\(.*\): |\b(?:private|protected) (?:readonly |async |get |\*)*(\w+)|^ {2}(?:readonly )?([a-z]+[A-Z]\w*)\??: .*;$/gm;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

const textOf = (files) =>
  files.map((file) => readFileSync(file, "utf8").replace(/\/\*.*?\*\/|(?<!\S)\/\/[^\n]*/gs, "")).join("\n");

/** The names of the members of the language's own classes. */
function builtIn() {
  const globals = Object.values(Object.getOwnPropertyDescriptors(globalThis)).map(({ value }) => value);
  const owners = [...globals, Object.getPrototypeOf(Float64Array), Object.getPrototypeOf(function* () {}).prototype];
  return owners.flatMap((owner) => [owner, owner?.prototype].flatMap((own) => Object.getOwnPropertyNames(own ?? {})));
}

/**
 * Renames the members that only the internal folders name, and that no string or API report holds. The strings of the
 * `built` code count too, since an old target turns some names into strings, as in `{ name, ...rest }`.
 */
export function memberShortener(built) {
  const files = ["src", "mesh", "priors"].flatMap(filesUnder).filter((file) => /(?<!generated)\.ts$/.test(file));
  const inside = textOf(files.filter((file) => INTERNAL.test(file)));
  const outside = textOf([
    ...files.filter((file) => !INTERNAL.test(file)),
    ...filesUnder("etc"),
    "node_modules/flatbush/index.js",
  ]);
  const kept = new Set([...outside.match(/\w+/g), ...(inside + built).match(/(?<=["'`])\w+(?=["'`])/g), ...builtIn()]);
  const names = [...new Set(Array.from(inside.matchAll(MEMBER), ([, ...forms]) => forms.find(Boolean)))].filter(
    (name) => !kept.has(name),
  );
  const taken = new Set([...kept, ...inside.match(/\w+/g)]);
  const free = [...LETTERS]
    .flatMap((first) => [...LETTERS].map((second) => first.toLowerCase() + second))
    .filter((name) => !taken.has(name));
  const mangleCache = Object.fromEntries(names.map((name, k) => [name, free[k]]));
  const mangleProps = new RegExp(`^(?:${names.join("|")})$`);
  return (file, code) =>
    INTERNAL.test(file) || file.startsWith("shared-") ? transformSync(code, { mangleProps, mangleCache }).code : code;
}
