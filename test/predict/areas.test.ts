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
