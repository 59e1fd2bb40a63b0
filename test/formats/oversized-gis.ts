// Run by damaged-gis.test.ts under a memory cap. Prints the error code that each oversized file gets.
import { constants, deflateRawSync } from "node:zlib";
import { zipSync } from "fflate";
import { viewOf } from "../../src/bytes/bytes.js";
import { readRaster, writeRaster } from "../../src/formats/raster/raster.js";
import { readAreas } from "../../src/formats/vector/regions.js";

/** A zip whose one file unpacks to a gibibyte of zeros, and says that it has `statedSize` bytes. */
function zipBomb(statedSize: number): Uint8Array {
  const mebibyte = deflateRawSync(new Uint8Array(2 ** 20), { finishFlush: constants.Z_FULL_FLUSH });
  const zip = zipSync({ "a.shp": Buffer.concat([...Array(1024).fill(mebibyte), deflateRawSync("")]) }, { level: 0 });
  const entry = viewOf(zip.subarray(viewOf(zip).getUint32(zip.length - 6, true)));
  entry.setUint16(10, 8, true);
  entry.setUint32(24, statedSize, true);
  return zip;
}

/** A GeoTIFF of one cell that claims to have `side` columns and rows. */
async function tiffClaiming(side: number): Promise<Uint8Array> {
  const grid = { west: 0, north: 0, cellWidth: 1, cellHeight: 1, columns: 1, rows: 1, crs: null };
  const tiff = await writeRaster({ grid, bands: [{ name: "z", values: Float32Array.of(1) }] }, { format: "tif" });
  const directory = viewOf(tiff).getUint32(4, true);
  for (const field of [0, 1]) viewOf(tiff).setUint32(directory + 10 + 12 * field, side, true);
  return tiff;
}

const asciiClaiming = (side: number) => `ncols ${side}\nnrows ${side}\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3`;
const emptyFiles = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.shp`, new Uint8Array()]));

const cases = {
  deepJson: () => readAreas(`{"a":${"[".repeat(1e6)}`),
  manyArrays: () => readAreas(`{"a":[${"[],".repeat(6e6)}[]]}`),
  honestZipBomb: () => readAreas(zipBomb(2 ** 30)),
  lyingZipBomb: () => readAreas(zipBomb(1000)),
  manyEntries: () => readAreas(zipSync(emptyFiles(10_001), { level: 0 })),
  hugeTiff: async () => readRaster(await tiffClaiming(1e6)),
  hollowTiff: async () => readRaster(await tiffClaiming(1e4)),
  hugeMask: async () => readRaster(await tiffClaiming(1), { sidecars: { mask: await tiffClaiming(1e4) } }),
  deepAuxXml: async () => readRaster(await tiffClaiming(1), { sidecars: { auxXml: "<a>".repeat(1e6) } }),
  hugeAscii: () => readRaster(asciiClaiming(1e6)),
  hollowAscii: () => readRaster(asciiClaiming(1e4)),
};

const outcomes: Record<string, string> = {};
for (const [name, read] of Object.entries(cases))
  outcomes[name] = await read().then(
    () => "read",
    (error) => error.code,
  );
console.log(JSON.stringify({ outcomes, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
