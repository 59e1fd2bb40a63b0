import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { beforeAll, expect, test } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { renderReport } from "../../src/api/report.js";
import { type Fit, fit, parseFit, predict, serializeFit, simulate } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { dot, mean, sum } from "../../src/numeric/statistics.js";

const at = Array.from({ length: 120 }, (_, i) => [(i * 37) % 101, (i * 61) % 103]);
const QUICK = { value: "v", isotropic: true, edge: 14, buffer: 30, method: "mode", threads: 1 } as const;
const OFFSETS = [-1, -0.4, 0, 0.2, 0.5, 0.7];
const random = new Random(1, "terms");
const rows = at.map(([x, y], i) => {
  const z = 6 * random.uniform();
  const v = Math.sin(z) + OFFSETS[i % 6] + 0.5 * Math.cos(x / 20) + 0.1 * random.normal();
  return { x, y, z, "obs.name": `g${i % 6}`, v, area: 1 + (i % 3) };
});
let model: Fit;

beforeAll(async () => {
  model = parseFit(serializeFit(await fit(rows, { ...QUICK, smooths: ["z"], effects: ["obs.name"] })));
});

test("a smooth and an effect recover what made the data, and are drawn in the report", async () => {
  const [curve, groups] = model.terms;
  const level = mean(rows.map(({ z }) => Math.sin(z)));
  for (const [i, z] of curve.values.entries())
    expect(Math.abs(curve.estimates[i].estimate + level - Math.sin(z))).toBeLessThan(0.15);
  for (const [k, offset] of OFFSETS.entries())
    expect(Math.abs(groups.estimates[k].estimate - offset)).toBeLessThan(0.1);
  expect(model.parameters["effect:obs.name"].sigma.estimate).toBeCloseTo(0.6, 0.5);
  const page = await renderReport(model, { map: await predict(model, { grid: { cell: 10 }, holdCovariates: true }) });
  for (const text of ["Effect of z", "Effect of obs.name", "Effect:obs.name: sigma"]) expect(page).toContain(text);
});

test("a known group adds its effect, and a reading of a new group its variance", async () => {
  const points = ["g0", "g5", "new"].map((name) => ({ x: 40, y: 40, z: 2, "obs.name": name }));
  const [place, reading] = await Promise.all([false, true].map((reading) => predict(model, { at: points, reading })));
  const { estimates } = model.terms[1];
  expect(place.mean[0] - place.mean[2]).toBeCloseTo(estimates[0].estimate, 6);
  expect(place.mean[1] - place.mean[2]).toBeCloseTo(estimates[5].estimate, 6);
  const { sigmaNoise, "effect:obs.name": effect } = model.parameters;
  expect((reading.sd[2] ** 2 - place.sd[2] ** 2) / (sigmaNoise.estimate ** 2 + effect.sigma.estimate ** 2)).toBeCloseTo(
    1,
    1,
  );
});

test("the likelihood of random intercepts alone is the dense one", async () => {
  const fix = { sigmaField: 0, sigmaNoise: 0.7, "effect:obs.name.sigma": 0.5 };
  const { logLikelihood, coefficients } = await fit(rows, { ...QUICK, method: "ml", effects: ["obs.name"], fix });
  const factor = new CholeskyDecomposition(
    new Matrix(rows.map((_, i) => rows.map((_, j) => (i % 6 === j % 6 ? 0.25 : 0) + (i === j ? 0.49 : 0)))),
  );
  const left = Matrix.columnVector(rows.map(({ v }) => v - coefficients.intercept.estimate));
  const halfLogDeterminant = sum(factor.lowerTriangularMatrix.diag().map(Math.log));
  expect(logLikelihood).toBeCloseTo(
    -60 * Math.log(2 * Math.PI) - halfLogDeterminant - left.dot(factor.solve(left)) / 2,
    5,
  );
  await expect(fit(rows, { ...QUICK, effects: ["area"], replicate: "obs.name" })).rejects.toThrow(
    /cannot be used together/,
  );
  await expect(fit(rows, { ...QUICK, smooths: ["area"] })).rejects.toThrow(/at least 4 different values/);
});

test("the field and the fixed part add up to the link, whose inverse gives the median", async () => {
  const { bands } = await simulate({ at, range: 50, sigma: 0.7, family: "poisson", mean: 5 });
  const counts = await fit(
    rows.map((row, i) => ({ ...row, v: bands[0].values[i] })),
    { ...QUICK, family: "poisson", covariates: ["z"] },
  );
  const asked = [{}, { link: true }, { part: "field" }, { part: "fixed", link: true }] as const;
  const [plain, link, field, fixed] = await Promise.all(
    asked.map((own) => predict(counts, { at: rows.slice(0, 5), draws: 2, ...own })),
  );
  const { intercept, z } = counts.coefficients;
  for (let i = 0; i < 5; i++) {
    expect(field.mean[i] + fixed.mean[i]).toBeCloseTo(link.mean[i], 9);
    expect(fixed.mean[i]).toBeCloseTo(intercept.estimate + z.estimate * rows[i].z, 6);
    expect(Math.exp(link.median[i])).toBeCloseTo(plain.median[i], 9);
    expect(Math.exp(field.bands[5].values[i] + fixed.bands[5].values[i])).toBeCloseTo(plain.bands[5].values[i], 9);
  }
  await expect(predict(counts, { at: rows, link: true, reading: true })).rejects.toThrow(/cannot be used together/);
});

test("each replicate's total is the weighted sum of its cells, draw by draw", async () => {
  const years = rows.map((row, i) => ({ ...row, v: Math.exp(row.v), year: 2001 + (i % 2) }));
  const pooled = await fit(years, { ...QUICK, family: "gamma", replicate: "year" });
  const cells = await predict(pooled, { at: years, draws: 1 });
  const totals = await predict(pooled, { at: years, draws: 1, total: "area" });
  expect([totals.describes, totals.table.names]).toEqual(["total", ["year", "cells"]]);
  for (const k of [0, 1]) {
    const weights = years.map(({ area }, i) => (i % 2 === k ? area : 0));
    expect(totals.mean[k]).toBeCloseTo(dot(weights, cells.mean), 8);
    expect(totals.bands[5].values[k]).toBeCloseTo(dot(weights, cells.bands[5].values), 8);
    expect(totals.lower[k] < totals.mean[k] && totals.mean[k] < totals.upper[k]).toBe(true);
  }
  const lost = await predict(pooled, { at: [...years, { ...years[0], x: 400 }], total: "area" });
  expect([...lost.mean]).toEqual([Number.NaN, totals.mean[1]]);
  expect(lost.warnings.map(({ code }) => code)).toContain("outside-mesh");
});

// With a free intercept, the posterior mean of Σ e^η at the readings is Σ y, whatever the parameters.
// Normal laws for η leave an error of 1.5% here, and centring them on Laplace's mode leaves one of 20%.
test.each(["ml", "reml"])(
  "under %s, the total of sparse counts at their own places is what was counted",
  async (method) => {
    const counts = rows.map(({ x, y }, i) => ({ x, y, one: 1, v: i % 3 ? 0 : Math.floor(((x * y) % 7) ** 2 / 8) }));
    const mesh = buildMesh({ points: Float64Array.from(at.flat()), edge: 14, buffer: 30, outerEdge: 30 });
    const options = {
      value: "v",
      isotropic: true,
      threads: 1,
      mesh,
      family: "poisson",
      method,
      fix: { range: 25, sigmaField: 1.5 },
    };
    const total = await predict(await fit(counts, options), { at: counts, total: "one" });
    expect(Math.abs(total.mean[0] / sum(counts.map(({ v }) => v)) - 1)).toBeLessThan(0.03);
  },
);
