import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, type TestContext, test } from "vitest";
import { runProgram } from "../../scripts/snippets.js";
import { viewOf } from "../../src/bytes/bytes.js";
import { classicVariables } from "../../src/formats/points/netcdf/classic.js";
import { stationSeries } from "../../src/formats/points/netcdf/series.js";
import { timeDecoder } from "../../src/formats/points/netcdf/times.js";
import { transformer } from "../../src/geo/crs.js";
import { cellText, fit, predict, readTable, type Table, writeRaster } from "../../src/index.js";
import { readTableFile } from "../../src/io/tables.js";
import { runApart } from "../../src/threads/apart-node.js";
import { rainDays } from "../batch/support.js";
import { gdal, gdalTransform, scratchFolder, smallRaster } from "../support/gdal.js";
import { shapefileParts } from "../support/shapefile.js";

const fixture = (name: string) => `test/fixtures/layers/${name}`;
const cells = (table: Table, ...names: string[]) =>
  Array.from({ length: table.rowCount }, (_, row) => names.map((name) => cellText(table, name, row)).join());
const near = (values: ArrayLike<number>, digits: number) =>
  Array.from(values, (value) => expect.closeTo(value, digits));

const GAUGES = rainDays(1).map(({ x, y, rain }, k) => ({
  id: `00${k}`,
  lon: 10 + x / 100,
  lat: 45 + y / 100,
  rain: Number(rain),
}));
const PLACES = GAUGES.flatMap(({ lon, lat }) => [lon, lat]);
const pointsOf = (properties: (gauge: (typeof GAUGES)[0]) => object = ({ id, rain }) => ({ id, rain })) => ({
  type: "FeatureCollection",
  features: GAUGES.map((gauge) => ({
    type: "Feature",
    properties: properties(gauge),
    geometry: { type: "Point", coordinates: [gauge.lon, gauge.lat] },
  })),
});

/** Writes the gauges with ogr2ogr, into a folder that lasts for the test. */
function converter(context: TestContext, points = pointsOf()) {
  const path = scratchFolder(context);
  writeFileSync(path("source.json"), JSON.stringify(points));
  return (name: string, ...flags: string[]) => {
    gdal(context, "ogr2ogr", [...flags, path(name), path("source.json")]);
    return path(name);
  };
}

async function lonLatOf(table: Table) {
  const { x, y, crs } = table.geometry ?? expect.fail("no geometry");
  expect(crs).not.toBeNull();
  const points = cells(table, x, y).flatMap((pair) => pair.split(",").map(Number));
  return [...(await transformer(crs, "EPSG:4326"))(Float64Array.from(points))];
}

test.for([
  ["a.shp", "-t_srs", "EPSG:25832", "-dim", "XYZ"],
  ["a.shp.zip", "-t_srs", "EPSG:3035", "-nlt", "MULTIPOINT"],
  ["a.gpkg", "-t_srs", "EPSG:4258"],
  ["a.gpkg", "-t_srs", "+proj=tmerc +lon_0=11 +ellps=GRS80 +units=km", "-nlt", "MULTIPOINT", "-dim", "XYZM"],
  ["a.nc", "-t_srs", "EPSG:32632"],
  ["a.nc", "-dsco", "FORMAT=NC4"],
  ["a.nc", "-dsco", "GEOMETRY_ENCODING=WKT", "-t_srs", "EPSG:32632"],
])("GDAL's %s %s %s has the gauges' values and places", async ([name, ...flags], context) => {
  const table = await readTableFile(converter(context)(name, ...flags));
  expect(cells(table, "id", "rain")).toEqual(GAUGES.map(({ id, rain }) => `${id},${rain}`));
  expect(await lonLatOf(table)).toEqual(near(PLACES, 7));
  expect(table.warnings).toEqual([]);
});

test.for([
  "EPSG:32632",
  "EPSG:3035",
  "EPSG:2154",
  "EPSG:3413",
  "EPSG:3395",
  "+proj=tmerc +lon_0=9 +x_0=9000 +R=6371000",
])("NetCDF that gives %s only in CF's words is placed as GDAL places it", async (system, context) => {
  const bytes = readFileSync(converter(context)("a.nc", "-t_srs", system));
  const variables = classicVariables(bytes).map((variable) => {
    return { ...variable, attributes: { ...variable.attributes, crs_wkt: undefined, spatial_ref: undefined } };
  });
  expect(await lonLatOf(await stationSeries(variables, { bytes, name: "a.nc" }))).toEqual(near(PLACES, 6));
});

test("layers in three systems serve as readings, stations and points, whatever their attributes are called", async (context) => {
  const options = { value: "rain", method: "mode", edge: 14_000, buffer: 40_000, threads: 1 } as const;
  const convert = converter(context);
  const utm = gdalTransform(context, "EPSG:4326", "EPSG:32632", PLACES);
  const rows = GAUGES.map(({ rain }, k) => ({ x: utm[2 * k], y: utm[2 * k + 1], rain }));
  const plain = await fit(rows, { ...options, crs: "EPSG:32632" });
  const stations = await readTableFile(convert("s.shp", "-t_srs", "EPSG:32632", "-select", "id"));
  const joined = await fit(
    GAUGES.map(({ id, rain }) => ({ id, rain })),
    { ...options, stations },
  );
  const stale = converter(
    context,
    pointsOf(() => ({ x: utm[0], y: utm[1] })),
  );
  const at = await readTableFile(stale("p.gpkg", "-t_srs", "EPSG:32633"));
  expect([...(await predict(joined, { at })).mean]).toEqual(near((await predict(plain, { at: rows })).mean, 3));
});

test("a GeoPackage's only points are read, and any other layer is chosen by name", async (context) => {
  const convert = converter(context);
  convert("a.gpkg", "-nln", "north", "-where", "rain > 10");
  const path = convert("a.gpkg", "-update", "-nln", "readings", "-nlt", "NONE");
  const bytes = gzipSync(readFileSync(path));
  expect((await readTable(bytes)).rowCount).toBe(GAUGES.filter(({ rain }) => rain > 10).length);
  expect(await readTable(bytes, { sheet: "Readings" })).toMatchObject({ rowCount: GAUGES.length });
  convert("a.gpkg", "-update", "-nln", "all");
  await expect(readTableFile(path)).rejects.toThrow(/several tables.*"north", "all"|"all", "north"/);
  writeFileSync(`${path}-wal`, "changes");
  await expect(readTableFile(path)).rejects.toThrow(/latest changes/);
});

test("a shapefile's index, deleted records and empty shapes are honoured", async (context) => {
  const parts = shapefileParts(context, [], pointsOf());
  const [shx, dbf] = [parts["areas.shx"], parts["areas.dbf"]];
  shx.copyWithin(100, 124, 132);
  dbf[viewOf(dbf).getUint16(8, true) + viewOf(dbf).getUint16(10, true)] = 0x2a;
  viewOf(parts["areas.shp"]).setInt32(100 + 2 * 28 + 8, 0, true);
  const table = await readTable(zipSync({ ...parts, "readme.txt": Buffer.from("Gauges, 2024") }));
  const { lon } = GAUGES[3];
  expect(cells(table, "id", "lon").slice(0, 3)).toEqual([`000,${lon}`, "002,", `003,${lon}`]);
  expect([...table.lines.subarray(0, 3)]).toEqual([1, 3, 4]);
  expect((await readTable(dbf)).names).toEqual(["id", "rain"]);
  await expect(readTable(parts["areas.shp"])).rejects.toThrow(/without its \.dbf/);
  await expect(readTable(zipSync(shapefileParts(context)))).rejects.toThrow(/holds polygons/);
});

test.for(["series-4.nc", "series-packed.nc", "series-classic.nc"])("xarray's %s is one long table", async (name) => {
  const table = await readTableFile(fixture(name));
  expect(cells(table, "time", "station", "lon", "height", "rain")).toEqual([
    ...["007,10.1,1,0.1", "São,10.5,-2,", "C,10.9,3,2.3"].map((row) => `2024-03-01,${row}`),
    ...["007,10.1,1,4", "São,10.5,-2,5", "C,10.9,3,6.7"].map((row) => `2024-03-02,${row}`),
  ]);
  expect(table.warnings).toEqual([{ code: "skipped-columns", message: expect.stringContaining('"normal"') }]);
});

test("of a series, another variable or the stations alone can be read", async () => {
  const path = fixture("series-classic.nc");
  expect(cells(await readTableFile(path, { sheet: "normal" }), "station", "normal").slice(1, 3)).toEqual([
    "007,1",
    "São,2",
  ]);
  const stations = await readTableFile(path, { stationsOnly: true });
  expect([stations.names.toSorted(), stations.rowCount]).toEqual([["height", "lat", "lon", "station"], 3]);
});

test.for(["contiguous", "indexed", "incomplete"])("CF's %s layout gives each reading its station", async (layout) => {
  const table = await readTableFile(fixture(`${layout}.nc`));
  expect(table.geometry).toEqual({ x: "lam", y: "phi", crs: "EPSG:4326" });
  expect(cells(table, "code", "phi", "time", "rain")).toEqual([
    "007,45.2,2024-03-01,1",
    "007,45.2,2024-03-02,2",
    "São,45.6,2024-03-01,3",
    "C,45.4,2024-03-02,4",
  ]);
});

// The first four are as cftime decodes them.
test.for([
  ["hours since 1-1-1 00:00:0.0", "", 17_735_000, "2024-03-12T08:00:00"],
  ["days since 2000-01-01", "noleap", 59 + 365 * 24, "2024-03-01"],
  ["days since 2000-01-01", "360_day", 59.5, "2000-02-30T12:00:00"],
  ["days since 1970-01-01T00:00:00Z", "gregorian", 19_796 + 7 / 144, "2024-03-14T01:10:00"],
  ["minutes since 2024-03-01 07:00 -6:00", "", -480, "2024-02-29T23:00:00-06:00"],
  ["months since 1960-01-01", "360_day", 13.5, "1961-02-01"],
] as const)("%s in the calendar %j", ([units, calendar, count, time]) => {
  expect(timeDecoder(units, calendar, "a.nc")(count)).toBe(time);
});

test("Parquet keeps its values in every codec, and a local midnight keeps its day", async () => {
  const table = await readTableFile(fixture("types.parquet"));
  expect(cells(table, ...table.names)).toEqual([
    "007,0.1,1152921504606846977,2024-03-30T00:00:00+01:00,a,1.25",
    "São,,1,2024-03-31T00:00:00+01:00,b,1.25",
    "C,2.3,2,2024-04-01T00:00:00+02:00,a,1.25",
  ]);
  expect(table.warnings).toEqual([{ code: "skipped-columns", message: expect.stringContaining('"list"') }]);
});

test.for([
  ["wkb", "+proj=lcc +lat_1=44 +lat_2=47 +lat_0=45 +lon_0=10 +x_0=100000 +ellps=GRS80 +units=us-ft"],
  ["point", "EPSG:32632"],
])("GeoParquet's %s encoding is placed as GDAL places it", async ([encoding, system], context) => {
  const table = await readTableFile(fixture(`geo-${encoding}.parquet`));
  expect(cells(table, ...table.names)).toEqual(["1,600000,500000", "2,,", "3,1,2"]);
  expect((await lonLatOf(table)).slice(0, 2)).toEqual(near(gdalTransform(context, system, "EPSG:4326", [6e5, 5e5]), 7));
});

test("a format that is not read is named, and a header that starts like one is not", async (context) => {
  const convert = converter(context);
  const named = {
    "a.fgb": /FlatGeobuf/,
    "a.kml": /KML/,
    "a.gml": /GML/,
    "a.sqlite": /no GeoPackage/,
    "a.mif": /MapInfo/,
  };
  for (const [name, format] of Object.entries(named)) {
    await expect(readTableFile(convert(name))).rejects.toThrow(new RegExp(`${format.source}.*ogr2ogr`));
  }
  await expect(readTable(zipSync({ "doc.kml": new Uint8Array(1) }))).rejects.toThrow(/KMZ/);
  await expect(readTable(await writeRaster(smallRaster(), { format: "nc" }))).rejects.toThrow(/a grid, not stations/);
  for (const first of ["PAR1", "GRIB", "ORC", "CDF"]) {
    expect((await readTable(`${first},x,y\n1,2,3\n4,5,6\n`)).names[0]).toBe(first);
  }
});

test("damaged layers are read or refused by name, in bounded memory", async (context) => {
  const convert = converter(context);
  const shapefile = convert("a.shp");
  const files = [shapefile, shapefile.replace(/shp$/, "dbf"), convert("a.gpkg")];
  const chosen = readdirSync(fixture("")).filter((name) => /^(?:cont|ind|series-[cp]|types)/.test(name));
  const program = ["--max-old-space-size=200", "--import", "tsx", "test/formats/damaged-layers.ts"];
  const printed = await runProgram(process.execPath, [...program, ...files, ...chosen.map(fixture)], ".");
  const { faults, refused, peakMegabytes } = JSON.parse(printed);
  expect(faults).toEqual([]);
  expect(refused).toBeGreaterThan(100);
  expect(peakMegabytes).toBeLessThan(400);
});

test("a reader that does not end is stopped at its budget of time or of memory", async (context) => {
  const path = converter(context)("a.gpkg");
  const endless = "WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n) SELECT k FROM n";
  const listed = "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'attributes')";
  for (const sql of [`CREATE VIEW endless AS ${endless}`, listed]) gdal(context, "ogrinfo", [path, "-sql", sql]);
  const file = { bytes: readFileSync(path), name: "a.gpkg", format: "GeoPackage", sheet: "endless" };
  expect(await runApart("read-layer", file, { cpuSeconds: 1, bytes: Infinity })).toBeNull();
  expect(await runApart("read-layer", file, { cpuSeconds: Infinity, bytes: 2 ** 26 })).toBeNull();
});

test("a small file may not claim millions of cells", async () => {
  const bytes = readFileSync(fixture("series-classic.nc"));
  const stretched = classicVariables(bytes).map((variable) => ({
    ...variable,
    shape: variable.shape.map((length, axis) => (variable.dimensions[axis] === "time" ? 1e6 : length)),
  }));
  await expect(stationSeries(stretched, { bytes, name: "a.nc" })).rejects.toMatchObject({ code: "table-too-large" });
});
