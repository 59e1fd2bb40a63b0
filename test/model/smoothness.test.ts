import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { correlationOfSmoothness } from "../../priors/matern.js";
import { fit, parseFit, predict, serializeFit, simulate } from "../../src/index.js";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import { matern } from "../../src/model/components/matern.js";
import { spectralMass, spectralTerms } from "../../src/model/latent/fractional/terms.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { spread } from "../../src/model/system/sparse-rows.js";
import { besselK0 } from "../../src/numeric/bessel.js";
import { Random } from "../../src/numeric/random.js";
import { sum } from "../../src/numeric/statistics.js";
import { smallProblem, type Variant } from "./problems.js";

test("the Matérn correlation has its closed forms at 1/2 and 3/2", () => {
  for (const s of [1e-9, 1e-3, 0.4, 3, 40]) {
    const [x, y] = [Math.sqrt(0.5) * s, Math.sqrt(1.5) * s];
    expect(correlationOfSmoothness(0.5)(s) / Math.exp(-x)).toBeCloseTo(1, 9);
    expect(correlationOfSmoothness(1.5)(s) / ((1 + y) * Math.exp(-y))).toBeCloseTo(1, 9);
  }
});

test("the rational terms have the Matérn correlation to 0.015, from a hundredth of the range up", () => {
  // By partial fractions, with equal roots moved a little apart.
  const correlation = (roots: number[], s: number) => {
    const poles = roots.filter((root) => root > 0).map((root, k) => (1 + 1e-4 * k) / root);
    const residue = (a: number) => poles.reduce((product, b) => (a === b ? product * a : (product * b) / (b - a)), 1);
    return sum(poles.map((a) => 2 * residue(a) * besselK0(Math.sqrt(a) * s))) / spectralMass(roots);
  };
  for (let smoothness = 0.25; smoothness <= 2; smoothness += 1 / 16) {
    for (let s = Math.sqrt(8) / 100; s < 10; s *= 1.5) {
      const found = sum(spectralTerms(smoothness).map(({ roots, share }) => share * correlation(roots, s)));
      expect(Math.abs(found - correlationOfSmoothness(smoothness)(s)), `${smoothness} at ${s}`).toBeLessThan(0.015);
    }
  }
});

const mesh = buildMesh({ points: Float64Array.of(0, -2, 24, -2, 24, 6, 0, 6), edge: 0.6, buffer: 50, outerEdge: 6 });

test.each([0.25, 0.5, 0.8, 1.3, 2])(
  "the field of smoothness %s on a mesh has the Matérn covariance to 0.02",
  (smoothness) => {
    const [main] = smallProblem({ smoothness }).data.spec.components;
    const block = matern({ ...main, mesh, belowMesh: true }, { smoothness }).build(1);
    const theta = {
      logKappa: Math.log(Math.sqrt(8) / 20),
      v1: 0,
      v2: 0,
      logSigmaField: 0,
      logSmoothness: Math.log(smoothness),
    };
    block.update({ theta });
    const random = new Random(5);
    const lags = [0, 1, 2, 5, 10, 20];
    const errors = lags.map(() => 0);
    for (let trial = 0; trial < 8; trial++) {
      const [x, y] = [1 + 2 * random.uniform(), 4 * random.uniform()];
      const points = Float64Array.from(lags.flatMap((lag) => [x + lag, y]));
      const [rows, size] = [block.rows({ points }), mesh.vertices.length / 2];
      const loads = new Float64Array(size * lags.length);
      const first = {
        ...rows,
        weight: rows.weight.map((weight, a) => (rows.column[a] < size ? weight : 0)),
        column: rows.column.map((j) => j % size),
      };
      for (const i of lags.keys()) spread(first, i, 1, loads, i * size);
      const terms = block.priors.map((prior) => prior.shapeCovariances(loads).map((value) => prior.variance * value));
      const missed = block.below({ points }).variance(theta)[0];
      for (const [i, lag] of lags.entries())
        errors[i] +=
          (sum(terms.map((term) => term[i])) +
            (lag ? 0 : missed) -
            correlationOfSmoothness(smoothness)((Math.sqrt(8) * lag) / 20)) /
          8;
    }
    for (const error of errors) expect(Math.abs(error)).toBeLessThan(0.02);
  },
);

test.each<[string, Variant]>([
  ["a rough field with dry gauges", { smoothness: 0.4, unused: true }],
  ["a smooth field with replicates", { smoothness: 1.6, replicates: 2 }],
  ["a held rough field beside a second one", { smoothness: 0.7, holdsSmoothness: true, scales: 2 }],
])("has one likelihood by both routes, and the gradient that differences give: %s", (_, variant) => {
  const { data, state } = smallProblem(variant);
  Object.assign(data.spec.components[0], { belowMesh: true });
  const [model, dense] = (["sparse", "dense"] as const).map((route) => new SpatialModel(data, { route }));
  expect(model.logLikelihood(state)).toBeCloseTo(dense.logLikelihood(state), 8);
  const evidence = settleNow(model, state, 1e-9);
  const { gradient } = evidenceSlopes(model, evidence);
  for (const [name, value] of Object.entries(state.theta)) {
    const [above, below] = [1e-4, -1e-4].map(
      (by) =>
        settleNow(model, { ...evidence.state, theta: { ...state.theta, [name]: value + by } }, 1e-9).logLikelihood,
    );
    expect(gradient[name], name).toBeCloseTo((above - below) / 2e-4, 5);
  }
});

const QUICK = { value: "v", isotropic: true, method: "mode", threads: 1 } as const;
const random = new Random(4);
const at = Array.from({ length: 110 }, () => [100 * random.uniform(), 100 * random.uniform()]);
const [{ values }] = (await simulate({ at, range: 60, smoothness: 0.5, sigmaNoise: 0.1 })).bands;
const rows = at.map(([x, y], i) => ({ x, y, v: values[i] }));

test("a saved exponential field predicts as exact kriging does", async () => {
  const [kept, left] = [rows.slice(0, 70), rows.slice(70)];
  const fix = { range: 60, sigmaField: 1, sigmaNoise: 0.1 };
  const { mean, sd } = await predict(parseFit(serializeFit(await fit(kept, { ...QUICK, smoothness: 0.5, fix }))), {
    at: left,
  });
  // The constant 100 stands for the vague prior of the intercept.
  const between = (some) =>
    new Matrix(kept.map((a) => some.map((b) => 100 + Math.exp(-Math.hypot(a.x - b.x, a.y - b.y) / 30))));
  const weights = solve(between(kept).add(Matrix.eye(70).mul(0.01)), between(left));
  const exact = Matrix.rowVector(kept.map(({ v }) => v))
    .mmul(weights)
    .to1DArray();
  const exactSd = between(left)
    .mul(weights)
    .sum("column")
    .map((explained) => Math.sqrt(101 - explained));
  expect(Math.hypot(...exact.map((own, i) => (mean[i] - own) / exactSd[i])) / Math.sqrt(40)).toBeLessThan(0.15);
  expect(sum(exactSd.map((own, i) => sd[i] / own)) / 40).toBeCloseTo(1, 1);
});

test("periods that carry nothing over have the likelihood of replicates, at another smoothness", async () => {
  const days = [1, 2].flatMap((day) => rows.slice(0, 30).map((row, i) => ({ ...row, day, v: rows[30 * day + i].v })));
  const options = { ...QUICK, edge: 25, buffer: 25, smoothness: 1.4 };
  const fix = { range: 50, sigmaField: 1, sigmaNoise: 0.5 };
  const inTime = await fit(days, { ...options, time: "day", timeModel: "ar1", fix: { ...fix, timeCorrelation: 0 } });
  expect(inTime.logLikelihood).toBeCloseTo((await fit(days, { ...options, replicate: "day", fix })).logLikelihood, 6);
});

test("a smoothness of 1 is the plain fit, and others are refused where they cannot be had", async () => {
  const coarse = { ...QUICK, edge: 15, buffer: 30 };
  const one = await fit(rows, { ...coarse, smoothness: 1 });
  expect([one.parameters.smoothness.estimate, one.logLikelihood]).toEqual([1, (await fit(rows, coarse)).logLikelihood]);
  await expect(fit(rows, { ...coarse, smoothness: 2.5 })).rejects.toThrow(/from 0.25 to 2/);
  await expect(fit(rows, { value: "v", smoothness: 0.5, field: "stable-driven" })).rejects.toThrow(/smoothness of 1/);
  await expect(simulate({ at, range: 60, smoothness: 0.5, method: "fem" })).rejects.toThrow(/method fem/);
});
