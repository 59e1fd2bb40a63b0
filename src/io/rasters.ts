import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { extname } from "node:path";
import { AnisofieldError } from "../base/errors.js";
import {
  RASTER_FORMATS,
  type RasterFormat,
  type ReadRasterOptions,
  rasterChunks,
  readRaster,
} from "../formats/raster/raster.js";
import { safeNames } from "../formats/raster/safe-names.js";
import type { RasterSidecars } from "../formats/raster/sidecars.js";
import { describeCrs } from "../geo/crs.js";
import type { Raster } from "../geo/grid.js";
import { type FileData, readInput, writeTogether } from "./files.js";

const OTHER_EXTENSIONS: Record<string, string | undefined> = { ".tiff": "tif", ".json": "geojson" };

function stemOf(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

/** The sidecars that a raster has, under the names that GDAL looks for. */
function sidecarPaths(path: string): [keyof RasterSidecars, string][] {
  const stem = stemOf(path);
  const either = (start: string, ...ends: string[]): string[] =>
    ends.flatMap((end) => [start + end, start + end.toUpperCase()]);
  const candidates: [keyof RasterSidecars, string[]][] = [
    ["auxXml", either(path, ".aux.xml")],
    ["mask", either(path, ".msk")],
    ["world", either(stem, ".tfw", ".tifw", ".tiffw", ".wld")],
    ["prj", either(stem, ".prj")],
  ];
  return candidates.flatMap(([kind, paths]) => {
    const found = paths.find(existsSync);
    return found ? [[kind, found]] : [];
  });
}

/** The files that `readRasterFile` reads: the raster and its sidecars. */
export function rasterInputPaths(path: string): string[] {
  return [path, ...sidecarPaths(path).map(([, sidecar]) => sidecar)];
}

/** Reads a GeoTIFF or an ESRI ASCII grid, with the sidecars beside it. */
export async function readRasterFile(path: string, options: ReadRasterOptions = {}): Promise<Raster> {
  const bytes = await readInput(path, "the raster");
  return readRaster(bytes, { ...options, name: path, sidecars: await sidecarsOf(path) });
}

export async function sidecarsOf(path: string): Promise<RasterSidecars> {
  const sidecars: RasterSidecars = {};
  for (const [kind, sidecar] of sidecarPaths(path)) sidecars[kind] = await readInput(sidecar, "the raster's sidecar");
  return sidecars;
}

/** GDAL and `readRasterFile` would apply the scale, system and mask of a map that was replaced to the new one. */
async function removeOverrides(paths: string[]): Promise<void> {
  const stale = paths.flatMap(sidecarPaths).filter(([kind]) => kind === "auxXml" || kind === "mask");
  await Promise.all(stale.map(([, sidecar]) => rm(sidecar, { force: true })));
}

export function rasterFormatOf(path: string): RasterFormat {
  const extension = extname(path).toLowerCase();
  const format = RASTER_FORMATS.find((known) => known === (OTHER_EXTENSIONS[extension] ?? extension.slice(1)));
  if (format) return format;
  const known = RASTER_FORMATS.map((name) => `.${name}`).join(", ");
  throw new AnisofieldError("unknown-format", `The name ${path} gives no raster format. End it with one of ${known}.`);
}

/** Every file that `writeRasterFile` may write or replace for bands of these names. */
export function rasterOutputPaths(path: string, bandNames: readonly string[]): string[] {
  if (rasterFormatOf(path) !== "asc") return [path];
  const stems = [stemOf(path), ...safeNames(bandNames.slice(1)).map((name) => `${stemOf(path)}-${name}`)];
  return [...stems.map((stem) => stem + extname(path)), ...stems.map((stem) => `${stem}.prj`)];
}

/**
 * Writes a raster in the format of the path's extension, and returns the files written. ESRI ASCII holds one band,
 * so the others go beside it as NAME-band.asc, each with a .prj when the system is known.
 */
export async function writeRasterFile(path: string, raster: Raster, signal?: AbortSignal): Promise<string[]> {
  const format = rasterFormatOf(path);
  if (format !== "asc") {
    await writeTogether([{ path, data: rasterChunks(raster, { format }) }], signal);
    await removeOverrides([path]);
    return [path];
  }
  const names = raster.bands.map(({ name }) => name);
  const paths = rasterOutputPaths(path, names);
  const sidecars = paths.slice(names.length);
  const files: { path: string; data: FileData }[] = names.map((band, index) => ({
    path: paths[index],
    data: rasterChunks(raster, { format, band }),
  }));
  if (raster.grid.crs !== null) {
    const wkt = await (await import("../formats/crs/wkt-writer.js")).wktOf(await describeCrs(raster.grid.crs));
    files.push(...sidecars.map((sidecar) => ({ path: sidecar, data: `${wkt}\n` })));
  }
  // The .prj of the map that is replaced would put one without a system in the wrong place.
  const stale = sidecars.filter((_, index) => raster.grid.crs === null && existsSync(paths[index]));
  await writeTogether(files, signal);
  await Promise.all(stale.map((sidecar) => rm(sidecar, { force: true })));
  await removeOverrides(paths.slice(0, names.length));
  return files.map((file) => file.path);
}
