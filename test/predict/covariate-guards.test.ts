import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readRaster } from "../../src/formats/raster/raster.js";
import { cellCentres, type Raster } from "../../src/geo/grid.js";
import { fit, parseFit, predict, readTable, serializeFit } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { prepareStations } from "../../src/stations/stations.js";
import { uniformPoints, warningCodes } from "../support/network.js";

const height = (x: number, y: number) => 900 + 5 * x + 300 * Math.sin(y / 12);
const soil = (x: number) => 1 + Math.floor(x / 34);
const grid = { west: 0, north: 100, cellWidth: 2, cellHeight: 2, columns: 50, rows: 50, crs: null };

function rasterOf(valueAt: (x: number, y: number) => number): Raster {
  const centres = cellCentres(grid);
  const values = Float64Array.from({ length: 2500 }, (_, i) => valueAt(centres[2 * i], centres[2 * i + 1]));
  return { grid, bands: [{ name: "z", values }] };
}

const random = new Random(3, "guards");
const points = uniformPoints(50, 2);
const rows = Array.from({ length: 50 }, (_, i) => {
  const [x, y] = points.subarray(2 * i);
  const alt = height(x, y) + 60 * (random.uniform() - 0.5);
  return { x, y, alt, soil: soil(x), rain: alt / 100 + Math.sin(x / 9) + random.uniform() };
});
const options = { value: "rain", categories: ["soil"], covariates: ["alt"] };
const model = parseFit(serializeFit(await fit(rows, { ...options, method: "mode", threads: 1 })));
const clean = { alt: rasterOf(height), soil: rasterOf(soil) };
const box = [20, 20, 60, 20, 60, 60, 20, 60, 20, 20];
const places = {
  points: { at: [41, 70].map((x) => ({ x, y: 41 })) },
  grid: { grid: { cell: 4 } },
  areas: { areas: { type: "Polygon", coordinates: [[0, 2, 4, 6, 8].map((i) => box.slice(i, i + 2))] } },
};
const messageOf = ({ warnings }, code: string) => warnings.find((warning) => warning.code === code)?.message;

test("sound rasters raise no warning", async () => {
  expect(warningCodes(await prepareStations(rows, { ...options, rasters: clean }))).toEqual([]);
  for (const where of Object.values(places)) {
    expect(warningCodes(await predict(model, { ...where, rasters: clean }))).toEqual([]);
  }
});

test.for([
  ["in feet", { alt: rasterOf((x, y) => height(x, y) / 0.3048) }, /is 3\.2\d times the column, as with feet/],
  ["in km", { alt: rasterOf((x, y) => height(x, y) / 1000) }, /is 0\.001 times|is 0\.000\d+ times/],
  ["half as large again", { alt: rasterOf((x, y) => 1.5 * height(x, y)) }, /is 1\.5 times/],
  ["without its offset", { alt: rasterOf((x, y) => height(x, y) - 273) }, /is 27\d below/],
  ["upside down", { alt: rasterOf((x, y) => height(100 - x, 100 - y)) }, /does not follow/],
  ["flat", { alt: rasterOf(() => 1100) }, /does not follow/],
  ["with voids", { alt: rasterOf((x, y) => (x < 15 ? -32768 : height(x, y))) }, /far from the column .* -32768/],
  ["of other classes", { soil: rasterOf((x) => 1 + (soil(x) % 3)) }, /another level/],
] as const)("a raster %s is noticed in fit, and by a saved fit", async ([, wrong, message]) => {
  const rasters = { ...clean, ...wrong };
  const inFit = messageOf(await prepareStations(rows, { ...options, rasters }), "raster-disagrees");
  expect(inFit).toMatch(message);
  expect(messageOf(await predict(model, { ...places.points, rasters }), "raster-disagrees")).toBe(inFit);
});

test.for(Object.entries(places))("void cells away from the stations are noticed for %s", async ([, where]) => {
  for (const marker of [-32768, 9999, -999, 8848]) {
    const alt = rasterOf((x, y) => (Math.hypot(x - 41, y - 41) < 5 ? marker : height(x, y)));
    const result = await predict(model, { ...where, rasters: { ...clean, alt } });
    expect(messageOf(result, "covariate-out-of-range")).toContain(`${marker}`);
  }
});

test("a column of the points in another unit is noticed, and a summit is not", async () => {
  const codes = async (alts: number[]) =>
    warningCodes(await predict(model, { at: alts.map((alt) => ({ x: 50, y: 50, alt, soil: 2 })) }));
  expect(await codes([3300])).toEqual(["covariate-out-of-range"]);
  expect(await codes([0.7, 0.9, 1, 1.2, 1.5])).toEqual(["covariate-out-of-range"]);
  expect(await codes([700, 900, 1000, 1200, 3300])).toEqual([]);
});

test("a fit from a raster alone notices a void beside a station", async () => {
  const alt = rasterOf((x, y) => (Math.hypot(x - rows[0].x, y - rows[0].y) < 1.5 ? 32767 : height(x, y)));
  const bare = rows.map(({ x, y, rain }) => ({ x, y, rain }));
  const prepare = (raster: Raster) =>
    prepareStations(bare, { value: "rain", covariates: ["alt"], rasters: { alt: raster } });
  expect(messageOf(await prepare(alt), "raster-voids")).toContain("32767");
  expect(warningCodes(await prepare(rasterOf((x, y) => Math.min(999, height(x, y)))))).toEqual([]);
});

test("a raster of several bands is noticed", async () => {
  const alt = { grid, bands: [...clean.alt.bands, ...clean.soil.bands] };
  expect(warningCodes(await predict(model, { ...places.points, rasters: { ...clean, alt } }))).toEqual([
    "several-bands",
  ]);
});

test("coarse terrain agrees with the stations' altitudes, unless it is in feet", async () => {
  const table = await readTable(readFileSync("data/colorado/stations.csv"));
  const dem = await readRaster(readFileSync("data/colorado/dem.asc"));
  const codes = async (factor: number) => {
    const altitude_m = { ...dem, bands: [{ name: "z", values: dem.bands[0].values.map((value) => factor * value) }] };
    return warningCodes(
      await prepareStations(table, { value: "precip_mm", covariates: ["altitude_m"], rasters: { altitude_m } }),
    );
  };
  expect(await codes(1)).toEqual([]);
  for (const factor of [0.3048, 1 / 0.3048]) expect(await codes(factor)).toEqual(["raster-disagrees"]);
});
