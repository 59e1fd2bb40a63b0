import { inverse, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { precisionAnalysisOf } from "../../src/model/latent/mesh-structure.js";
import { type ModelState, meshesOf } from "../../src/model/model-data.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { averageInformation, fieldGradient, replicateScaleGradient } from "../../src/model/system/derivatives.js";
import { jointAnalysis } from "../../src/model/system/joint-pattern.js";
import { denseModel, largestGap } from "./dense-model.js";
import { smallProblem, VARIANTS } from "./problems.js";

const ROUTES = ["sparse", "dense"] as const;
const STEP = 1e-4;

function moved(state: ModelState, name: string, by: number): ModelState {
  return { ...state, theta: { ...state.theta, [name]: state.theta[name] + by } };
}

describe.each([...VARIANTS, ["driving variances", { driven: true }] as const])("%s", (_, variant) => {
  const { data, state } = smallProblem(variant);
  const dense = denseModel(data, state);
  const rows = [...data.values.keys()];

  it.each(ROUTES)("has the dense likelihood by the %s route, whatever came before", (route) => {
    const model = new SpatialModel(data, { route });
    const others = Object.keys(state.theta).map((name) => moved(state, name, 0.3));
    for (const before of [...others, { theta: state.theta }]) {
      model.logLikelihood(before);
      expect(model.logLikelihood(state)).toBeCloseTo(dense.logLikelihood, 8);
    }
    expect(model.condition(state, { variances: true }).logLikelihood).toBeCloseTo(dense.logLikelihood, 8);
  });

  it.each(ROUTES)("has the dense marginals and leave-one-out laws by the %s route", (route) => {
    const posterior = new SpatialModel(data, { route }).condition(state, { variances: true });
    const whole = dense.given(rows);
    expect(largestGap(posterior.marginals().mean, whole.mean)).toBeLessThan(1e-9);
    expect(largestGap(posterior.marginals().variance, whole.covariance.diag())).toBeLessThan(1e-9);
    const leftOut = rows.map((i) =>
      dense.given(
        [i],
        dense.used.filter((row) => row !== i),
      ),
    );
    const { mean, variance } = posterior.leaveOneOut();
    expect(
      largestGap(
        mean,
        leftOut.map((law) => law.mean[0]),
      ),
    ).toBeLessThan(1e-8);
    expect(
      largestGap(
        variance,
        leftOut.map((law) => law.covariance.get(0, 0)),
      ),
    ).toBeLessThan(1e-8);
  });
});

describe.each(VARIANTS)("derivatives with %s", (_, variant) => {
  const { data, state } = smallProblem(variant);
  const dense = denseModel(data, state);
  const names = Object.keys(state.theta);
  const sides = Object.fromEntries(
    names.map((name) => [name, [STEP, -STEP].map((by) => denseModel(data, moved(state, name, by)))]),
  );

  it.each(ROUTES)("match differences of the dense likelihood by the %s route", (route) => {
    const model = new SpatialModel(data, { route });
    model.logLikelihood(moved(state, "logSigmaField", 0.2));
    const gradient = fieldGradient(model.condition(state, { variances: true }));
    expect(Object.keys(gradient)).toHaveLength(names.length - 1);
    for (const [name, slope] of Object.entries(gradient)) {
      const [above, below] = sides[name];
      expect(slope, name).toBeCloseTo((above.logLikelihood - below.logLikelihood) / (2 * STEP), 5);
    }
  });

  it.each(ROUTES)("give the average information ½ αᵀ ∂Σ Σ⁻¹ ∂Σ α by the %s route", (route) => {
    const posterior = new SpatialModel(data, { route }).condition(state, { variances: true });
    const noiseSlope = data.values.map(() => 2 * Math.exp(2 * state.theta.logSigmaNoise));
    const information = averageInformation(posterior, { logSigmaNoise: noiseSlope });
    const directions = new Matrix(
      information.names.map((name) =>
        Matrix.sub(sides[name][0].total, sides[name][1].total)
          .div(2 * STEP)
          .mmul(dense.whitened)
          .to1DArray(),
      ),
    );
    const expected = directions.mmul(inverse(dense.total)).mmul(directions.transpose()).div(2);
    expect(largestGap(information.values, expected.to1DArray())).toBeLessThan(1e-5);
  });
});

it.each(ROUTES)("gives the slope for one replicate's field alone by the %s route", (route) => {
  const { data, state } = smallProblem({ replicates: 3, fieldMixing: true });
  const scaled = (by: number) =>
    denseModel(data, {
      ...state,
      latents: { mixing: state.latents.mixing.map((a, r) => (r === 1 ? a * Math.exp(2 * by) : a)) },
    });
  const posterior = new SpatialModel(data, { route }).condition(state, { variances: true });
  const expected = (scaled(STEP).logLikelihood - scaled(-STEP).logLikelihood) / (2 * STEP);
  expect(replicateScaleGradient(posterior, 1)).toBeCloseTo(expected, 6);
});

it("shares one analysis, and nothing else, between models on one mesh", () => {
  const { data, state } = smallProblem({});
  const [first, second] = [0, 1].map(() => new SpatialModel(data, { route: "sparse" }));
  expect(first.system.sparse.joint.pattern).toBe(second.system.sparse.joint.pattern);
  expect(jointAnalysis(first.system.sparse.joint, first.priors)).toBe(precisionAnalysisOf(meshesOf(data.spec)[0]));
  const posterior = first.condition(state, { variances: true });
  const before = fieldGradient(posterior);
  second.logLikelihood(moved(state, "logKappa", 1));
  expect(fieldGradient(posterior)).toEqual(before);
});

it.each(ROUTES)("works again after parameters that cannot be computed, by the %s route", (route) => {
  const { data, state } = smallProblem({});
  const model = new SpatialModel(data, { route });
  const expected = model.logLikelihood(state);
  for (const name of ["logKappa", "logSigmaField", "logSigmaNoise"]) {
    expect(() => model.logLikelihood(moved(state, name, Number.NaN))).toThrow(
      expect.objectContaining({ code: "not-positive-definite" }),
    );
    expect(model.logLikelihood(state)).toBeCloseTo(expected, 10);
  }
});

it.each([1e-10, 1e-4, 1e4])("gives the same left-out laws by both routes with some precisions of %d", (extreme) => {
  const { data, state } = smallProblem({ unused: true });
  const sites = { precision: data.values.map(() => extreme), values: data.values };
  const [sparse, dense] = ROUTES.map((route) =>
    new SpatialModel(data, { route }).condition({ ...state, sites }, { variances: true }).leaveOneOut(),
  );
  expect(largestGap(sparse.mean, dense.mean)).toBeLessThan(1e-5);
  expect(largestGap(sparse.variance, dense.variance)).toBeLessThan(1e-5);
});

it.each(ROUTES)("gives the same bits whatever was computed before, by the %s route", (route) => {
  const { data, state } = smallProblem({ replicates: 3, samePlaces: true });
  const used = new SpatialModel(data, { route });
  const scaled = moved(moved(state, "logSigmaField", 0.37), "logSigmaNoise", 0.37);
  used.logLikelihood(state);
  expect(used.logLikelihood(scaled)).toBe(new SpatialModel(data, { route }).logLikelihood(scaled));
  used.release();
  expect(used.logLikelihood(scaled)).toBeCloseTo(denseModel(data, scaled).logLikelihood, 8);
});

// 1 − wV is of the order of the noise's variance, and the sparse route computes it with an error that grows as w does.
it.each([
  ["sparse", 1e-3],
  ["dense", 1e-4],
] as const)("keeps the left-out means of the %s route with a noise of %d", (route, sigma) => {
  const { data, state } = smallProblem({});
  const quiet = { theta: { ...state.theta, logSigmaNoise: Math.log(sigma) } };
  const { given, used } = denseModel(data, quiet);
  const expected = used.map((i) => given([i], used.toSpliced(i, 1)).mean[0]);
  const { mean } = new SpatialModel(data, { route }).condition(quiet, { variances: true }).leaveOneOut();
  expect(largestGap(mean, expected)).toBeLessThan(1e-3);
});
