import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readRaster } from "../../src/formats/raster/raster.js";
import { transformer } from "../../src/geo/crs.js";
import { readRasterFile } from "../../src/io/rasters.js";
import { gdal, gdalTransform, scratchFolder } from "../support/gdal.js";

const DEM = "data/colorado/dem.asc";
const terrain = readFileSync(DEM, "utf8").trim().split("\n").slice(6).join(" ").split(/\s+/).map(Number);
const TINY = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -1\n1 2 3\n4 -1 6\n";
const TINY_GRID = { west: 10, north: 24, cellWidth: 2, cellHeight: 2, columns: 3, rows: 2, crs: null };
const TINY_VALUES = [1, 2, 3, 4, Number.NaN, 6];

describe("ESRI ASCII", () => {
  test.for([
    ["as usual", TINY],
    ["in capitals, with CRLF and a byte-order mark", `\ufeff${TINY.toUpperCase().replaceAll("\n", "\r\n")}`],
    [
      "placed by a cell's centre",
      TINY.replace("xllcorner 10", "xllcenter 11").replace("yllcorner 20", "YLLCENTER\t21"),
    ],
    ["with dx and dy", TINY.replace("cellsize 2", "dx 2\ndy 2")],
    [
      "with decimal commas and rows wrapped anywhere",
      TINY.replace("1 2 3\n4", "1,0 2e0\n3 4,00").replace("size 2", "size 2,0"),
    ],
    ["with nan for no data", TINY.replaceAll("-1", "nan")],
    ["with the default no-data", TINY.replace("NODATA_value -1\n", "").replace("-1", "-9999")],
    [
      "with the lowest float in two lengths",
      TINY.replace("-1", "-3.4028234663852886e+38").replace(" -1", " -3.40282e38"),
    ],
  ])("reads a grid %s", async ([, text]) => {
    const { grid, bands } = await readRaster(text);
    expect(grid).toEqual(TINY_GRID);
    expect(Array.from(bands[0].values)).toEqual(TINY_VALUES);
  });

  test.for([
    [TINY.replace(" 6", "   "), /promises 3 × 2 = 6 values, but it holds 5/],
    [`${TINY}7`, /holds more/],
    [TINY.replace("4", "0x10"), /row 2, column 1 is "0x10"/],
    [TINY.replace("cellsize 2\n", ""), /lacks cellsize/],
    [TINY.replace("cellsize 2", "cellsize 0"), /cell size positive/],
    [TINY.replace("ncols 3", "ncols 1e12"), /limit is 120,000,000 values/],
    ["", /is empty/],
    ["CDF\x01", /NetCDF/],
  ] as const)("refuses a damaged grid, %#", async ([text, message]) => {
    await expect(readRaster(text, { name: "dem.asc" })).rejects.toThrow(message);
  });

  test("takes its system from the .prj beside it, in either of ESRI's forms", async (context) => {
    const at = scratchFolder(context);
    writeFileSync(at("old.asc"), TINY);
    writeFileSync(
      at("old.PRJ"),
      "Projection    UTM\nZone          22\nDatum         WGS84\nUnits         METERS\nYshift 10000000\n",
    );
    expect((await readRasterFile(at("old.asc"))).grid.crs).toBe("+proj=utm +zone=22 +south +datum=WGS84");
    gdal(context, "gdal_translate", ["-of", "AAIGrid", "-a_srs", "EPSG:4326", DEM, at("dem.asc")]);
    const { grid, bands } = await readRasterFile(at("dem.asc"));
    expect(grid.crs).toBe("EPSG:4326");
    expect(Array.from(bands[0].values)).toEqual(terrain);
  });
});

describe("GeoTIFFs made by GDAL", () => {
  const translate = (context, options: string, source?: string) => {
    const at = scratchFolder(context);
    writeFileSync(at("tiny.asc"), TINY);
    const args = options
      .split(" ")
      .filter(Boolean)
      .map((word) => word.replaceAll("~", " "));
    gdal(context, "gdal_translate", [...args, source ?? at("tiny.asc"), at("made.tif")]);
    return readRasterFile(at("made.tif"));
  };
  const tiled = "-co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16";

  test.for([
    "-ot Int16",
    "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG",
    "-ot Float64 -co COMPRESS=LZW -co BLOCKYSIZE=73",
    `-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 ${tiled}`,
    "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=2",
    "-ot Float64 -co COMPRESS=ZSTD -co PREDICTOR=3",
    "-ot UInt16 -a_nodata none -co COMPRESS=PACKBITS -b 1 -b 1 -co INTERLEAVE=BAND",
    `-ot Int32 -b 1 -b 1 -co COMPRESS=LZW -co PREDICTOR=2 ${tiled}`,
    `-ot Int64 -co BIGTIFF=YES -co ENDIANNESS=BIG ${tiled}`,
    "-of COG -ot Float32 -co COMPRESS=ZSTD",
    "-mo AREA_OR_POINT=Point",
  ])("%s", async (options, context) => {
    const { grid, bands } = await translate(context, `-a_srs EPSG:4326 ${options}`, DEM);
    expect(grid).toMatchObject({ columns: 115, rows: 73, crs: "EPSG:4326" });
    expect([grid.west, grid.north]).toEqual([expect.closeTo(-110.0416667, 6), expect.closeTo(42.0416667, 6)]);
    for (const { values } of bands) expect(Array.from(values)).toEqual(terrain);
  });

  test.for([
    ["", TINY_VALUES],
    ["-a_scale 0.5 -a_offset 100", [100.5, 101, 101.5, 102, Number.NaN, 103]],
    ["-a_ullr 10 20 16 24", [4, Number.NaN, 6, 1, 2, 3]],
    ["-a_ullr 16 24 10 20", [3, 2, 1, 6, Number.NaN, 4]],
    ["-a_nodata none -mask mask --config GDAL_TIFF_INTERNAL_MASK YES", TINY_VALUES],
    ["-ot Byte -a_nodata none -b 1 -b mask -co ALPHA=YES", TINY_VALUES],
    ["-ot Byte -a_nodata 0 -co NBITS=4", TINY_VALUES],
  ] as const)("no data, scale and orientation: %s", async ([options, expected], context) => {
    const { grid, bands } = await translate(context, options);
    expect(grid).toEqual(TINY_GRID);
    expect(bands.map(({ values }) => Array.from(values))).toEqual([expected]);
  });

  test("tiles left out of a sparse file are no data", async (context) => {
    const { bands } = await translate(context, `-srcwin 0 0 64 2 -co SPARSE_OK=YES ${tiled}`);
    expect(Array.from(bands[0].values).filter((value) => !Number.isNaN(value))).toEqual([1, 2, 3, 4, 6]);
  });

  test.for([
    "+proj=utm +zone=13 +ellps=intl +towgs84=-87,-98,-121",
    "+proj=lcc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +x_0=5000 +datum=NAD83 +units=us-ft",
    "+proj=lcc +lat_1=40 +lat_0=40 +lon_0=-100 +k_0=0.999 +datum=WGS84 +units=km",
    "+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96 +datum=NAD83",
    "+proj=laea +lat_0=45 +lon_0=-100 +R=6370997",
    "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-105 +R=6371200",
    "+proj=merc +lat_ts=20 +datum=WGS84",
    "+proj=sinu +R=6371007.181",
    "+proj=moll +datum=WGS84",
    "ESRI:102003",
    "EPSG:26913+5703",
  ])("the system %s", async (crs, context) => {
    const { grid } = await translate(context, `-a_srs ${crs.replaceAll(" ", "~")}`);
    const place = (await transformer("EPSG:4326", grid.crs))(Float64Array.of(-104, 39));
    const expected = gdalTransform(context, "EPSG:4326", crs, [-104, 39]);
    expect(Array.from(place)).toEqual(expected.map((value) => expect.closeTo(value, -0.5)));
  });

  test("rotated, unplaced and LERC files are refused by name", async (context) => {
    const at = scratchFolder(context);
    writeFileSync(
      at("turned.vrt"),
      '<VRTDataset rasterXSize="2" rasterYSize="2"><GeoTransform>0,1,0.5,0,0.5,-1</GeoTransform>' +
        '<VRTRasterBand dataType="Byte" band="1"/></VRTDataset>',
    );
    await expect(translate(context, "", at("turned.vrt"))).rejects.toThrow(/made.tif is rotated.*gdalwarp/);
    await expect(translate(context, "-co PROFILE=BASELINE")).rejects.toThrow(/plain TIFF/);
    await expect(translate(context, "-co COMPRESS=LERC")).rejects.toThrow(/LERC compression/);
  });
});
