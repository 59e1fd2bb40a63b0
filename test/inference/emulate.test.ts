import { expect, it } from "vitest";
import { emulate } from "../../src/inference/sampling/emulate.js";
import { withMomentsOf } from "../../src/inference/sampling/fit-mixture.js";
import { importanceSample } from "../../src/inference/sampling/importance.js";
import { standardNormal } from "../../src/inference/sampling/student.js";
import { weightedQuantiles } from "../../src/inference/sampling/weighted.js";
import { Random } from "../../src/numeric/random.js";
import { Z_95 } from "../../src/numeric/special.js";
import { dot } from "../../src/numeric/statistics.js";

const batch = (f: (x: Float64Array) => number) => async (points: Float64Array[]) => points.map(f);
const unit = standardNormal(5);

it.each([1, 2, 3])("finds the quantiles of a skewed and bent posterior from few points, seed %i", async (seed) => {
  // Each of these is standard normal. The first has the Jacobian e^(x/5).
  const normals = (x: Float64Array) => [5 * Math.expm1(x[0] / 5), x[1] - 0.15 * x[2] ** 2, x[2], x[3], x[4]];
  const logDensity = batch((x) => x[0] / 5 - dot(normals(x), normals(x)) / 2);
  const emulated = (await emulate(logDensity, unit, new Random(seed))) ?? expect.unreachable();
  expect(emulated.evaluations).toBeLessThan(120);
  const { points, weights } = await importanceSample({
    logDensity: batch(emulated.logDensity),
    mode: unit.centre,
    covariance: unit.lower,
    draws: 4000,
    proposal: "adaptive",
    seed,
  });
  for (let j = 0; j < 5; j++) {
    const values = points.map((x) => normals(x)[j]);
    const found = weightedQuantiles(values, weights, [0.025, 0.5, 0.975]);
    for (const [k, exact] of [-Z_95, 0, Z_95].entries()) expect(Math.abs(found[k] - exact)).toBeLessThan(0.2);
  }
});

it("gives up on a posterior that it cannot learn, or cannot compute", async () => {
  const rippled = batch((x) => 2 * Math.sin(9 * x[0] + 7 * x[1] * x[2]) - dot(x, x) / 2);
  const nowhere = batch(() => -Infinity);
  expect(await emulate(rippled, unit, new Random(1))).toBeNull();
  expect(await emulate(nowhere, unit, new Random(1))).toBeNull();
});

it("moves a few draws to the mean and covariance of many", () => {
  const random = new Random(2);
  const draws = (count: number) => ({
    points: Array.from({ length: count }, () => random.normals(3).map((value, j, all) => value + j * all[0] ** 2)),
    weights: new Float64Array(count).fill(1 / count),
  });
  const [many, few] = [draws(500), draws(8)];
  const moved = withMomentsOf(many, few);
  for (const moment of [(x: Float64Array) => x[1], (x: Float64Array) => x[0] * x[2], (x: Float64Array) => x[2] ** 2])
    expect(dot(moved.map(moment), few.weights)).toBeCloseTo(dot(many.points.map(moment), many.weights), 5);
});
