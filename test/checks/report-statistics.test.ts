import { expect, test } from "vitest";
import { maternCorrelation } from "../../priors/matern.js";
import { calibrationVerdict, rankShares } from "../../src/checks/calibration.js";
import { densityCurve } from "../../src/checks/density.js";
import { priorSamples } from "../../src/checks/theta-samples.js";
import { variograms } from "../../src/checks/variogram.js";
import { stableDifference } from "../../src/checks/variogram-model.js";
import { binnedPairs, LAGS } from "../../src/checks/variogram-pairs.js";
import { type Fit, type FitPosterior, stateOf } from "../../src/fit/fit.js";
import type { Theta } from "../../src/model/model-data.js";
import { fieldShape } from "../../src/model/parameters/field-shape.js";
import { Random } from "../../src/numeric/random.js";
import { normalPdf } from "../../src/numeric/special.js";
import { dot, mean } from "../../src/numeric/statistics.js";
import { gauges, quickFit } from "../report/fits.js";

const posteriorOf = (model: Fit) => stateOf(model).posterior as FitPosterior;
const TRUTH = { range: 35, ratio: 3, azimuthDegrees: 60, sigmaField: 1, sigmaNoise: 0.2 };
const ratiosOf = (model: Fit) =>
  variograms(model, posteriorOf(model)).directions.flatMap(({ points }) =>
    points.filter(({ pairs }) => pairs > 300).map(({ observed, fitted }) => observed / fitted),
  );

test("over many days the variograms meet the true model, which rises faster across its long axis", async () => {
  const days = (await gauges(60, {}, 80)).map((row, k) => ({ ...row, height: k % 7, z: row.z + 2 * (k % 7) }));
  const model = await quickFit(days, { replicate: "day", fix: TRUTH, covariates: ["height"] });
  for (const ratio of ratiosOf(model)) expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
  const [along, , across] = variograms(model, posteriorOf(model)).directions;
  expect(across.points[2].observed).toBeGreaterThan(2 * along.points[2].observed);
  expect(across.points.at(-1)?.fitted).toBeCloseTo(1.04, 1);
});

test("they meet it with dry gauges too, whose ranks are even", async () => {
  const days = (await gauges(60, {}, 80)).map((row) => ({ ...row, z: Math.max(0, row.z) ** 2 }));
  const model = await quickFit(days, { replicate: "day", fix: TRUTH, rain: true, edge: 5 });
  expect(Math.abs(mean(ratiosOf(model)) - 1)).toBeLessThan(0.12);
  for (const share of rankShares(model, 10)) expect(Math.abs(share - 0.1)).toBeLessThan(0.025);
  expect(calibrationVerdict(model)).toBe("right");
});

test("and with stable noise", async () => {
  const days = await gauges(70, { noise: "stable", noiseAlpha: 1.2 }, 12);
  const model = await quickFit(days, { replicate: "day", noise: "stable", fix: { ...TRUTH, noiseAlpha: 1.2 } });
  expect(Math.abs(mean(ratiosOf(model)) - 1)).toBeLessThan(0.15);
});

test("intervals from too small a noise are called narrow", async () => {
  const model = await quickFit(await gauges(200, { sigmaNoise: 1 }), { fix: TRUTH });
  expect(calibrationVerdict(model)).toBe("narrow");
});

test("a driven field's differences are Matérn at α = 2, and independent far apart", () => {
  for (const lag of [0.001, 0.05, 0.5, 2, 6]) {
    expect(stableDifference(2, lag) / (2 * (1 - maternCorrelation(lag)))).toBeCloseTo(1, 1);
  }
  for (const alpha of [0.8, 1.5]) expect(stableDifference(alpha, 25) / 2 ** (2 / alpha)).toBeCloseTo(1, 1);
});

test("of 100,000 stations, every bin gets a bounded choice of pairs that belong in it", () => {
  const random = new Random(1);
  const points = Float64Array.from({ length: 200_000 }, () => random.uniform());
  const replicate = Int32Array.from({ length: 100_000 }, (_, row) => row % 2);
  for (const [bin, rows] of binnedPairs({ points, replicate }, 0.2, 30).entries()) {
    expect(rows.length).toBeGreaterThan(400);
    expect(rows.length).toBeLessThanOrEqual(6000);
    const [i, j] = rows.slice(-2);
    const [dx, dy] = [points[2 * j] - points[2 * i], points[2 * j + 1] - points[2 * i + 1]];
    const azimuth = ((30 + 45 * Math.floor(bin / LAGS)) * Math.PI) / 180;
    expect([replicate[i], Math.floor(Math.hypot(dx, dy) / 0.02)]).toEqual([replicate[j], bin % LAGS]);
    expect(Math.abs(Math.cos(Math.atan2(dx, dy) - azimuth))).toBeGreaterThan(Math.cos(Math.PI / 8));
  }
});

test("the priors that are drawn keep their tail statements", async () => {
  const options = { priorRange: [20, 0.2], priorRatio: [3, 0.3], priorNoise: [0.5, 0.1], noise: "stable" } as const;
  const priors = priorSamples(posteriorOf(await quickFit(await gauges(30), options)));
  const expected = (name: string, f: (theta: Theta) => number | boolean) => {
    const { thetas = [], weights = [] } = priors.get(name) ?? {};
    return dot(thetas.map(f).map(Number), weights);
  };
  expect(Math.abs(expected("logKappa", (theta) => fieldShape(theta).range < 20) - 0.2)).toBeLessThan(0.01);
  expect(Math.abs(expected("v1", ({ v1, v2 }) => Math.hypot(v1, v2) > Math.log(3)) - 0.3)).toBeLessThan(0.01);
  expect(expected("logSigmaNoise", (theta) => theta.logSigmaNoise > Math.log(0.5))).toBeCloseTo(0.1, 2);
  // The mean of p(α) ∝ e^{3α} on (0.5, 2).
  expect(expected("noiseAlpha", (theta) => theta.noiseAlpha)).toBeCloseTo(2 - 1 / 3 + 1.5 / Math.expm1(4.5), 2);
});

test("a density follows a normal sample, and does not sag at the end of its support", () => {
  const values = new Random(2).normals(20_000);
  const weights = values.map(() => 1 / values.length);
  const curves = [
    densityCurve(values, weights, { lowest: -Infinity, highest: Infinity }),
    densityCurve(values.map(Math.abs), weights, { lowest: 0, highest: Infinity }),
  ];
  expect(curves[1][0][0]).toBe(0);
  for (const [x, height] of curves.flat()) expect(Math.abs(height - normalPdf(x) / normalPdf(0))).toBeLessThan(0.05);
});
