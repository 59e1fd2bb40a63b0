// Browsers get the WebAssembly binaries and the table of coordinate systems packed, a sixth smaller than gzip leaves them.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { specifier } from "./modules.mjs";
import { LEAST_STATE, predictBits, WHOLE } from "./unpack.mjs";

export const UNPACK_FILE = "unpack.js";

/** The inverse of `unpack`. The coder takes the bits last to first, so that they come out first to last. */
function packed(bytes) {
  const bitAt = (k) => (bytes[k >> 3] >> (7 - (k % 8))) & 1;
  const chances = [];
  predictBits(bytes.length, (ones) => bitAt(chances.push(ones) - 1));
  const code = [];
  let state = LEAST_STATE;
  const shrinkBelow = (limit) => {
    for (; state >= limit; state >>>= 8) code.push(state % 256);
  };
  for (let k = chances.length - 1; k >= 0; k--) {
    const [start, width] = bitAt(k) ? [0, chances[k]] : [chances[k], WHOLE - chances[k]];
    shrinkBelow((256 * LEAST_STATE * width) / WHOLE);
    state = Math.floor(state / width) * WHOLE + start + (state % width);
  }
  shrinkBelow(1);
  return `/* @__PURE__ */ unpack("${Buffer.from(code.reverse()).toString("base64")}", ${bytes.length})`;
}

/** What takes the place of each generated string. */
const FORMS = {
  BINARY: (text) => `/* @__PURE__ */ btoa(${packed(Buffer.from(text, "base64"))})`,
  COMMON_SYSTEMS: (text) => packed(Buffer.from(text, "latin1")),
  DATUM_NAMES: (text) => packed(Buffer.from(text, "latin1")),
  // These would add 15 kB to every page.
  RARE_SYSTEMS: () => '""',
};

export const packedData = {
  name: "packed-data",
  setup(builder) {
    builder.onLoad({ filter: /(binary|epsg)\.generated\.ts$/ }, ({ path }) => {
      const body = readFileSync(path, "utf8").replace(
        /(\w+): string = (".*")/g,
        (_, name, text) => `${name} = ${FORMS[name](JSON.parse(text))}`,
      );
      const from = specifier(relative(".", path).replaceAll("\\", "/"), UNPACK_FILE);
      return { contents: `import { unpack } from "${from}";\n${body}`, loader: "ts" };
    });
  },
};
