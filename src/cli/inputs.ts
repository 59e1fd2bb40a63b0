import type { FeatureCollection } from "geojson";
import type { Raster } from "../geo/grid.js";
import { readInput } from "../io/files.js";

// Readers for the files that flags name. Each loads its format only when it is needed.

export async function readRasters(pairs: [string, string][] | undefined): Promise<Record<string, Raster> | undefined> {
  if (!pairs) return undefined;
  const { readRasterFile } = await import("../io/rasters.js");
  const rasters: [string, Raster][] = [];
  for (const [column, path] of pairs) rasters.push([column, await readRasterFile(path)]);
  return Object.fromEntries(rasters);
}

export async function readPolygons(path: string, what: string): Promise<FeatureCollection> {
  const { readAreas } = await import("../formats/vector/regions.js");
  return readAreas(await readInput(path, what), { name: path });
}

/** The paths that were given, and those of the rasters with their .prj files. */
export async function inputPaths(
  paths: (string | undefined)[],
  rasters: [string, string][] | undefined,
): Promise<string[]> {
  const given = paths.filter((path) => path !== undefined);
  if (!rasters) return given;
  const { rasterInputPaths } = await import("../io/rasters.js");
  return [...given, ...rasters.flatMap(([, path]) => rasterInputPaths(path))];
}
