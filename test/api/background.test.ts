import { expect, test } from "vitest";
import { fit, parseFit, predict, serializeFit } from "../../src/index.js";
import { rectangle } from "../support/rectangle.js";
import { GRID, gauges, QUICK, radarAt, rasterOf } from "./showers.js";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const rows = gauges(100);
const westOnly = rasterOf((x, y) => (x < 60 ? radarAt(x, y) : y < 50 ? Number.NaN : -9999));
const bare = rows.map(({ x, y, rain }) => ({ x, y, rain }));
const merged = await fit(bare, { ...QUICK, background: "radar", rasters: { radar: westOnly } });

test("a background goes through the readings' transform, so a peak beyond the gauges keeps its size", async () => {
  expect(merged.coefficients.radar.estimate).toBeCloseTo(Math.SQRT2, 1);
  const { mean, warnings } = await predict(merged, { at: [{ x: 30, y: 50, radar: 49 }] });
  expect(mean[0] / (7 * Math.SQRT2 - 0.2) ** 2).toBeCloseTo(1, 1);
  expect(warnings).toEqual([]);
});

test("where the background has no value, every gauge is kept and the answers are those of the gauges alone", async () => {
  const alone = await fit(bare, QUICK);
  expect(merged.observations).toBe(100);
  expect(codes(merged)).toContain("background-gaps");
  const saved = parseFit(serializeFit(merged));
  const [map, plain] = [
    await predict(saved, { grid: GRID, rasters: { radar: westOnly } }),
    await predict(alone, { grid: GRID }),
  ];
  const east = (values) => values.filter((_, cell) => cell % 50 >= 30);
  for (const key of ["mean", "lower", "upper"]) expect(east(map[key])).toEqual(east(plain[key]));
  expect(map.mean.every(Number.isFinite)).toBe(true);
  expect(map.warnings.map(({ message }) => message)).toEqual([expect.stringContaining("no value at 1,000 places")]);
  const gap = rows.findIndex(({ x }) => x > 60);
  expect(merged.stations.leaveOneOut.crps[gap]).toBe(alone.stations.leaveOneOut.crps[gap]);
});

test("an area that the background covers in part is the average of its map", async () => {
  const rasters = { radar: westOnly };
  const area = await predict(merged, { areas: rectangle(40, 20, 80, 60), rasters });
  const grid = { west: 40, north: 60, cellWidth: 0.5, cellHeight: 0.5, columns: 80, rows: 80, crs: null };
  const { mean } = await predict(merged, { grid, rasters });
  expect(area.mean[0] / (mean.reduce((a, b) => a + b) / mean.length)).toBeCloseTo(1, 1);
  expect(area.lower[0]).toBeLessThan(area.mean[0]);
  expect(area.upper[0]).toBeGreaterThan(area.mean[0]);
});

test("a varying slope learns a bias that changes over the region", async () => {
  const factor = (x) => 0.5 + x / 25;
  const model = await fit(gauges(120, factor), { ...QUICK, background: "radar", varyingSlopes: ["radar"] });
  const at = [10, 90].map((x) => ({ x, y: 50, radar: 9 }));
  const { mean } = await predict(parseFit(serializeFit(model)), { at });
  for (const [i, { x }] of at.entries())
    expect(Math.abs(mean[i] / (3 * Math.sqrt(factor(x)) - 0.2) ** 2 - 1)).toBeLessThan(0.15);
});

test("a background that says nothing, or is in another unit, is named", async () => {
  const few = rows.slice(0, 40);
  const blank = await fit(
    few.map((row) => ({ ...row, radar: 0 })),
    { ...QUICK, background: "radar" },
  );
  expect(codes(blank)).toContain("background-unused");
  expect(codes(await predict(blank, { grid: { cell: 20 }, rasters: { radar: westOnly } }))).toEqual([
    "background-unused",
  ]);
  const metres = await fit(
    few.map((row) => ({ ...row, radar: row.radar / 1000 })),
    { ...QUICK, background: "radar" },
  );
  expect(codes(metres)).toContain("background-scale");
});

test("a map without the raster, and options that clash, are refused", async () => {
  await expect(predict(merged, { grid: GRID })).rejects.toThrow(/the fit's background/);
  for (const clash of [{ covariates: ["Radar"] }, { family: "tweedie" }])
    await expect(fit(rows, { value: "rain", background: "radar", ...clash })).rejects.toMatchObject({
      code: "unsupported-combination",
    });
});

test("a background that leaves no pattern is no doubt about the map, unless it predicts nothing either", async () => {
  const options = { ...QUICK, edge: 25, isotropic: true, background: "radar" };
  const good = codes(await fit(rows, options));
  expect(good).toContain("background-suffices");
  expect(good).not.toContain("no-spatial-structure");
  const unrelated = rows.map((row, i) => ({ ...row, radar: i % 7 }));
  expect(codes(await fit(unrelated, options))).toContain("no-spatial-structure");
});
