import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { AnisofieldError } from "../../src/base/errors.js";
import { toBytes } from "../../src/bytes/bytes.js";
import { unzipBounded } from "../../src/bytes/zip.js";
import { readRaster, writeRaster } from "../../src/formats/raster/raster.js";
import { readAreas } from "../../src/formats/vector/regions.js";
import { areasInInputCoordinates } from "../../src/geo/areas-in-frame.js";
import { chooseFrame } from "../../src/geo/frame.js";
import { rasterSampler } from "../../src/geo/sample.js";
import { gdal, scratchFolder, smallRaster } from "../support/gdal.js";
import { CATCHMENTS, shapefileParts } from "../support/shapefile.js";

const stations = Float64Array.of(10, 60, 14, 62);
const frame = await chooseFrame({ points: stations, namedDegrees: true });

/** Copies with a few bytes changed, some also cut short. */
function damaged(bytes: Uint8Array): fc.Arbitrary<Uint8Array> {
  const place = fc.noBias(fc.nat(bytes.length - 1));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...toBytes('[]{}",-.e09 \0\x7f'), 255));
  const edits = fc.array(fc.tuple(place, byte), { minLength: 1, maxLength: 4 });
  return fc
    .tuple(edits, fc.oneof({ arbitrary: fc.constant(bytes.length), weight: 5 }, { arbitrary: place, weight: 1 }))
    .map(([changes, length]) => {
      const copy = new Uint8Array(bytes);
      for (const [at, value] of changes) copy[at] = value;
      return copy.slice(0, length);
    });
}

async function expectResultOrOwnError(inputs: fc.Arbitrary<Uint8Array>, read: (bytes: Uint8Array) => Promise<void>) {
  let refused = 0;
  const check = fc.asyncProperty(inputs, (bytes) =>
    read(bytes).catch((error) => {
      if (!(error instanceof AnisofieldError)) throw error;
      refused++;
    }),
  );
  await fc.assert(check, { seed: 7, numRuns: 300, endOnFailure: true });
  expect(refused).toBeGreaterThan(0);
}

async function useRaster(bytes: Uint8Array, sidecars = {}) {
  const raster = await readRaster(bytes, { sidecars });
  expect(raster.bands[0].values.length).toBe(raster.grid.columns * raster.grid.rows);
  (await rasterSampler(raster, frame))(stations);
}

async function useAreas(bytes: Uint8Array) {
  const { areas } = await areasInInputCoordinates(await readAreas(bytes), frame, stations);
  expect(areas.flatMap(({ region }) => region.flat()).every((ring) => ring.every(Number.isFinite))).toBe(true);
}

test.for(["asc", "tif"] as const)("a damaged .%s", async (format) => {
  const raster = smallRaster({ crs: "+proj=utm +zone=33 +ellps=intl +towgs84=-87,-98,-121" });
  await expectResultOrOwnError(damaged(await writeRaster(raster, { format })), useRaster);
});

test.for([
  "COMPRESS=LZW PREDICTOR=2",
  "COMPRESS=DEFLATE PREDICTOR=3 TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16",
  "COMPRESS=ZSTD",
  "COMPRESS=PACKBITS BIGTIFF=YES ENDIANNESS=BIG",
])("a damaged GeoTIFF with %s", async (creation, context) => {
  const path = scratchFolder(context)("dem.tif");
  const options = creation.split(" ").flatMap((option) => ["-co", option]);
  gdal(context, "gdal_translate", [
    ...options,
    "-ot",
    "Float32",
    "-srcwin",
    0,
    0,
    20,
    9,
    "-a_srs",
    "EPSG:4269",
    "data/colorado/dem.asc",
    path,
  ]);
  await expectResultOrOwnError(damaged(readFileSync(path)), useRaster);
});

test("damaged sidecars, and damaged samples of 12 bits", async (context) => {
  const at = scratchFolder(context);
  const options =
    "-ot UInt16 -srcwin 0 0 9 9 -a_srs EPSG:27572 -a_scale 2 -mask mask,1 -co NBITS=12 -co PROFILE=BASELINE -co TFW=YES --config GDAL_PAM_ENABLED YES --config GDAL_TIFF_INTERNAL_MASK NO";
  gdal(context, "gdal_translate", [...options.split(" "), "data/colorado/dem.asc", at("a.tif")]);
  const [tiff, auxXml, mask, world] = ["tif", "tif.aux.xml", "tif.msk", "tfw"].map((end) =>
    readFileSync(at(`a.${end}`)),
  );
  await expectResultOrOwnError(damaged(tiff), (bytes) => useRaster(bytes, { world }));
  for (const [kind, sidecar] of Object.entries({ auxXml, mask, world })) {
    await expectResultOrOwnError(damaged(sidecar), (bytes) => useRaster(tiff, { world, [kind]: bytes }));
  }
});

test("damaged GeoJSON", async () => {
  await expectResultOrOwnError(damaged(toBytes(JSON.stringify(CATCHMENTS))), useAreas);
  const text = JSON.stringify({ ...CATCHMENTS, crs: { properties: { name: "EPSG:4258" } } });
  const withOnePartReplaced = fc.tuple(fc.noBias(fc.nat(110)), fc.jsonValue({ maxDepth: 2 })).map(([target, other]) => {
    let index = 0;
    return toBytes(JSON.stringify(JSON.parse(text, (_, value) => (index++ === target ? other : value))));
  });
  await expectResultOrOwnError(withOnePartReplaced, useAreas);
});

test("a damaged shapefile, part by part", async (context) => {
  const parts = shapefileParts(context, ["-t_srs", "EPSG:25833"]);
  for (const name of ["areas.shp", "areas.shx", "areas.dbf", "areas.prj"]) {
    await expectResultOrOwnError(
      damaged(parts[name]).map((bytes) => zipSync({ ...parts, [name]: bytes }, { level: 0 })),
      useAreas,
    );
  }
});

test("a damaged zip never gives damaged contents", async () => {
  const contents = toBytes(JSON.stringify(CATCHMENTS));
  await expectResultOrOwnError(damaged(zipSync({ "areas.geojson": contents })), async (bytes) => {
    for (const file of unzipBounded(bytes, "areas.zip").values()) expect(file).toEqual(contents);
  });
});

test("files past each limit are refused within a small heap, and without a large buffer", () => {
  const options = ["--max-old-space-size=96", "--import", "tsx", "test/formats/oversized-gis.ts"];
  const { outcomes, peakMegabytes } = JSON.parse(execFileSync(process.execPath, options, { encoding: "utf8" }));
  expect(outcomes).toEqual({
    deepJson: "too-deep",
    manyArrays: "too-large",
    honestZipBomb: "too-large",
    lyingZipBomb: "invalid-zip",
    manyEntries: "too-large",
    hugeTiff: "too-large",
    hollowTiff: "invalid-raster",
    hugeMask: "invalid-raster",
    deepAuxXml: "invalid-raster",
    hugeAscii: "too-large",
    hollowAscii: "invalid-raster",
  });
  expect(peakMegabytes).toBeLessThan(400);
});
