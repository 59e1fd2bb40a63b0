import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fitEach, openRaster, predictEach } from "../../src/batch/index.js";
import { polarSystemThrough } from "../../src/formats/raster/netcdf/polar-grid.js";
import { netcdfSeries } from "../../src/formats/raster/netcdf/writer.js";
import { transformer } from "../../src/geo/crs.js";
import { cellText, fit, parseFit, predict, serializeFit } from "../../src/index.js";
import { writeWhole } from "../../src/io/files.js";
import { writeRasterFile } from "../../src/io/rasters.js";
import { gridOfRaster } from "../../src/io/rasters-by-date/open.js";
import { withDatedColumns } from "../../src/stations/dated/columns.js";
import { stampIn } from "../../src/table/periods.js";
import { band, GRID, gauges, QUICK, radarAt, rasterOf } from "../api/showers.js";
import { gdal, gdalInfo, gdalTransform, scratchFolder } from "../support/gdal.js";

const UTM = { ...GRID, west: 500_000, north: 5_000_100, crs: "EPSG:32632" };
const minutes = (count) => new Date(Date.UTC(2024, 5, 1, 0, count)).toISOString().slice(0, 16);
/** Slice k holds 10,000 k plus the cell's number. */
const numbered = (k, unit) => ({
  grid: UTM,
  bands: [{ name: "rr", unit, values: Float32Array.from({ length: 2500 }, (_, cell) => 10_000 * k + cell) }],
});
const WINDOW = { left: 17, top: 30, columns: 20, rows: 3 };
const inWindow = (k) =>
  Array.from({ length: 60 }, (_, i) => 10_000 * k + (30 + Math.floor(i / 20)) * 50 + 17 + (i % 20));

/** Slice k is k + 1 everywhere. */
function counting(stamps, unit, reads = []) {
  const read = async (k, window) => {
    reads.push({ k, window });
    return new Float32Array(window.columns * window.rows).fill(k + 1);
  };
  return {
    grid: GRID,
    count: stamps.length,
    unit,
    times: stamps.map((stamp) => ({ time: Date.parse(`${stamp}Z`) })),
    read,
  };
}

async function sampled(dates, radar, options = {}) {
  const rows = dates.map((date) => ({ x: 50, y: 50, rain: 1, date }));
  const { table } = await withDatedColumns(rows, {
    value: "rain",
    crs: "planar",
    background: "radar",
    rasters: { radar },
    ...options,
  });
  const values = dates.map((_, row) => Number.parseFloat(cellText(table, "radar", row)));
  return { values, notes: Object.fromEntries(table.warnings.map(({ code, message }) => [code, message])) };
}

test("a window of a slice is read alike from classic NetCDF, and from GDAL's NetCDF-4 and GeoTIFFs", async (context) => {
  const at = scratchFolder(context);
  await writeWhole(
    at("a.nc"),
    netcdfSeries(
      [0, 1, 2].map((k) => numbered(k, "mm")),
      { labels: [0, 5, 10].map(minutes) },
    ),
  );
  const copies = {
    "b.nc": ["-co", "FORMAT=NC4", "-co", "COMPRESS=DEFLATE", "-ot", "Int32"],
    "c.tif": ["-co", "TILED=YES", "-co", "BLOCKXSIZE=16", "-co", "BLOCKYSIZE=16", "-co", "COMPRESS=LZW"],
    "d.tif": ["-co", "INTERLEAVE=BAND"],
  };
  for (const [name, flags] of Object.entries(copies))
    gdal(context, "gdal_translate", [...flags, `NETCDF:${at("a.nc")}:rr`, at(name)]);
  for (const name of ["a.nc", ...Object.keys(copies)]) {
    const series = await openRaster(at(name));
    expect(series.grid).toMatchObject({ west: UTM.west, north: UTM.north, cellWidth: 2, columns: 50, rows: 50 });
    expect(await gridOfRaster(at(name))).toEqual(series.grid);
    for (const k of [2, 0]) expect(Array.from(await series.read(k, WINDOW)), name).toEqual(inWindow(k));
    if (name.endsWith(".nc")) expect(series.times[2]).toEqual({ time: Date.UTC(2024, 5, 1, 0, 10) });
  }
  for (const name of ["a.nc", "b.nc"]) {
    writeFileSync(at("cut.nc"), readFileSync(at(name)).subarray(0, 3000));
    await expect(openRaster(at("cut.nc"))).rejects.toMatchObject({ code: "invalid-raster" });
  }
});

test("a pattern finds its files and their dates, and names a file on another grid", async (context) => {
  const at = scratchFolder(context);
  mkdirSync(at("2024"));
  for (const day of [1, 2, 4]) await writeRasterFile(at(`2024/v2.0_2024.06.0${day}.tif`), numbered(day));
  for (const pattern of ["%Y/v2.0_%Y.%m.%d.tif", "*/v2*.tif", "%Y/v2.0_{date}.tif"]) {
    const series = await openRaster(at(pattern));
    expect(series.times.map(({ time }) => new Date(time).getUTCDate())).toEqual([1, 2, 4]);
    expect(Array.from(await series.read(2, WINDOW))).toEqual(inWindow(4));
  }
  await writeRasterFile(at("2024/v2.0_2024.06.05.tif"), { ...numbered(5), grid: { ...UTM, west: 0 } });
  await expect((await openRaster(at("2024/*.tif"))).read(3, WINDOW)).rejects.toThrow(/06\.05\.tif is on another grid/);
  await expect(openRaster(at("%Y/*.asc"))).rejects.toMatchObject({ code: "file-not-found" });
  const names = ["X1983.06.18", "ry_202108230850", "2020-02", "a_2021-08-23T08:50:00", "band12", "x_20211345"];
  expect(names.map(stampIn)).toEqual(["1983-06-18", "2021-08-23T08:50", "2020-02", "2021-08-23T08:50", null, null]);
});

test("finer steps are summed, integrated or averaged, and only those of the period are read, in a window", async () => {
  const steps = Array.from({ length: 16 }, (_, k) => minutes(15 * k - 45));
  const hours = [minutes(60), minutes(120)];
  const reads = [];
  // The hour to 01:00 has the steps that end at 00:15 to 01:00, which hold 5 to 8.
  expect((await sampled(hours, counting(steps, "mm", reads))).values).toEqual([26, 42]);
  expect(reads.map(({ k }) => k)).toEqual([4, 5, 6, 7, 8, 9, 10, 11]);
  expect(reads[0].window.columns).toBeLessThan(4);
  expect((await sampled(hours, counting(steps, "mm h-1"))).values).toEqual([6.5, 10.5]);
  expect((await sampled(hours, counting(steps, "kg m**-2 s**-1"))).values).toEqual([6.5 * 3600, 10.5 * 3600]);
  expect((await sampled(hours, counting(steps, "K"))).values).toEqual([6.5, 10.5]);
  expect((await sampled(hours, counting(steps), { rasterMarks: "start" })).values).toEqual([22, 38]);
  expect((await sampled(hours, counting(steps), { timeMarks: "start", rasterMarks: "end" })).values).toEqual([42, 58]);
  expect((await sampled(hours, counting(steps), { rasterShift: "-1h" })).values).toEqual([10, 26]);
});

test("the convention under which the raster covers the readings is taken, and stated", async () => {
  const steps = Array.from({ length: 8 }, (_, k) => minutes(15 * k));
  const [ends, starts] = [
    await sampled([60, 120].map(minutes), counting(steps)),
    await sampled([0, 60].map(minutes), counting(steps)),
  ];
  expect([ends.values, starts.values]).toEqual([
    [10, 26],
    [10, 26],
  ]);
  expect(ends.notes["raster-times"]).toMatch(/marks the end.*taken as their starts/);
  expect(starts.notes["raster-times"]).toMatch(/marks the start.*taken as their starts/);
  expect((await sampled([minutes(120)], counting(steps))).values).toEqual([36]);
  await expect(sampled([minutes(60)], counting(steps))).rejects.toMatchObject({ code: "unknown-period" });
});

test("days meet hours, days and months, and a date without a raster is named", async () => {
  const hours = Array.from({ length: 48 }, (_, k) => minutes(60 * k + 60));
  const days = ["2024-06-01", "2024-06-02", "2024-06-03"];
  const { values, notes } = await sampled(days, counting(hours));
  expect(values).toEqual([300, 876, Number.NaN]);
  expect(notes["missing-raster"]).toContain("1 date (2024-06-03)");
  expect((await sampled(["2024-06-02 07:00", "2024-06-03 07:00"], counting(hours))).values[0]).toBe(300 + 7 * 24);
  const short = await sampled(days.slice(0, 2), counting(hours.slice(0, 47)), { rasterMarks: "end" });
  expect(short.values[1]).toBeCloseTo(((876 - 48) * 24) / 23, 3);
  expect(short.notes["partial-raster"]).toContain("2024-06-02");
  const noons = days.map((day) => `${day}T12:00`);
  expect((await sampled(days, counting(noons))).values).toEqual([1, 2, 3]);
  expect(
    (
      await sampled(
        days.map((day) => `${day} 07:00`),
        counting(noons),
      )
    ).values,
  ).toEqual([1, 2, 3]);
  const months = ["2024-05-16T00:00", "2024-06-16T00:00", "2024-07-16T00:00"];
  expect((await sampled(["2024-06", "2024-07"], counting(months, "mm/day"))).values).toEqual([60, 93]);
  expect((await sampled(days, counting(months))).values[0]).toBeCloseTo(2 / 30, 6);
});

test("bands without dates are taken in order only if they are as many as the dates, or their start is given", async () => {
  const bands = { ...counting([1, 2, 3]), times: null };
  expect((await sampled(["2024-06-01", "2024-06-03"], bands)).values).toEqual([1, 3]);
  await expect(sampled(["2024-06-02"], bands)).rejects.toMatchObject({ code: "undated-raster" });
  expect((await sampled(["2024-06-02"], bands, { rasterStart: "2024-06-01" })).values).toEqual([2]);
  const covariate = await withDatedColumns([{ x: 5, y: 5, rain: 1 }], {
    value: "rain",
    covariates: ["radar"],
    rasters: { radar: bands },
  });
  expect(covariate.table.warnings.map(({ code }) => code)).toEqual(["several-bands"]);
});

test("a polar stereographic grid that names no system is placed by its cells' longitudes and latitudes", async (context) => {
  const cells = [0, 400, 900].flatMap((x) => [0, 300, 800].flatMap((y) => [x - 500, y - 4600]));
  for (const pole of ["+lat_0=90 +lat_ts=60 +R=6370040", "+lat_0=-90 +lat_ts=-71 +ellps=WGS84"]) {
    const places = gdalTransform(context, `+proj=stere ${pole} +lon_0=10 +x_0=5000 +units=km`, "EPSG:4326", cells);
    const ties = Array.from({ length: 9 }, (_, k) => [
      ...cells.slice(2 * k, 2 * k + 2),
      ...places.slice(2 * k, 2 * k + 2),
    ]);
    const back = (await transformer("EPSG:4326", polarSystemThrough(ties, 0.1)))(Float64Array.from(places));
    for (const [p, value] of back.entries()) expect(value).toBeCloseTo(cells[p], 2);
    expect(
      polarSystemThrough(
        ties.map(([x, ...rest]) => [1.1 * x, ...rest]),
        0.1,
      ),
    ).toBeNull();
  }
});

const DAYS = ["2024-06-01", "2024-06-02", "2024-06-03"];
const readings = DAYS.flatMap((date, k) =>
  gauges(30, () => 2 + 2 * k, k).map(({ x, y, rain }) => ({ x, y, rain, date })),
);
const ofDay = (k) => rasterOf((x, y) => (k + 1) * radarAt(x, y));
const twoDays = { grid: GRID, bands: [0, 1].map((k) => ({ ...ofDay(k).bands[0], name: `X2024.06.0${k + 1}` })) };

test("each map of a batch gets its own date's raster, and the gauges alone where there is none", async (context) => {
  const at = scratchFolder(context);
  await writeRasterFile(at("radar.tif"), twoDays);
  const rasters = { radar: await openRaster(at("radar.tif")) };
  const options = { ...QUICK, each: "date", background: "radar", rasters, out: at("batch") };
  const fits = [];
  for await (const group of fitEach(readings, options)) fits.push(group.fit);
  expect(fits.map(({ coefficients }) => Math.round(coefficients.radar?.estimate ** 2))).toEqual([2, 2, Number.NaN]);
  const maps = [];
  for await (const { prediction } of predictEach(at("batch"), { grid: GRID, rasters, ensemble: 2, threads: 1 }))
    maps.push(prediction);
  for (const k of [0, 1, 2]) {
    const own = await predict(fits[k], { grid: GRID, rasters: k < 2 ? { radar: ofDay(k) } : {} });
    for (const cell of [510, 1234]) expect(maps[k].mean[cell]).toBeCloseTo(own.mean[cell], 4);
  }
  expect(maps[2].warnings.map(({ code }) => code)).toEqual(["background-unused"]);
  expect(fits[2].warnings.find(({ code }) => code === "missing-raster").message).toContain("2024-06-03");
});

test("a pooled fit reads each point's own date, and its NetCDF says what and when it is", async (context) => {
  const rasters = { radar: twoDays };
  const model = parseFit(
    serializeFit(await fit(readings, { ...QUICK, replicate: "date", background: "radar", rasters, unit: "mm" })),
  );
  const at = DAYS.map((date) => ({ x: 5, y: 7, date }));
  const given = at.map((point, k) => ({ ...point, radar: k < 2 ? (k + 1) * radarAt(5, 7) : null }));
  const [read, told] = [await predict(model, { at, rasters }), await predict(model, { at: given })];
  for (const k of [0, 1, 2]) expect(read.mean[k]).toBeCloseTo(told.mean[k], 9);

  const path = scratchFolder(context)("rain.nc");
  const maps = [];
  for (const replicate of DAYS)
    maps.push(await predict(model, { grid: { cell: 10, origin: [3, 4] }, replicate, rasters, ensemble: 2 }));
  expect([maps[0].grid.west, maps[0].grid.north]).toEqual([-7, 104]);
  await writeWhole(path, netcdfSeries(maps, { labels: DAYS }));
  const { arrays } = JSON.parse(gdal(context, "gdalmdiminfo", ["-detailed", path]));
  expect(arrays.ensemble).toMatchObject({ dimensions: ["/time", "/realization", "/y", "/x"], unit: "mm" });
  expect(arrays.ensemble.values[1][1][4][5]).toBeCloseTo(band(maps[1], "member_2")[4 * maps[1].grid.columns + 5], 4);
  expect(arrays.time_bnds.values[2]).toEqual([19_877, 19_878]);
  expect(gdalInfo(context, `NETCDF:${path}:mean`).metadata[""]).toMatchObject({
    "mean#standard_name": "lwe_thickness_of_precipitation_amount",
    "mean#cell_methods": "area: point time: sum",
    "NC_GLOBAL#history": expect.stringContaining("background radar"),
  });
});
