// Tells point layers from the tables of text and workbooks, and hands each file to its reader.

import { checkKeys } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { startsLikeZip, toBytes } from "../../bytes/bytes.js";
import { asDamage } from "../../bytes/damage.js";
import { type Chunks, type Gunzip, gunzipBounded, peek, slices, webGunzip } from "../../table/read/chunks.js";
import { gather, type ReadTableOptions, readText, readZip, withPoints } from "../../table/read/read-table.js";
import type { Table } from "../../table/table.js";
import { runApart } from "../../threads/apart.js";
import {
  type LayerFormat,
  type LibraryFormat,
  layerFormatOf,
  refuseUnreadArchives,
  refuseUnreadFormats,
  unread,
} from "./formats.js";
import { chooseLayer, LAYER_LIMITS, type LayerFile } from "./layer.js";
import type { Beside } from "./shapefile.js";

/** What a caller with a file system can add. */
export interface Surroundings {
  gunzip?: Gunzip;
  beside?: Beside;
  stationsOnly?: boolean;
}

/** What a library may spend on a file: enough for the most cells that one of its size may hold. */
const BUDGET = { cpuSeconds: 10, cpuSecondsPerMebibyte: 20, bytes: 640 * 2 ** 20, bytesPerByte: 5000 };
const LAYER_PATH = /\.(?:shp|gpkg|(?:geo)?parquet|nc4?)$/i;
const SIDECAR_PATH = /\.(?:shx|dbf|prj|cpg)$/i;
const HIDDEN_PATH = /(?:^|[/\\])(?:\.|__MACOSX)/;

async function readWithLibrary(format: LibraryFormat, file: LayerFile): Promise<Table> {
  if (!runApart)
    throw unread(file.name, `${format}, which is read in Node but not in a browser. Export the table as CSV`);
  const table = await runApart<Table>(
    "read-layer",
    { ...file, format },
    {
      cpuSeconds: BUDGET.cpuSeconds + (BUDGET.cpuSecondsPerMebibyte * file.bytes.length) / 2 ** 20,
      bytes: BUDGET.bytes + BUDGET.bytesPerByte * file.bytes.length,
    },
  );
  if (table) return withPoints(table, file.name);
  throw new Error("it takes more time or memory than a file of its size should, so it is damaged or too large");
}

async function readLayer(format: LayerFormat, file: LayerFile, beside: Beside = () => undefined): Promise<Table> {
  const { bytes, name } = file;
  try {
    if (format === "shapefile") return (await import("./shapefile.js")).readPointShapefile(bytes, beside, name);
    if (format === "dBASE") return (await import("./shapefile.js")).readDbase(bytes, beside, name);
    if (format !== "NetCDF") return await readWithLibrary(format, file);
    const { classicVariables } = await import("./netcdf/classic.js");
    return await (await import("./netcdf/series.js")).stationSeries(classicVariables(bytes), file);
  } catch (error) {
    throw asDamage(error, "invalid-table", `${name} (${format})`);
  }
}

/** The layer in a zip archive. Null if the archive is for the readers of text and workbooks. */
async function readZippedLayer(file: LayerFile): Promise<Table | null> {
  const [{ unzipBounded }, { holdsPoints }] = await Promise.all([
    import("../../bytes/zip.js"),
    import("./shapefile.js"),
  ]);
  const paths: string[] = [];
  unzipBounded(file.bytes, file.name, (path) => {
    if (!HIDDEN_PATH.test(path)) paths.push(path);
    return false;
  });
  const has = (pattern: RegExp): boolean => paths.some((path) => pattern.test(path));
  if (has(/\.(?:csv|tsv|geojson|rels)$|^xl\//i)) return null;
  const isPart = (path: string): boolean =>
    !HIDDEN_PATH.test(path) && (LAYER_PATH.test(path) || SIDECAR_PATH.test(path));
  const parts = unzipBounded(file.bytes, file.name, isPart);
  const layers = [...parts.keys()].filter((path) => LAYER_PATH.test(path));
  const likely = layers.filter((path) => !/\.shp$/i.test(path) || holdsPoints(parts.get(path) as Uint8Array));
  // Beside a layer of points, a text is its description.
  if (likely.length === 0 && has(/\.(?:txt|dat|gslib|\w*json\w?)$/i)) return null;
  if (layers.length === 0) {
    refuseUnreadArchives(paths, file.name);
    return null;
  }
  const stem = (path: string): string => path.replace(/\.\w+$/, "");
  // The sheet names a file where there are several, and else a layer within the one file.
  const chosen =
    layers.length === 1
      ? stem(layers[0])
      : chooseLayer([...new Set(layers.map(stem))], [...new Set(likely.map(stem))], file);
  const path = layers.find((layer) => stem(layer) === chosen) as string;
  const beside: Beside = (extension) =>
    [...parts].find(([other]) => other.toLowerCase() === `${chosen.toLowerCase()}.${extension}`)?.[1];
  const inner = { ...file, bytes: parts.get(path) as Uint8Array, name: `${path} in ${file.name}` };
  const format = layerFormatOf(inner.bytes);
  if (!format) throw asDamage(null, "invalid-table", inner.name);
  return readLayer(format, { ...inner, sheet: layers.length === 1 ? file.sheet : undefined }, beside);
}

/** As `readTable`, from bytes that arrive in pieces. */
export async function readAnyTable(
  source: Chunks,
  options: ReadTableOptions,
  { gunzip = webGunzip, beside, stationsOnly }: Surroundings = {},
): Promise<Table> {
  const name = options.name ?? "The table";
  const outer = await peek(source);
  const isGzipped = outer.head[0] === 0x1f && outer.head[1] === 0x8b;
  const { head, chunks } = isGzipped ? await peek(gunzipBounded(outer.chunks, gunzip, name)) : outer;
  const format = layerFormatOf(head);
  const isZipped = startsLikeZip(head);
  if (!format && !isZipped) {
    refuseUnreadFormats(head, name);
    return readText(chunks, name);
  }
  const file = { bytes: await gather(chunks, LAYER_LIMITS.bytes, name), name, sheet: options.sheet, stationsOnly };
  return format
    ? readLayer(format, file, beside)
    : ((await readZippedLayer(file)) ?? readZip(file.bytes, name, options));
}

/**
 * Reads a table from a file's contents: delimited text in any usual separator, decimal mark and encoding, an xlsx
 * workbook, GeoJSON points, a zipped shapefile of points, GeoPackage, Parquet or NetCDF station series. Any may be
 * gzipped. The format is told from the contents, not from the name.
 */
export async function readTable(
  bytes: Uint8Array | ArrayBuffer | string,
  options: ReadTableOptions = {},
): Promise<Table> {
  if (typeof bytes !== "string" && !ArrayBuffer.isView(bytes) && typeof bytes?.byteLength !== "number") {
    throw new AnisofieldError("invalid-option", "readTable takes a file's contents, as bytes or text.");
  }
  checkKeys("readTable", options, ["name", "sheet"]);
  return readAnyTable(slices(toBytes(bytes)), options);
}
