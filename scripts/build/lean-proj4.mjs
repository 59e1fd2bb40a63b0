import { readFileSync } from "node:fs";

const LISTED_SHIFTS = /var towgs84s = \{[^}]*\};/;
const LONG_NAMES = /\b(?:ellipseName|datumName): '.*',?/g;
/** A projection's names, of which proj strings use those in lower case. */
const NAMES = /(?<=var names = \[)[^\]]*/;
const SHORT_NAME = /'[a-z\d_]+'/g;
/** The only grid that reaches proj4 is "@null", which moves nothing. */
const GRID_SHIFT = /export function applyGridShift.*/s;

/**
 * proj4 is only ever given proj strings, with their datum shifts spelt out (src/geo/projection.ts). So its WKT reader,
 * its military grid references, its shifts by EPSG code, its code for grid files and its long names are left
 * out of the bundles.
 */
export const leanProj4 = {
  name: "lean-proj4",
  setup(builder) {
    builder.onResolve({ filter: /^(?:mgrs|wkt-parser)$/ }, ({ path }) => ({ path, namespace: "left-out" }));
    builder.onLoad({ filter: /./, namespace: "left-out" }, () => ({
      contents: "export default null; export const forward = null, toPoint = null;",
    }));
    builder.onLoad({ filter: /proj4[\\/]lib[\\/]constants[\\/](Datum|Ellipsoid)\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(LISTED_SHIFTS, "var towgs84s = {};").replace(LONG_NAMES, ""),
    }));
    builder.onLoad({ filter: /proj4[\\/]lib[\\/]Point\.js$/ }, () => ({ contents: "export default null;" }));
    builder.onLoad({ filter: /proj4[\\/]lib[\\/]projections[\\/]/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(NAMES, (list) => list.match(SHORT_NAME)?.join() ?? list),
    }));
    builder.onLoad({ filter: /proj4[\\/]lib[\\/]datum_transform\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(GRID_SHIFT, "export const applyGridShift = () => 0;"),
    }));
    builder.onLoad({ filter: /proj4[\\/]lib[\\/]nadgrid\.js$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8").replace("export default function", "function")}\nexport default null;`,
    }));
  },
};
