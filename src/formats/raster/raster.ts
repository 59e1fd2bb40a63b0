import { checkKeys } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { invalidOption } from "../../base/option-checks.js";
import { type ByteSource, joinBytes, latinText, startsLikeZip, toBytes } from "../../bytes/bytes.js";
import type { Raster } from "../../geo/grid.js";
import { partOf, type RasterPart } from "../../geo/raster-series.js";
import { crsFromPrj } from "../crs/prj.js";
import { checkRaster, chooseBand } from "./checks.js";
import { esriAsciiText, isEsriAscii, readEsriAscii } from "./esri-ascii.js";
import { type RasterSidecars, type ReadContext, readAuxXml, sidecarText } from "./sidecars.js";
import { applyMasks, physicalBand } from "./stored.js";
import { isTiff } from "./tiff/directory.js";

export const RASTER_FORMATS = ["asc", "tif", "nc", "csv", "geojson"] as const;

/** ESRI ASCII, GeoTIFF, CF NetCDF, CSV or GeoJSON points. */
export type RasterFormat = (typeof RASTER_FORMATS)[number];

/** Options of {@link readRaster}. */
export interface ReadRasterOptions {
  /** The file's name, for messages. */
  name?: string;
  /** An EPSG code, a proj string or the text of a .prj file. It replaces any system that the file names. */
  crs?: string;
  /** Keeps only this band: its name, or its number from 1. */
  band?: string | number;
  /** Further values that stand for no data. */
  noData?: readonly number[];
  /** The contents of the files beside the raster, which the command finds by itself. */
  sidecars?: RasterSidecars;
}

/** Options of {@link writeRaster}. */
export interface WriteRasterOptions {
  format: RasterFormat;
  /** Write only this band. Default: all, or the first for ESRI ASCII. */
  band?: string;
}

/** Reads a GeoTIFF or an ESRI ASCII grid, told apart by their contents. */
export async function readRaster(
  data: Uint8Array | ArrayBuffer | string,
  options: ReadRasterOptions = {},
): Promise<Raster> {
  return readRasterPart(toBytes(data), options);
}

/** With a `part`, the bands hold only its window, though the grid is the whole raster's. */
export async function readRasterPart(file: ByteSource, options: ReadRasterOptions, part?: RasterPart): Promise<Raster> {
  checkKeys("readRaster", options, ["name", "crs", "band", "noData", "sidecars"]);
  const { name = "The raster", band, noData = [], sidecars = {} } = options;
  checkKeys("readRaster's sidecars", sidecars, ["auxXml", "mask", "world", "prj"]);
  if (!Array.isArray(noData) || !noData.every(Number.isFinite))
    throw invalidOption("noData", "must be a list of numbers");
  const head = file.subarray(0, 8);
  const bytes = isTiff(head) ? head : file.subarray(0, file.length);
  if (!isTiff(bytes) && !isEsriAscii(bytes)) throw new AnisofieldError("invalid-raster", `${name} ${whatElse(bytes)}.`);
  const crs = crsFromPrj(options.crs ?? "") ?? undefined;
  const aux = readAuxXml(sidecars.auxXml, name);
  const mask = sidecars.mask && toBytes(sidecars.mask);
  const context = { name, crs, aux, mask, world: sidecars.world, furtherNoData: noData };
  const raster = isTiff(bytes)
    ? await (await import("./tiff/reader.js")).readGeoTiff(file, context, part)
    : partOf(await readAsciiGrid(bytes, context), part);
  raster.grid.crs ??= crsFromPrj(sidecarText(sidecars.prj ?? "", `The .prj beside ${name}`)) ?? aux.crs ?? null;
  return band === undefined ? raster : { ...raster, bands: [chooseBand(raster, band)] };
}

/** As in GDAL, an ASCII grid's own header and .prj outrank its .aux.xml. */
async function readAsciiGrid(bytes: Uint8Array, { name, crs, aux, mask, furtherNoData }: ReadContext): Promise<Raster> {
  const { grid, bands } = readEsriAscii(bytes, name);
  const stored = bands[0].values;
  if (mask) applyMasks([stored], await (await import("./tiff/reader.js")).readMaskFile(mask, grid, name));
  const band = physicalBand(stored, 0, aux.bands[0] ?? {}, { singlePrecision: false, furtherNoData });
  return { grid: { ...grid, crs: crs ?? null }, bands: [band] };
}

export function netcdfKindOf(bytes: Uint8Array): "classic" | "hdf5" | null {
  const start = latinText(bytes.subarray(0, 4));
  return start.startsWith("CDF") ? "classic" : start.endsWith("HDF") ? "hdf5" : null;
}

function whatElse(bytes: Uint8Array): string {
  if (bytes.length === 0) return "is empty";
  if (startsLikeZip(bytes) || bytes[0] === 0x1f) return "is a compressed archive. Unpack it first";
  if (netcdfKindOf(bytes))
    return "is NetCDF or HDF, which is read from its path, by openRaster in Node. Or make a GeoTIFF of it with gdal_translate";
  return "is neither a GeoTIFF nor an ESRI ASCII grid. Convert it with gdal_translate";
}

/** A raster's file in pieces, so that a large one need not be held whole. */
export async function* rasterChunks(whole: Raster, options: WriteRasterOptions): AsyncGenerator<Uint8Array | string> {
  checkRaster(whole);
  const raster = options.band === undefined ? whole : { ...whole, bands: [chooseBand(whole, options.band)] };
  switch (options.format) {
    case "asc":
      return yield* esriAsciiText(raster.grid, raster.bands[0]);
    case "tif":
      return yield* (await import("./tiff/writer.js")).geoTiffChunks(raster);
    case "nc":
      return yield* (await import("./netcdf/writer.js")).netcdfChunks(raster);
    case "csv":
      return yield* (await import("./cells.js")).rasterCsv(raster);
    case "geojson":
      return yield* (await import("./cells.js")).rasterGeoJson(raster);
    default:
      throw new AnisofieldError(
        "unknown-format",
        `"${options.format}" is not a raster format. Use one of ${RASTER_FORMATS.join(", ")}.`,
      );
  }
}

/** The bytes of a raster's file. */
export async function writeRaster(raster: Raster, options: WriteRasterOptions): Promise<Uint8Array> {
  checkKeys("writeRaster", options, ["format", "band"]);
  const chunks: Uint8Array[] = [];
  for await (const chunk of rasterChunks(raster, options)) chunks.push(toBytes(chunk));
  return joinBytes(chunks);
}
