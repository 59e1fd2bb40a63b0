import { expect, test } from "vitest";
import { contours } from "../../src/formats/vector/contours.js";
import { cellCentres, type Raster } from "../../src/geo/grid.js";
import { signedArea } from "../../src/geo/polygon.js";
import { gdalTransform } from "../support/gdal.js";

function rasterOf(surface: (x: number, y: number) => number, place: Partial<Raster["grid"]> = {}): Raster {
  const grid = { west: -10, north: 10, cellWidth: 0.5, cellHeight: 0.25, columns: 40, rows: 80, crs: null, ...place };
  const centres = cellCentres(grid);
  const values = new Float64Array(centres.length / 2).map((_, i) => surface(centres[2 * i], centres[2 * i + 1]));
  return { grid, bands: [{ name: "mean", unit: "mm", values }] };
}

const linesAt = async (raster: Raster, level: number) =>
  (await contours(raster, { levels: [level] })).features[0].geometry.coordinates;

test("a plane's contour is its exact line, without a half-cell shift", async () => {
  const lines = await linesAt(
    rasterOf((x, y) => 2 * x + y),
    3.1,
  );
  expect(lines).toHaveLength(1);
  for (const [x, y] of lines[0]) expect(2 * x + y).toBeCloseTo(3.1, 9);
  expect([lines[0][0][1], lines[0].at(-1)?.[1]]).toEqual([9.875, -9.875]);
});

test("a hill's contour is one closed anticlockwise circle", async () => {
  const [ring, ...others] = await linesAt(
    rasterOf((x, y) => -Math.hypot(x - 1, y)),
    -5,
  );
  expect(others).toEqual([]);
  expect(ring.at(-1)).toEqual(ring[0]);
  expect(signedArea(Float64Array.from(ring.flat())) / (25 * Math.PI)).toBeCloseTo(1, 2);
});

test("lines stop at no-data and never run along it", async () => {
  const lines = await linesAt(
    rasterOf((x, y) => (Math.abs(y) < 2 ? Number.NaN : x)),
    1.1,
  );
  expect(lines).toHaveLength(2);
  for (const [x, y] of lines.flat()) expect([x, Math.abs(y) > 2]).toEqual([expect.closeTo(1.1, 9), true]);
});

test.for([0.01, -0.01])("a saddle's two branches at %f do not cross", async (level) => {
  const lines = await linesAt(
    rasterOf((x, y) => x * y),
    level,
  );
  expect(lines.map((line) => new Set(line.map(([x, y]) => `${x > 0} ${y > 0}`)).size)).toEqual([1, 1]);
});

test("default levels are round, and a constant map has none", async () => {
  const { features } = await contours(rasterOf((x) => x / 20));
  expect(features.map(({ properties }) => properties.level)).toEqual([-0.4, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4]);
  expect(features[0].properties).toMatchObject({ band: "mean", unit: "mm" });
  expect((await contours(rasterOf(() => 7.5))).features).toEqual([]);
  await expect(
    contours(
      rasterOf(() => 1),
      { levels: [Number.NaN] },
    ),
  ).rejects.toMatchObject({ code: "invalid-levels" });
});

test("lines are in lon/lat when the system is known", async (context) => {
  const place = { west: 4e5, north: 66e5, cellWidth: 1000, cellHeight: 1000, crs: "EPSG:25833" };
  const [[start]] = await linesAt(
    rasterOf((x) => x, place),
    410_000,
  );
  const expected = gdalTransform(context, "EPSG:25833", "EPSG:4326", [410_000, 6_599_500]);
  expect(start).toEqual(expected.map((value) => expect.closeTo(value, 6)));
});

test("lines are cut at the date line", async () => {
  const lines = await linesAt(
    rasterOf((_, y) => y, { west: 170, crs: "EPSG:4326" }),
    1,
  );
  expect(lines.map((line) => [line[0][0], line.at(-1)?.[0]])).toEqual([
    [170.25, 180],
    [-180, -170.25],
  ]);
});
