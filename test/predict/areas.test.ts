import { expect, test } from "vitest";
import { squareMesh } from "../../examples/support/small-design.js";
import { stateOf } from "../../src/fit/fit.js";
import { fit, predict } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";
import { denseModel } from "../model/dense-model.js";
import { randomPoints } from "../model/problems.js";

type Box = [west: number, south: number, east: number, north: number];

const CELL = 0.25;
/** About 3.5 standard errors of 1,000 draws, in shares of the sd. */
const TOLERANCE = { sd: 0.08, end: 0.3 };

const ring = ([west, south, east, north]: Box) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];

function cellCentres(outer: Box, hole?: Box) {
  const centres: number[] = [];
  for (let x = outer[0] + CELL / 2; x < outer[2]; x += CELL) {
    for (let y = outer[1] + CELL / 2; y < outer[3]; y += CELL) {
      if (!(hole && x > hole[0] && y > hole[1] && x < hole[2] && y < hole[3])) centres.push(x, y);
    }
  }
  return Float64Array.from(centres);
}

const random = new Random(5, "gauges");
const points = randomPoints(25, random);
const rows = Array.from({ length: 25 }, (_, i) => {
  const [x, y] = points.subarray(2 * i);
  return { x, y, value: 10 + Math.sin(x) + Math.cos(y / 2) + 0.3 * random.normal() };
});
const model = await fit(rows, {
  value: "value",
  crs: "planar",
  mesh: squareMesh(1.2, 2, 3),
  fix: { range: 3, ratio: 2, azimuthDegrees: 30, sigmaField: 1, sigmaNoise: 0.3 },
  method: "mode",
  threads: 1,
});

test.each<[string, Box, Box?]>([
  ["a box", [2, 3, 7, 6]],
  ["a box with a hole", [3, 2, 8, 8], [3.5, 3, 7.5, 7]],
  ["a thin strip", [1, 8, 9, 8.5]],
])("the average over %s has the dense mean aᵀμ and variance aᵀΣa", async (_, outer, hole) => {
  const { data, states } = stateOf(model).posterior;
  const centres = cellCentres(outer, hole);
  const count = centres.length / 2;
  const targets = { points: centres, design: new Float64Array(count).fill(1), replicate: 0 };
  const dense = denseModel(data, states[0], targets).atTargets();
  const centre = mean(rows.map(({ value }) => value)) + mean(dense.mean);
  const sd = Math.sqrt(dense.covariance.sum()) / count;
  // The correlations matter: the places' own sd, or that of independent places, is far from it.
  const pointSd = Math.sqrt(mean(dense.covariance.diag()));
  expect(sd).toBeLessThan(0.75 * pointSd);
  expect(sd).toBeGreaterThan((1.5 * pointSd) / Math.sqrt(count));

  const areas = { type: "Polygon", coordinates: hole ? [ring(outer), ring(hole)] : [ring(outer)] };
  const area = await predict(model, { areas, threads: 1 });
  expect(Math.abs(area.mean[0] - centre)).toBeLessThan(0.05 * sd);
  expect(Math.abs(area.sd[0] / sd - 1)).toBeLessThan(TOLERANCE.sd);
  expect(Math.abs((centre - area.lower[0]) / sd - 1.96)).toBeLessThan(TOLERANCE.end);
  expect(Math.abs((area.upper[0] - centre) / sd - 1.96)).toBeLessThan(TOLERANCE.end);
});

test.for([
  ["patchy", 9.7],
  ["heavy", -10],
])("the draws of small areas of %s rain over rough ground are the averages of a fine grid's", async ([, base]) => {
  const heightAt = (x, y) => Math.sin(9 * x) * Math.cos(7 * y) + x / 10;
  const values = new Float64Array(200 * 200).map((_, p) =>
    heightAt(((p % 200) + 0.5) / 20, 10 - (Math.floor(p / 200) + 0.5) / 20),
  );
  const grid = { west: 0, north: 10, cellWidth: 0.05, cellHeight: 0.05, columns: 200, rows: 200, crs: null };
  const rasters = { height: { grid, bands: [{ name: "height", values }] } };
  const wet = rows.map(({ x, y, value }) => ({
    x,
    y,
    height: heightAt(x, y),
    rain: Math.max(value - base + 0.5 * heightAt(x, y), 0) ** 2,
  }));
  const fix = { range: 4, sigmaField: 1, sigmaNoise: 0.3 };
  const rain = await fit(wet, {
    value: "rain",
    crs: "planar",
    covariates: ["height"],
    rain: true,
    isotropic: true,
    fix,
    method: "mode",
    threads: 1,
  });
  for (const box of [
    [1, 1, 2, 2],
    [4, 6, 5.5, 7],
    [7, 3, 7.5, 3.5],
  ] as Box[]) {
    const asked = { rasters, draws: 40, threads: 1 };
    const area = await predict(rain, { areas: { type: "Polygon", coordinates: [ring(box)] }, ...asked });
    const cells = {
      ...grid,
      west: box[0],
      north: box[3],
      columns: 20 * (box[2] - box[0]),
      rows: 20 * (box[3] - box[1]),
    };
    const map = await predict(rain, { grid: cells, ...asked });
    const drawsOf = ({ bands }) =>
      bands.filter(({ name }) => name.startsWith("draw")).map(({ values }) => mean(values));
    const gaps = drawsOf(area).map((value, k) => (value - drawsOf(map)[k]) / area.sd[0]);
    expect(Math.sqrt(mean(gaps.map((gap) => gap * gap)))).toBeLessThan(0.1);
  }
});

test("many areas get the same answers on two threads as on one", async () => {
  const features = Array.from({ length: 1200 }, (_, k) => {
    const [x, y] = [(k % 40) / 4, Math.floor(k / 40) / 4];
    return {
      type: "Feature",
      properties: {},
      geometry: { type: "Polygon", coordinates: [ring([x, y, x + 0.3, y + 0.3])] },
    };
  });
  const areas = { type: "FeatureCollection", features };
  const [one, two] = [await predict(model, { areas, threads: 1 }), await predict(model, { areas, threads: 2 })];
  expect(two.upper).toEqual(one.upper);
});
