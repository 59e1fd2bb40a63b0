import type { FeatureCollection } from "geojson";
import { AnisofieldError } from "../base/errors.js";
import { decodeText } from "../bytes/text.js";
import type { Raster } from "../geo/grid.js";
import { readInput } from "../io/files.js";
import { shapefileParts } from "../io/shapefile-parts.js";
import type { GivenRasters } from "../stations/dated/read.js";
import { findName } from "../table/names.js";
import { quoted } from "../table/table.js";
import type { RasterFlags } from "./flags.js";

// Readers for the files that flags name. Each loads its format only when it is needed.

/** The values that a flag gives to one raster: those written COL=VALUE for it, else those written for every raster. */
function valuesFor(column: string, flag: string, given: string[] = [], columns: string[] = []): string[] {
  const [own, common]: string[][] = [[], []];
  for (const text of given) {
    // A proj string and WKT hold equals signs of their own.
    const [, name, value] = /^(?!\s*\+|proj=|init=|\w+\[")([^=]+)=(.*)$/s.exec(text) ?? [];
    if (name === undefined) common.push(text);
    else if (findName(columns, name) < 0) {
      throw new AnisofieldError("usage", `${flag} names ${quoted(name)}, but no --raster ${name}=FILE is given.`);
    } else if (findName([column], name) === 0) own.push(value);
  }
  return own.length > 0 ? own : common;
}

function noDataValue(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new AnisofieldError("usage", `--raster-nodata takes a number, not ${quoted(text)}.`);
}

/** Each raster's name and path. The terrain comes last, and the other raster flags know it as "terrain". */
export function rasterFiles({ raster, terrain }: RasterFlags): [string, string][] | undefined {
  return terrain === undefined ? raster : [...(raster ?? []), ["terrain", terrain]];
}

function oneMap(name: string, raster: GivenRasters[string]): Raster {
  if (!("read" in raster)) return raster;
  throw new AnisofieldError(
    "usage",
    `The raster of ${quoted(name)} must be one map. Name one file, and choose its band with --raster-band ${name}=1.`,
  );
}

export async function readRasterOptions(flags: RasterFlags): Promise<{ rasters?: GivenRasters; terrain?: Raster }> {
  const files = rasterFiles(flags);
  if (!files) {
    if (!(flags.rasterCrs || flags.rasterBand || flags.rasterNodata)) return {};
    throw new AnisofieldError("usage", "--raster-crs, --raster-band and --raster-nodata go with --raster COL=FILE.");
  }
  const { openRaster } = await import("../io/rasters-by-date/open.js");
  const columns = files.map(([column]) => column);
  const rasters: [string, GivenRasters[string]][] = [];
  for (const [column, path] of files) {
    const band = valuesFor(column, "--raster-band", flags.rasterBand, columns).at(-1);
    const options = {
      crs: valuesFor(column, "--raster-crs", flags.rasterCrs, columns).at(-1),
      band: band !== undefined && /^\d+$/.test(band) ? Number(band) : band,
      noData: valuesFor(column, "--raster-nodata", flags.rasterNodata, columns).map(noDataValue),
    };
    rasters.push([column, await openRaster(path, { ...options, likely: column })]);
  }
  const terrain = flags.terrain === undefined ? undefined : rasters.pop()?.[1];
  return {
    ...(flags.raster && { rasters: Object.fromEntries(rasters) }),
    ...(terrain && { terrain: oneMap("terrain", terrain) }),
  };
}

export async function readPolygons(given: string, what: string): Promise<FeatureCollection> {
  const [{ readAreas, readShapefile }, { isShp }] = await Promise.all([
    import("../formats/vector/regions.js"),
    import("../formats/vector/shp.js"),
  ]);
  const { path, beside } = shapefileParts(given);
  const bytes = await readInput(path, what);
  return isShp(bytes) ? readShapefile(bytes, beside, path) : readAreas(bytes, { name: path });
}

/** The lines of some text files, without the blank ones. */
export async function readLines(paths: string[], what: string): Promise<string[]> {
  const texts = await Promise.all(paths.map(async (path) => decodeText(await readInput(path, what))));
  return texts.flatMap((text) => text.split(/[\r\n]+/)).filter((line) => line.trim() !== "");
}

/** The paths that were given, and those of the rasters with their sidecars. */
export async function inputPaths(
  paths: (string | undefined)[],
  rasters: [string, string][] | undefined,
): Promise<string[]> {
  const given = paths.filter((path) => path !== undefined);
  if (!rasters) return given;
  const { rasterInputPaths } = await import("../io/rasters.js");
  const { filesOf, isPattern } = await import("../io/rasters-by-date/pattern.js");
  const pathsOf = (path: string): string[] =>
    isPattern(path) ? filesOf(path).map((file) => file.path) : rasterInputPaths(path);
  return [...given, ...rasters.flatMap(([, path]) => pathsOf(path))];
}
