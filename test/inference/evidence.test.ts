import { expect, test } from "vitest";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import type { ModelState } from "../../src/model/model-data.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { denseCholesky } from "../../src/numeric/dense.js";
import { Random } from "../../src/numeric/random.js";
import { logSumExp, normalCdf, normalQuantile } from "../../src/numeric/special.js";
import { drawMixing, mixingQuantile } from "../../src/stable/mixing.js";
import { denseModel } from "../model/dense-model.js";
import { smallProblem, type Variant } from "../model/problems.js";

const TIGHT = 1e-7;
const logMeanExp = (values: number[]) => logSumExp(values) - Math.log(values.length);

function problem(variant: Variant, changes: Variant, theta: Record<string, number> = {}) {
  const small = smallProblem({ ...variant, ...changes });
  const { data } = small;
  const model = new SpatialModel(data);
  const sites = { precision: data.values.map(() => 1), values: data.values };
  const state: ModelState = { theta: { ...small.state.theta, ...theta }, ...(model.hasSites && { sites }) };
  return { data, model, state };
}

test("the evidence for dry gauges is the exact probability of their being below the limit", () => {
  const { data, model, state } = problem({ unused: true, errors: true }, {});
  const dense = denseModel(data, { ...state, sites: { precision: data.values.map(() => 0), values: data.values } });
  const dry = [...data.values.keys()].filter((i) => data.dry?.[i]);
  const { mean, covariance } = dense.given(dry);
  const noise = (i: number) => Math.exp(2 * state.theta.logSigmaNoise) + (data.errorVariance?.[i] ?? 0);
  for (const [k, i] of dry.entries()) covariance.set(k, k, covariance.get(k, k) + noise(i));
  const root = denseCholesky(covariance.to1DArray(), dry.length) as Float64Array;
  const random = new Random(1, "orthant");
  // Genz's sequence of conditional probabilities.
  const logProbabilities = Array.from({ length: 20_000 }, () => {
    const z: number[] = [];
    return dry.reduce((total, i, k) => {
      const centre = z.reduce((sum, value, j) => sum + root[k * dry.length + j] * value, mean[k]);
      const probability = normalCdf((data.values[i] - centre) / root[k * (dry.length + 1)]);
      z.push(normalQuantile(probability * random.uniform()));
      return total + Math.log(probability);
    }, 0);
  });
  const exact = dense.logLikelihood + logMeanExp(logProbabilities);
  expect(Math.abs(settleNow(model, state, TIGHT).logLikelihood - exact)).toBeLessThan(0.005);
});

test("the evidence under stable noise is near the likelihood averaged over the mixing variables", () => {
  const { data, model, state } = problem({}, { noise: "stable" }, { noiseAlpha: 1.5, logSigmaNoise: -0.3 });
  const random = new Random(1, "mixing");
  const logLikelihoods = Array.from({ length: 6000 }, () => {
    const precision = data.values.map(() => Math.exp(0.6) / drawMixing(1.5, random));
    return model.logLikelihood({ ...state, sites: { precision, values: data.values } });
  });
  expect(Math.abs(settleNow(model, state, TIGHT).logLikelihood - logMeanExp(logLikelihoods))).toBeLessThan(0.15);
});

test("the evidence of a sub-Gaussian field, and its gradient, are near those of the integral over each A", () => {
  const { model, state } = problem({ replicates: 2 }, { fieldMixing: true }, { fieldAlpha: 1.3 });
  const exactAt = (theta: ModelState["theta"]) => {
    const nodes = Array.from({ length: 20 }, (_, k) => mixingQuantile(theta.fieldAlpha, (k + 0.5) / 20));
    return logMeanExp(
      nodes.flatMap((a) =>
        nodes.map((b) => model.logLikelihood({ theta, latents: { mixing: Float64Array.of(a, b) } })),
      ),
    );
  };
  const evidence = settleNow(model, state, TIGHT);
  const { gradient } = evidenceSlopes(model, evidence);
  const exact = exactAt(state.theta);
  expect(Math.abs(evidence.logLikelihood - exact)).toBeLessThan(0.1);
  // The profiles are at their roughest with so few rows, 12 a replicate, and most of all in σ_ε, whose slope is 4.9.
  for (const [name, value] of Object.entries(state.theta)) {
    const slope = (exactAt({ ...state.theta, [name]: value + 1e-3 }) - exact) / 1e-3;
    expect(Math.abs(gradient[name] - slope), name).toBeLessThan(name === "logSigmaNoise" ? 0.5 : 0.2);
  }
});

test("at α = 2 the sweeps of every variant give the Gaussian likelihood", () => {
  const gaussian = problem({ replicates: 2, errors: true }, {});
  const exact = denseModel(gaussian.data, gaussian.state).logLikelihood;
  for (const changes of [{ noise: "stable" }, { noise: "skewed-stable" }, { fieldMixing: true }] as const) {
    const { model, state } = problem({ replicates: 2, errors: true }, changes, {
      noiseAlpha: 2,
      noiseSkew: 0.5,
      fieldAlpha: 2,
    });
    expect(settleNow(model, state, TIGHT).logLikelihood).toBeCloseTo(exact, 6);
  }
});

const WIDE = { logSigmaNoise: 0.3, noiseAlpha: 1.75 };

test.each<[string, Variant, Variant, Record<string, number>, number]>([
  ["dry gauges", { unused: true, errors: true }, {}, {}, 1e-4],
  ["stable noise with dry gauges", { unused: true }, { noise: "stable" }, WIDE, 0.01],
  [
    "skewed noise on replicates",
    { replicates: 2, errors: true },
    { noise: "skewed-stable" },
    { ...WIDE, noiseSkew: 0.3 },
    0.01,
  ],
])("the gradient for %s matches differences of the evidence", (_, variant, changes, theta, tolerance) => {
  const { model, state } = problem(variant, changes, theta);
  const evidence = settleNow(model, state, TIGHT);
  expect(evidence.settled).toBe(true);
  const { gradient } = evidenceSlopes(model, evidence);
  for (const [name, value] of Object.entries(state.theta)) {
    const at = (shift: number) =>
      settleNow(model, { ...state, theta: { ...state.theta, [name]: value + shift } }, TIGHT).logLikelihood;
    expect(Math.abs(gradient[name] - (at(1e-3) - at(-1e-3)) / 2e-3), name).toBeLessThan(tolerance);
  }
});

test("sweeps that cannot reach their tolerance stop, and say so", () => {
  const { model, state } = problem({}, { noise: "stable" }, { noiseAlpha: 1.2 });
  expect(settleNow(model, state, 0).settled).toBe(false);
});
