import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { netcdfSeries } from "../../src/formats/raster/netcdf/writer.js";
import { valueText } from "../../src/formats/raster/number-text.js";
import { readRaster, writeRaster } from "../../src/formats/raster/raster.js";
import { transformer } from "../../src/geo/crs.js";
import { cellCentres, type Raster } from "../../src/geo/grid.js";
import { writeWhole } from "../../src/io/files.js";
import { readRasterFile, writeRasterFile } from "../../src/io/rasters.js";
import { gdal, gdalInfo, gdalTransform, pairs, scratchFolder, smallRaster } from "../support/gdal.js";

const MEANS = [0.25, 12, 4020, -3.5, Number.NaN, 0];
const dataset = (path: string, band = "mean") => (path.endsWith(".nc") ? `NETCDF:"${path}":${band}` : path);
const textOf = async (raster: Raster, format: "csv" | "asc" | "geojson") =>
  new TextDecoder().decode(await writeRaster(raster, { format }));

function valuesAt(context, source: string, points: ArrayLike<number>, flag = "-geoloc", band = 1): number[] {
  const text = gdal(context, "gdallocationinfo", ["-valonly", "-b", band, flag, source], pairs(points));
  const values = text.trim().split("\n").map(Number.parseFloat);
  return values.map((value) => (value === -9999 || value > 9e36 ? Number.NaN : value));
}

describe.for(["tif", "nc", "asc"])("GDAL reads a .%s", (extension) => {
  test.for([null, "EPSG:25833"])(
    "with floats, no-data, north up and no half-cell shift, in %s",
    async (crs, context) => {
      const path = scratchFolder(context)(`map.${extension}`);
      const raster = smallRaster({ crs });
      await writeRasterFile(path, raster);
      const info = gdalInfo(context, dataset(path));
      expect(info.geoTransform).toEqual([500_000, 1000, 0, 6_600_000, 0, -1000]);
      expect(info.bands[0].type).toBe("Float32");
      expect(info.bands[0].noDataValue / (extension === "nc" ? 9.96921e36 : -9999)).toBeCloseTo(1, 5);
      if (crs) expect(info.coordinateSystem.wkt).toMatch(/ID\["EPSG",25833\]\]$/);
      else expect(info.coordinateSystem?.wkt ?? "").toBe("");
      expect(valuesAt(context, dataset(path), cellCentres(raster.grid))).toEqual(MEANS);
    },
  );

  const wkt =
    'PROJCS["ETRS_1989_UTM_Zone_33N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,' +
    '298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],' +
    'PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",15.0],' +
    'PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';
  const common: [string, number, number, number][] = [
    ["EPSG:4326", -105, 39, 0.001],
    ["EPSG:2232", -105, 39, 300],
    ["EPSG:3857", 10, 60, 100],
    ["+proj=utm +zone=33 +datum=WGS84 +units=km", 10, 60, 0.1],
    ["+proj=tmerc +lon_0=9 +x_0=3500000 +datum=potsdam", 9, 50, 20],
    ["+proj=stere +lat_0=90 +lat_ts=60 +lon_0=10 +R=6370040 +units=km", 9, 50, 0.1],
    ["+proj=moll +lon_0=10 +datum=WGS84", 20, 40, 100],
    [wkt, 10, 60, 100],
  ];
  const rarer: typeof common = [
    ["+proj=longlat +ellps=intl +towgs84=-87,-98,-121", 10, 45, 0.0002],
    ["+proj=lcc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +x_0=1000 +datum=NAD83 +units=us-ft", -105, 39, 300],
    ["+proj=lcc +lat_1=46.8 +lat_0=46.8 +k_0=0.99987742 +x_0=600000 +ellps=clrk80ign +pm=paris", 3, 45, 100],
    ["+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96 +ellps=GRS80", -105, 39, 100],
    ["+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80", 5, 45, 100],
    ["+proj=aeqd +lat_0=52 +lon_0=10 +datum=WGS84", 5, 45, 100],
    ["+proj=stere +lat_0=52 +lon_0=10 +k=0.999 +datum=WGS84", 5, 45, 100],
    ["+proj=stere +lat_0=-90 +k=0.994 +datum=WGS84", 5, -75, 100],
    ["+proj=sterea +lat_0=52 +lon_0=5 +k=0.9999 +ellps=bessel", 6, 51, 100],
    ["+proj=somerc +lat_0=46.95 +lon_0=7.44 +x_0=600000 +y_0=200000 +ellps=bessel", 9, 46, 100],
    ["+proj=omerc +lat_0=4 +lonc=115 +alpha=53.3 +gamma=53.1 +k=0.99984 +no_uoff +ellps=GRS80", 116, 5, 100],
    ["+proj=merc +lat_ts=41 +lon_0=100 +datum=WGS84", 170, -41, 100],
    ["+proj=merc +k=0.997 +lon_0=110 +datum=WGS84", 112, -7, 100],
    ["+proj=sinu +R=6371007.181", -105, 39, 100],
    ["+proj=eqdc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +datum=WGS84", -105, 39, 100],
    ["+proj=eqc +lat_ts=30 +lon_0=5 +R=6371000", 10, 39, 100],
    ["+proj=cass +lat_0=52 +lon_0=13 +datum=WGS84", 14, 53, 100],
    ["+proj=poly +lon_0=-54 +x_0=5000000 +y_0=10000000 +ellps=GRS80", -50, -25, 100],
    ["+proj=cea +lat_ts=30 +datum=WGS84", -50, -25, 100],
  ];
  test.for(extension === "tif" ? [...common, ...rarer] : common)("on the globe, in %s", async (place, context) => {
    const [crs, longitude, latitude, cell] = place;
    const path = scratchFolder(context)(`map.${extension}`);
    const [west, north] = (await transformer("EPSG:4326", crs))(Float64Array.of(longitude, latitude));
    await writeRasterFile(path, smallRaster({ crs, west, north, cellWidth: cell, cellHeight: cell }));
    // GDAL is asked at lon/lat, so it must have understood the file's system.
    const inNorthEast = [west + 2.5 * cell, north - cell / 2];
    const [x, y] = (await transformer(crs, "EPSG:4326"))(Float64Array.from(inNorthEast));
    expect(valuesAt(context, dataset(path), [x, y], "-wgs84")).toEqual([4020]);
    if (extension === "nc") return;
    const back = (await transformer("EPSG:4326", (await readRasterFile(path)).grid.crs))(Float64Array.of(x, y));
    expect(Math.hypot(back[0] - inNorthEast[0], back[1] - inNorthEast[1])).toBeLessThan(cell / 10);
  });
});

test("GDAL does not take a planar NetCDF between x = 180 and 360 for longitudes", async (context) => {
  const path = scratchFolder(context)("map.nc");
  await writeRasterFile(path, smallRaster({ west: 200, north: 50, cellWidth: 2, cellHeight: 2 }));
  expect(gdalInfo(context, dataset(path)).geoTransform).toEqual([200, 2, 0, 50, 0, -2]);
});

describe("a projected NetCDF has the lon/lat of its cells", () => {
  test("in every block of rows, and a band keeps the name lat", async (context) => {
    const path = scratchFolder(context)("map.nc");
    const { grid } = smallRaster({ crs: "EPSG:25833", columns: 300, rows: 221 });
    await writeRasterFile(path, { grid, bands: [{ name: "lat", values: new Float32Array(66_300).map((_, i) => i) }] });
    const { metadata } = gdalInfo(context, path);
    expect(metadata[""]["lat#coordinates"]).toBe("lon lat_2");
    expect(metadata.GEOLOCATION.Y_DATASET).toMatch(/:lat_2$/);
    const corners = [500_500, 6_599_500, 799_500, 6_379_500];
    expect(valuesAt(context, path, corners)).toEqual([0, 66_299]);
    const [lon, lat] = ["lon", "lat_2"].map((name) => valuesAt(context, dataset(path, name), corners));
    const expected = gdalTransform(context, "EPSG:25833", "EPSG:4326", corners);
    expect([lon[0], lat[0], lon[1], lat[1]]).toEqual(expected.map((value) => expect.closeTo(value, 7)));
  });

  test("once in a series, beside the names of its groups", async (context) => {
    const path = scratchFolder(context)("groups.nc");
    const raster = smallRaster({ crs: "EPSG:2232", west: 3_000_000, north: 1_700_000 });
    await writeWhole(path, netcdfSeries([null, raster], { labels: ["wet", "dry"] }));
    const { arrays } = JSON.parse(gdal(context, "gdalmdiminfo", ["-detailed", path]));
    expect(arrays.mean.attributes.coordinates.value).toBe("group_name lon lat");
    expect(arrays.group_name.values).toEqual(["wet", "dry"]);
    expect(arrays.mean.values[1][0]).toEqual(MEANS.slice(0, 3));
    const places = arrays.lon.values.flat().flatMap((lon, cell) => [lon, arrays.lat.values.flat()[cell]]);
    const expected = gdalTransform(context, "EPSG:2232", "EPSG:4326", cellCentres(raster.grid));
    expect(places).toEqual(expected.map((value) => expect.closeTo(value, 4)));
  });
});

test("a GeoTIFF's key for the unit outranks the unit of its code, as in GDAL", async (context) => {
  const path = scratchFolder(context)("feet.tif");
  writeFileSync(`${path}.tif`, await writeRaster(smallRaster(), { format: "tif" }));
  gdal(context, "gdal_translate", ["-a_srs", "EPSG:26913", `${path}.tif`, path]);
  const bytes = readFileSync(path);
  expect((await readRaster(bytes)).grid.crs).toBe("EPSG:26913");
  const [unitKey, metre, surveyFoot] = [3076, 9001, 9003];
  bytes.writeUInt16LE(surveyFoot, bytes.indexOf(Buffer.from(Uint16Array.of(unitKey, 0, 1, metre).buffer)) + 6);
  writeFileSync(path, bytes);
  const { grid } = await readRaster(bytes);
  const places = (await transformer(grid.crs, "EPSG:4326"))(cellCentres(grid));
  // 6.6 million feet north of the equator, where as many metres would be 59 degrees.
  expect(places[1]).toBeCloseTo(18.2, 1);
  expect(valuesAt(context, path, places, "-wgs84")).toEqual(MEANS);
});

test("values in text keep seven significant digits", () => {
  const check = fc.property(fc.double({ noNaN: true, min: -1e12, max: 1e12 }), (value) => {
    expect(Math.abs(Number(valueText(value)) - value)).toBeLessThanOrEqual(5.001e-7 * Math.abs(value));
    expect(valueText(value)).toMatch(/^(?!-0$)-?\d+(\.\d+)?(e-\d+)?$/);
  });
  fc.assert(check, { seed: 1, numRuns: 2000 });
  expect([0.1 + 0.2, -0.00125, 99.99999999, 1234.5678].map(valueText)).toEqual(["0.3", "-0.00125", "100", "1234.568"]);
});

test("a GeoTIFF names its bands, whatever characters they hold", async (context) => {
  const path = scratchFolder(context)("map.tif");
  const raster = smallRaster();
  raster.bands[1].name = 'p>10 & "<Tromsø>" &lt;';
  await writeRasterFile(path, raster);
  const { bands } = gdalInfo(context, path);
  expect(bands.map((band) => [band.description, band.unit])).toEqual(
    raster.bands.map((band) => [band.name, band.unit]),
  );
  expect(valuesAt(context, path, cellCentres(raster.grid), "-geoloc", 2)).toEqual([1, 2, 3, 4, Number.NaN, 6]);
  expect((await readRaster(readFileSync(path))).bands[1].name).toBe(raster.bands[1].name);
});

test("a GeoTIFF of many strips keeps every cell in its place", async (context) => {
  const path = scratchFolder(context)("map.tif");
  const values = new Float32Array(301 * 203).map((_, i) => i);
  const { grid } = smallRaster({ columns: 301, rows: 203 });
  const bands = [values, values.map((value) => -value - 0.5)].map((values, i) => ({ name: `b${i}`, values }));
  writeFileSync(path, await writeRaster({ grid, bands }, { format: "tif" }));
  expect(valuesAt(context, path, [800_500, 6_397_500, 500_500, 6_499_500], "-geoloc", 2)).toEqual([-61102.5, -30100.5]);
});

test.for(["asc", "tif"] as const)("a real −9999 is not lost in a .%s", async (format) => {
  const raster = smallRaster();
  raster.bands[0].values[1] = -9999;
  const { bands } = await readRaster(await writeRaster(raster, { format }));
  expect(Array.from(bands[0].values)).toEqual(MEANS.with(1, -9999));
});

test("CSV has cell centres from the north-west, empty no-data, and neither -0 nor formulas", async () => {
  const raster = smallRaster({ west: -0.15, north: 60, cellWidth: 0.1, cellHeight: 0.1, crs: "EPSG:4326" });
  raster.bands[1].name = "=sd";
  raster.bands[0].values[1] = -1.23456789e-12;
  expect(await textOf(raster, "csv")).toBe(
    "lon,lat,mean,'=sd\n-0.1,59.95,0.25,1\n0,59.95,-1.234568e-12,2\n0.1,59.95,4020,3\n" +
      "-0.1,59.85,-3.5,4\n0,59.85,,\n0.1,59.85,0,6\n",
  );
  expect(await textOf(smallRaster(), "csv")).toMatch(/^x,y,mean,sd\n500500,6599500,/);
  expect(await textOf(smallRaster(), "asc")).toMatch(/\n-3.5 -9999 0\n$/);
});

test("GeoJSON has a lon/lat point for each cell with data", async (context) => {
  const raster = smallRaster({ crs: "EPSG:25833" });
  const { features } = JSON.parse(await textOf(raster, "geojson"));
  expect(features.map(({ properties }) => properties.mean)).toEqual([0.25, 12, 4020, -3.5, 0]);
  const expected = gdalTransform(context, "EPSG:25833", "EPSG:4326", [502_500, 6_599_500]);
  expect(features[2].geometry.coordinates).toEqual(expected.map((value) => expect.closeTo(value, 6)));
});

test("an unknown band, an unknown format and a band of the wrong length are refused", async () => {
  const raster = smallRaster();
  await expect(writeRaster(raster, { format: "asc", band: "rain" })).rejects.toThrow(/no band "rain".*mean, sd/);
  await expect(writeRaster(raster, { format: "png" as "asc" })).rejects.toMatchObject({ code: "unknown-format" });
  await expect(writeRaster(smallRaster({ rows: 3 }), { format: "tif" })).rejects.toThrow(/9 cells.*"mean" has 6/);
});

describe("a series in NetCDF", () => {
  const day = (value: number) => {
    const raster = smallRaster({ west: 177, north: -16, cellWidth: 2, cellHeight: 2, crs: "EPSG:4326" });
    raster.bands[0].values[2] = value;
    return raster;
  };

  test("has a time axis, and no data for days that failed", async (context) => {
    const path = scratchFolder(context)("year.nc");
    const labels = ["2011-01-01", "2011-01-02", "2011-01-03T12:00", "2011-03"];
    await writeWhole(path, netcdfSeries([null, day(7), null, day(9)], { labels, axis: "date" }));
    const info = gdalInfo(context, dataset(path));
    expect(info.bands.map((band) => Number(band.metadata[""].NETCDF_DIM_time))).toEqual(
      [14975, 14976, 14977.5, 15034].map((days) => 24 * days),
    );
    expect(info.geoTransform).toEqual([177, 2, 0, -16, 0, -2]);
    const series = [1, 2, 3, 4].map((band) => valuesAt(context, dataset(path), [182, -17], "-geoloc", band)[0]);
    expect(series).toEqual([Number.NaN, 7, Number.NaN, 9]);
    expect(valuesAt(context, dataset(path, "sd"), [182, -19], "-geoloc", 4)).toEqual([6]);
  });

  test("names groups that are not dates", async (context) => {
    const path = scratchFolder(context)("groups.nc");
    await writeWhole(path, netcdfSeries([day(7), day(9)], { labels: ["vår", "summer"], axis: "season" }));
    const { arrays } = JSON.parse(gdal(context, "gdalmdiminfo", ["-detailed", path]));
    expect(arrays.group_name.values).toEqual(["vår", "summer"]);
    expect(valuesAt(context, dataset(path), [182, -17], "-geoloc", 2)).toEqual([9]);
  });

  test("writes each map before it asks for the next", async () => {
    let made = 0;
    function* days() {
      while (made < 365) yield day(made++);
    }
    const madeAtChunk: number[] = [];
    const labels = Array.from({ length: 365 }, (_, i) => `day ${i}`);
    for await (const _ of netcdfSeries(days(), { labels })) madeAtChunk.push(made);
    expect(new Set(madeAtChunk).size).toBe(365);
  });

  test("refuses a changed grid, and too few or too many maps", async (context) => {
    const path = scratchFolder(context)("bad.nc");
    for (const maps of [[day(1), smallRaster()], [day(1)], [day(1), day(2), day(3)], [null, null]]) {
      const written = writeWhole(path, netcdfSeries(maps, { labels: ["a", "b"] }));
      await expect(written).rejects.toMatchObject({ code: "invalid-series" });
    }
  });
});
