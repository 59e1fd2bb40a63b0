import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, type TestContext, test } from "vitest";
import { readRasterOptions } from "../../src/cli/inputs.js";
import { readRaster, writeRaster } from "../../src/formats/raster/raster.js";
import { readRasterFile, writeRasterFile } from "../../src/io/rasters.js";
import { gdal, scratchFolder, smallRaster } from "../support/gdal.js";

const SOURCE = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value 7\n1 20 300\n4000 7 6\n";
const GRID = { west: 10, north: 24, cellWidth: 2, cellHeight: 2, columns: 3, rows: 2 };
const VALUES = [1, 20, 300, 4000, Number.NaN, 6];
const WITH_SIDECARS = ["--config", "GDAL_PAM_ENABLED", "YES"];

function translated(context: TestContext, options: string, name = "out.tif"): string {
  const at = scratchFolder(context);
  writeFileSync(at("source.asc"), SOURCE);
  gdal(context, "gdal_translate", [...WITH_SIDECARS, ...options.split(" "), at("source.asc"), at(name)]);
  return at(name);
}

const valuesOf = async (path: string) => Array.from((await readRasterFile(path)).bands[0].values);

test.for([
  ["a.tif", "-co PROFILE=GeoTIFF"],
  ["a.tif", "-co PROFILE=BASELINE"],
  ["a.asc", "-of AAIGrid"],
])("the scale, offset and no-data value of %s with %s come from its .aux.xml", async ([name, options], context) => {
  const path = translated(context, `-a_scale 0.5 -a_offset -3 -a_srs EPSG:4326 ${options}`, name);
  expect(existsSync(`${path}.aux.xml`)).toBe(true);
  expect((await readRasterFile(path)).grid).toEqual({ ...GRID, crs: "EPSG:4326" });
  expect(await valuesOf(path)).toEqual(VALUES.map((value) => value / 2 - 3));
});

test("where a TIFF and its .aux.xml differ, the one that GDAL believes is used", async (context) => {
  const path = translated(context, "-a_scale 2 -a_srs EPSG:32612");
  const other = translated(context, "-a_scale 5 -a_nodata 20 -a_srs EPSG:32613 -a_ullr 0 8 9 0 -co PROFILE=BASELINE");
  copyFileSync(`${other}.aux.xml`, `${path}.aux.xml`);
  const info = JSON.parse(gdal(context, "gdalinfo", [...WITH_SIDECARS, "-json", path]));
  const { grid } = await readRasterFile(path);
  expect([grid.west, grid.cellWidth, 0, grid.north, 0, -grid.cellHeight]).toEqual(info.geoTransform);
  expect(grid.crs).toContain(/"(.*?)"/.exec(info.coordinateSystem.wkt)?.[1]);
  const { scale, noDataValue } = info.bands[0];
  const expected = [1, 20, 300, 4000, 7, 6].map((value) => (value === noDataValue ? Number.NaN : value * scale));
  expect(await valuesOf(path)).toEqual(expected);
});

test("a .msk hides cells", async (context) => {
  const path = translated(context, "-mask mask,1 -a_nodata none --config GDAL_TIFF_INTERNAL_MASK NO");
  expect(await valuesOf(path)).toEqual(VALUES);
  expect((await readRaster(readFileSync(path))).bands[0].values[4]).toBe(7);
  const mask = await writeRaster(smallRaster({ columns: 2, rows: 3 }), { format: "tif" });
  await expect(readRaster(readFileSync(path), { sidecars: { mask } })).rejects.toThrow(/\.msk .* its size/);
});

test("a world file places a plain TIFF by the centre of its first cell", async (context) => {
  const tiff = readFileSync(translated(context, "-co PROFILE=BASELINE"));
  const path = translated(context, "-co PROFILE=BASELINE -co TFW=YES --config GDAL_PAM_ENABLED NO");
  expect((await readRasterFile(path)).grid).toMatchObject(GRID);
  const placed = (world: string) => readRaster(tiff, { sidecars: { world } });
  expect((await placed("2,0\r\n0\r\n0\r\n-2,0\r\n11\r\n23\r\n")).grid).toMatchObject(GRID);
  await expect(placed("2 0.5 0.5 -2 11 23")).rejects.toThrow(/rotated/);
  await expect(placed("2 0 0 -2 11")).rejects.toThrow(/world file .* 6 numbers/);
});

test("ArcGIS's .aux.xml gives a system, and its control points are refused", async () => {
  const tiff = await writeRaster(smallRaster(), { format: "tif" });
  const read = (inner: string) => {
    const auxXml = `<?xml version="1.0"?><PAMDataset><!-- <SRS>no</SRS> --><Metadata domain="xml:ESRI"><GeodataXform>${inner}</GeodataXform></Metadata></PAMDataset>`;
    return readRaster(tiff, { sidecars: { auxXml } });
  };
  const system = "<SpatialReference><WKT>GEOGCS[&quot;GCS_WGS_1984&quot;]</WKT></SpatialReference>";
  expect((await read(system)).grid.crs).toBe("EPSG:4326");
  await expect(read("<SourceGCPs><Double>1</Double></SourceGCPs>")).rejects.toThrow(/control points/);
  await expect(read("<SpatialReference>")).rejects.toThrow(/\.aux\.xml .* tags do not match/);
});

test("a map that is written loses the sidecars of the one that it replaces", async (context) => {
  const path = translated(context, "-a_scale 10 -co PROFILE=GeoTIFF");
  await writeRasterFile(path, smallRaster());
  expect((await valuesOf(path))[1]).toBe(12);
});

test.for([12, 13, 20, 31])("samples of %i bits", async (bits, context) => {
  const path = translated(context, `-ot ${bits < 16 ? "UInt16" : "UInt32"} -co NBITS=${bits}`);
  expect(await valuesOf(path)).toEqual(VALUES);
});

test("the command's flags describe one raster or all", async (context) => {
  const path = scratchFolder(context)("two.tif");
  await writeRasterFile(path, smallRaster({ crs: "EPSG:32633" }));
  const raster: [string, string][] = [
    ["a", path],
    ["b", path],
  ];
  const rasterCrs = ["+proj=utm +zone=32", "B=EPSG:25833"];
  const { a, b } = (
    await readRasterOptions({ raster, rasterCrs, rasterBand: ["a=2", "b=mean"], rasterNodata: ["b=4020"] })
  ).rasters;
  expect([a.grid.crs, b.grid.crs]).toEqual(["+proj=utm +zone=32", "EPSG:25833"]);
  expect([a, b].map(({ bands }) => bands.map(({ values }) => values[2]))).toEqual([[3], [Number.NaN]]);
  await expect(readRasterOptions({ raster, rasterCrs: ["c=4326"] })).rejects.toThrow(/names "c"/);
  await expect(readRasterOptions({ raster, rasterBand: ["3"] })).rejects.toMatchObject({ code: "unknown-band" });
  await expect(readRasterOptions({ rasterCrs })).rejects.toMatchObject({ code: "usage" });
});
