import type { FeatureCollection } from "geojson";
import { describe, expect, test } from "vitest";
import type { Prediction } from "../../src/api/predict/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { contours } from "../../src/formats/vector/contours.js";
import { cellCentres, type Raster } from "../../src/geo/grid.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";
import { predictionPicture } from "../../src/report/map/prediction-map.js";
import { warningCodes } from "../support/network.js";
import {
  band,
  box,
  clean,
  expectClose,
  expectRefusal,
  fitCoarse,
  places,
  polygons,
  rainy,
  warningOf,
  withValues,
} from "./support.js";

const plain = await fitCoarse(clean);
const rain = await fitCoarse(rainy, { rain: true });
const logged = await fitCoarse(
  withValues(({ value }) => Math.exp(value / 2 - 4)),
  { transform: "log" },
);

const drawsAt = ({ bands }: Prediction, i: number) =>
  Float64Array.from(
    bands.filter(({ name }) => name.startsWith("draw_")),
    ({ values }) => values[i],
  );
const share = (values: Float64Array, holds: (value: number) => boolean) => values.filter(holds).length / values.length;

test.for([
  ["square-root", rain, false],
  ["square-root", rain, true],
  ["log", logged, false],
  ["log", logged, true],
] as const)("the summaries of a %s fit describe its draws (%#)", async ([, model, reading]) => {
  const count = 3000;
  const result = await predict(model, { at: places, reading, exceed: [4], draws: count });
  const allowed = (p: number) => 4 * Math.sqrt((p * (1 - p)) / count) + 1e-3;
  for (const i of places.keys()) {
    const draws = drawsAt(result, i);
    expect(Math.abs(mean(draws) - result.mean[i])).toBeLessThan((4 * result.sd[i]) / Math.sqrt(count));
    // The sd of a place that is almost surely dry rests on a few draws.
    if (result.sd[i] < 2 * result.mean[i]) expect(standardDeviation(draws) / result.sd[i]).toBeCloseTo(1, 0.7);
    for (const [name, p] of [
      ["lower", 0.025],
      ["median", 0.5],
      ["upper", 0.975],
    ] as const) {
      expect(share(draws, (value) => value < result[name][i])).toBeLessThan(p + allowed(p));
      expect(share(draws, (value) => value <= result[name][i])).toBeGreaterThan(p - allowed(p));
    }
    const exceeds = band(result, "p_exceed_4")[i];
    expect(Math.abs(share(draws, (value) => value > 4) - exceeds)).toBeLessThan(allowed(exceeds));
    if (!reading || model !== rain) continue;
    const wet = band(result, "p_wet")[i];
    expect(Math.abs(share(draws, (value) => value >= (rain.model.dryBelow ?? 0)) - wet)).toBeLessThan(allowed(wet));
  }
});

test("at a station, a new reading has the field's mean and the noise's variance more", async () => {
  const at = clean.slice(0, 3);
  const [field, reading] = [await predict(plain, { at }), await predict(plain, { at, reading: true })];
  expect([field.describes, reading.describes]).toEqual(["place", "reading"]);
  expectClose(reading.mean, field.mean, 1e-12);
  expectClose(
    reading.sd,
    field.sd.map((sd) => Math.hypot(sd, plain.parameters.sigmaNoise.estimate)),
    1e-9,
  );
});

test("a point outside the mesh has no answer in any column, and is counted", async () => {
  const result = await predict(rain, { at: [...places, { x: 240, y: 50 }], exceed: [1], draws: 2 });
  for (const { values } of result.bands) expect(Array.from(values, Number.isNaN)).toEqual([false, false, false, true]);
  expect(warningOf(result, "outside-mesh")).toContain("1 point");
});

test("a million cells are answered as their centres are, draws included, and 1e12 are refused", async () => {
  const grid = { west: 0, north: 100, cellWidth: 0.1, cellHeight: 0.1, columns: 1000, rows: 1000, crs: null };
  const map = await predict(plain, { grid, draws: 1 });
  const centres = cellCentres(grid);
  const cells = [0, 123_456, 999_999];
  const points = await predict(plain, {
    at: cells.map((i) => ({ x: centres[2 * i], y: centres[2 * i + 1] })),
    draws: 1,
  });
  for (const { name, values } of points.bands)
    expectClose(
      cells.map((i) => band(map, name)[i]),
      values,
      1e-5,
    );
  await expectRefusal(predict(plain, { grid: { cell: 1e-4 } }), "grid-too-large", /\d{3}(,\d{3}){3} cells/);
  await expectRefusal(predict(plain, { grid: { ...grid, columns: 1e6, rows: 1e6 } }), "too-large", /1,000,000,000,000/);
});

test("contours run where the prediction has their level", async () => {
  const { features } = await contours(await predict(plain, { grid: { cell: 1 } }), { levels: [10] });
  const at = features[0].geometry.coordinates.flat().map(([x, y]) => ({ x, y }));
  expect(at.length).toBeGreaterThan(50);
  expectClose(
    (await predict(plain, { at })).mean,
    at.map(() => 10),
    0.1,
  );
});

describe("areas", () => {
  const catchment = polygons([box(10, 10, 70, 60), box(30, 30, 50, 50)]);

  test("an area's average, with its hole, is that of the draws on a fine grid", async () => {
    const area = await predict(rain, { areas: catchment });
    const map = await predict(rain, { grid: { cell: 2 }, boundary: catchment, draws: 600, seed: 2 });
    const average = (values: ArrayLike<number>) => mean(Float64Array.from(values).filter(Number.isFinite));
    const averages = map.bands.filter(({ name }) => name.startsWith("draw_")).map(({ values }) => average(values));
    expect(area.mean[0] / average(map.mean)).toBeCloseTo(1, 1);
    expect(area.sd[0] / standardDeviation(averages)).toBeCloseTo(1, 0.5);
    expect(area.bands.map(({ name }) => name)).toEqual(["mean", "sd", "median", "lower", "upper"]);
  });

  test("every feature has a row: a speck, one without a shape, and one off the mesh", async () => {
    const { features } = polygons([box(50, 50, 50.001, 50.001)], [box(170, 0, 190, 20)]);
    const shapeless = { type: "Feature", id: 7, properties: null, geometry: null };
    const areas = { type: "FeatureCollection", features: [features[0], shapeless, features[1]] } as FeatureCollection;
    const result = await predict(plain, { areas });
    expect(result.properties).toEqual([{ name: "A" }, { id: 7 }, { name: "B" }]);
    expectClose([result.mean[0]], (await predict(plain, { at: [places[1]] })).mean, 1e-3);
    expect(Array.from(result.mean.subarray(1))).toEqual([Number.NaN, Number.NaN]);
    expect(warningOf(result, "outside-mesh")).toContain("(feature 3)");
  });
});

describe("covariate rasters", () => {
  const utm = clean.map(({ x, y, value }) => ({ x: 450_000 + 1000 * x, y: 6_650_000 + 1000 * y, value }));
  const options = { covariates: ["height"], edge: 10_000, buffer: 50_000 };
  const terrain = (crs: string | null): Record<string, Raster> => ({
    height: {
      grid: { west: 13, north: 62, cellWidth: 0.1, cellHeight: 0.1, columns: 40, rows: 30, crs },
      bands: [{ name: "height", values: new Float64Array(1200).map((_, i) => 100 * Math.sin(i * i)) }],
    },
  });

  test("one without a system, plainly in lon/lat, serves projected stations as one that says so", async () => {
    const maps = [];
    for (const rasters of [terrain("EPSG:4326"), terrain(null)]) {
      const model = await fitCoarse(utm, { ...options, crs: "EPSG:25833", rasters });
      maps.push(await predict(model, { grid: { cell: 10_000 }, rasters }));
    }
    expectClose(maps[1].mean, maps[0].mean, 1e-12);
    expect(maps.map(warningCodes)).toEqual([[], ["raster-in-degrees"]]);
  });

  test("one that misses the stations is named with both extents, and so is one that nothing uses", async () => {
    const missing = fitCoarse(utm, { ...options, rasters: terrain(null) });
    await expectRefusal(missing, "too-few-stations", /spans x 13 to 17.*stations x 45\d{4}.*--crs/);
    const unused = await predict(plain, { at: places, rasters: terrain(null) });
    expect(warningOf(unused, "unused-raster")).toContain("--covariate height");
    const bytes = { height: new Uint8Array(8) as unknown as Raster };
    await expectRefusal(predict(plain, { at: places, rasters: bytes }), "invalid-option", /"height".*readRaster/);
  });
});

test("on a steep slope, an area's mean is that of a fine grid to well within its own sd", async () => {
  const sloping = await fitCoarse(
    withValues(({ x, y, value }) => value + 50 * x + 20 * y),
    { trend: true },
  );
  const [outer, hole] = [box(10, 10, 90, 90), box(30, 20, 70, 45)];
  for (const areas of [polygons([outer]), polygons([outer, hole]), polygons([box(5, 5, 25, 18)])]) {
    const {
      mean: [average],
      sd: [sd],
    } = await predict(sloping, { areas, threads: 1 });
    const grid = { west: 0, north: 100, cellWidth: 0.5, cellHeight: 0.5, columns: 200, rows: 200, crs: null };
    const cells = (await predict(sloping, { grid, boundary: areas, threads: 1 })).mean.filter(Number.isFinite);
    expect(Math.abs(average - mean(cells))).toBeLessThan(0.2 * sd);
  }
});

test("a threshold of 0 on a reading of rain points to p_wet", async () => {
  const readings = await predict(rain, { at: places, reading: true, exceed: [0] });
  expect(warningOf(readings, "zero-threshold")).toMatch(/traces.*p_wet/);
});

test("a replicate's picture names it, and shows only the gauges that reported then", async () => {
  const west = clean.filter(({ x }) => x < 50);
  const rows = [...clean.map((row) => ({ ...row, day: "all" })), ...west.map((row) => ({ ...row, day: "west" }))];
  const pooled = await fitCoarse(rows, { replicate: "day", edge: 15 });
  for (const [replicate, shown] of Object.entries({ all: clean, west })) {
    const picture = await predictionPicture(pooled, await predict(pooled, { grid: { cell: 20 }, replicate }));
    expect(picture.title).toBe(`value, ${replicate}`);
    expect([...(picture.stations?.points ?? [])]).toEqual(shown.flatMap(({ x, y }) => [x, y]));
  }
});
