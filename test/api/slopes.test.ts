import { beforeAll, describe, expect, test } from "vitest";
import { stateOf } from "../../src/fit/fit.js";
import { type Fit, fit, parseFit, predict, serializeFit } from "../../src/index.js";
import { rawTerrainAt } from "../../src/model/components/slopes/terrain.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { fieldGradient } from "../../src/model/system/derivatives.js";
import { Random } from "../../src/numeric/random.js";
import { Predictor } from "../../src/predict/predictor.js";
import { slopesAt } from "../../src/predict/slopes.js";

const QUICK = { value: "v", isotropic: true, edge: 60, buffer: 60, method: "mode", threads: 1 } as const;
const random = new Random(2, "slopes");
const places = Array.from({ length: 160 }, () => ({ x_km: 400 * random.uniform(), y_km: 110 * random.uniform() }));

function surfacesOf(model: Fit, ...points: number[]) {
  return slopesAt(new Predictor(stateOf(model).posterior, { threads: 1 }), Float64Array.from(points));
}

test("a slope that changes from west to east is recovered, in the column's own unit", async () => {
  const slope = (x: number) => 0.01 * Math.cos(x / 130);
  const rows = places.map((place) => {
    const z = 100 * random.normal();
    return { ...place, z, v: slope(place.x_km) * z + 0.1 * random.normal() };
  });
  const model = parseFit(serializeFit(await fit(rows, { ...QUICK, varyingSlopes: ["z"] })));
  const [{ name, mean, sd }] = await surfacesOf(model, 30, 50, 200, 50, 370, 50);
  expect(name).toBe("slope:z");
  for (const [i, x] of [30, 200, 370].entries()) expect(Math.abs(mean[i] - slope(x))).toBeLessThan(3 * sd[i]);
  expect(Math.max(...sd)).toBeLessThan(0.001);
  const pair = await predict(model, { at: [0, 1].map((z) => ({ x_km: 30, y_km: 50, z })) });
  expect(pair.mean[1] - pair.mean[0]).toBeCloseTo(mean[0], 10);
  const labelled = rows.map((row, i) => ({ ...row, z: i % 2 ? "a" : "b" }));
  await expect(fit(labelled, { ...QUICK, varyingSlopes: ["z"] })).rejects.toThrow(/column of numbers/);
});

describe("terrain", () => {
  const grid = { west: -100, north: 210, cellWidth: 2, cellHeight: 2, columns: 300, rows: 155, crs: null };
  const rasterOf = (height: (x: number, y: number) => number) => {
    const cells = new Float64Array(grid.columns * grid.rows);
    const values = cells.map((_, p) => height(-99 + 2 * (p % 300), 209 - 2 * Math.floor(p / 300)));
    return { grid, bands: [{ name: "height", values }] };
  };
  const ridges = (x: number, y: number) => 1500 + 600 * Math.sin(x / 8 + y / 30) + 300 * Math.cos(y / 11);
  const terrain = rasterOf(ridges);
  // Western flanks are wet in the west, and eastern flanks in the east.
  const truth = ({ x_km: x, y_km: y }) => Math.cos(x / 130) * Math.cos(x / 8 + y / 30);
  const rows = places.map((place) => ({ ...place, v: truth(place) + 0.15 * random.normal() }));
  let model: Fit;
  beforeAll(async () => {
    model = parseFit(serializeFit(await fit(rows.slice(0, 110), { ...QUICK, terrain })));
  });

  test("learns which side of the ridges is wet in each region, and predicts without the raster", async () => {
    const [, east] = await surfacesOf(model, 40, 55, 360, 55);
    expect([east.name, east.mean[0] > 2 * east.sd[0], east.mean[1] < -2 * east.sd[1]]).toEqual([
      "terrain:east",
      true,
      true,
    ]);
    const at = rows.slice(110);
    const { mean } = await predict(model, { at });
    // The truth's own spread is 0.5.
    expect(Math.hypot(...at.map((place, i) => mean[i] - truth(place))) / Math.sqrt(at.length)).toBeLessThan(0.2);
  });

  test("smooths a wave as a Gaussian kernel of 5, 10, 20 and 40 km does", () => {
    const lattice = { west: 0, south: 0, spacing: 5, columns: 120, rows: 2 };
    const heights = Int32Array.from({ length: 240 }, (_, p) => 2e6 + 1e6 * Math.sin((5 * (p % 120)) / 40));
    const found = rawTerrainAt({ lattice, heights }, Float64Array.of(300, 2));
    for (const [s, scale] of [5, 10, 20, 40].entries()) {
      const kept = Math.exp(-0.5 * (scale / 40) ** 2);
      expect(found[3 * s] / 1e6 - 2).toBeCloseTo(kept * Math.sin(7.5), 2);
      expect(found[3 * s + 1] / 1e6).toBeCloseTo((kept * Math.cos(7.5)) / 8, 3);
      expect(found[3 * s + 2]).toBeCloseTo(0, 6);
    }
  });

  test("has the gradient that differences give", () => {
    const { data, mode } = stateOf(model).posterior;
    const system = new SpatialModel(data);
    const theta = Object.fromEntries(Object.entries(mode.theta).map(([name, value]) => [name, value + 0.3]));
    const gradient = fieldGradient(system.condition({ theta }, { variances: true }));
    for (const name of ["terrain.logSigma", "terrain.logRange", "terrain.logSigmaConstant"]) {
      const [above, below] = [1e-4, -1e-4].map((by) =>
        system.logLikelihood({ theta: { ...theta, [name]: theta[name] + by } }),
      );
      expect(gradient[name], name).toBeCloseTo((above - below) / 2e-4, 4);
    }
  });

  test("refuses other ground, flat ground, and stations beyond the raster", async () => {
    const other = rasterOf((x, y) => ridges(y, x));
    await expect(predict(model, { at: rows, terrain: other })).rejects.toThrow(/does not hold the heights/);
    await expect(fit(rows, { ...QUICK, terrain: rasterOf(() => -40) })).rejects.toThrow(/is flat/);
    const half = rasterOf((x, y) => (x < 300 ? ridges(x, y) : Number.NaN));
    await expect(fit(rows, { ...QUICK, terrain: half })).rejects.toThrow(/no heights near \d+ stations/);
  });
});
