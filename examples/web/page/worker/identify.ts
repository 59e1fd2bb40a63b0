import type { Table } from "anisofield";
import { latinText } from "../../../../src/bytes/bytes.js";
import { isEsriAscii } from "../../../../src/formats/raster/esri-ascii.js";
import { isTiff } from "../../../../src/formats/raster/tiff/directory.js";
import { areasOf, bytesOf, isShapefile, rasterOf, type Source, tableOf } from "./sources.js";

export type Identity = { kind: "raster" | "boundary" } | { kind: "table"; table: Table };

const END_BYTES = 2 ** 16;

async function holdsPolygons(source: Source): Promise<boolean> {
  const { features } = await areasOf(source);
  return features.some((feature) => /Polygon|GeometryCollection/.test(feature?.geometry?.type ?? ""));
}

/** Of a file that no reader takes: whether the reader of polygons has the better reason. An archive ends with its names. */
function hintsAtPolygons(file: File, bytes: Uint8Array): boolean {
  const ends = latinText(bytes.subarray(0, END_BYTES)) + latinText(bytes.subarray(-END_BYTES));
  return isShapefile(file) || /Polygon"|\.shp/.test(ends);
}

/** What a file is, by which of the library's readers takes it. Throws the likeliest reader's refusal. */
export async function identify(source: Source): Promise<Identity> {
  const bytes = await bytesOf(source.file);
  try {
    await rasterOf(source);
    return { kind: "raster" };
  } catch (error) {
    if (isTiff(bytes) || isEsriAscii(bytes)) throw error;
  }
  let polygonError: unknown;
  try {
    if (await holdsPolygons(source)) return { kind: "boundary" };
  } catch (error) {
    if (hintsAtPolygons(source.file, bytes)) polygonError = error;
  }
  try {
    return { kind: "table", table: await tableOf(source) };
  } catch (error) {
    throw polygonError ?? error;
  }
}
