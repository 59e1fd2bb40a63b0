import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { averageInformation, fieldGradient, replicateScaleGradient } from "../../src/model/system/derivatives.js";
import { matrix, sandwichDiagonal, timesTransposed } from "../../src/model/time/matrix.js";
import { Random } from "../../src/numeric/random.js";
import { etaAt } from "../../src/predict/mesh-moments.js";
import { Predictor } from "../../src/predict/predictor.js";
import { withPeriods } from "../../src/predict/time/added-periods.js";
import { randomPoints } from "../model/problems.js";
import { denseInTime, type TimeVariant, timeProblem } from "./dense-time.js";

const BOTH = ["field", "station"];
const VARIANTS: [string, TimeVariant][] = [
  [
    "independent periods with what lasts, levels and spreads",
    { model: "independent", lasting: BOTH, levels: true, spreads: true },
  ],
  ["independent periods at scattered places", { model: "independent", lasting: ["field"], scattered: true }],
  ["an autoregression", { model: "ar1" }],
  [
    "an autoregression with what lasts, levels and spreads",
    { model: "ar1", lasting: BOTH, levels: true, spreads: true },
  ],
  ["an autoregression at scattered places", { model: "ar1", lasting: BOTH, scattered: true }],
  ["a random walk with effects of stations", { model: "random-walk", lasting: ["station"] }],
];

function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, digits = 6) {
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...Array.from(actual, (value, i) => Math.abs(value - expected[i])))).toBeCloseTo(0, digits);
}

test("dense products agree with a library's at every shape of the rim", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 40; trial++) {
    const [rows, columns, length] = [0, 1, 2].map(() => 1 + random.integer(trial < 38 ? 11 : 190));
    const [a, b] = [rows, columns].map((count) => matrix(count, length, random.normals(count * length)));
    const [ownA, ownB] = [a, b].map((own) => Matrix.from1DArray(own.rows, length, own.values));
    const gram = ownA.mmul(ownA.transpose());
    const apart = (values: Float64Array, other: Matrix) =>
      Matrix.from1DArray(other.rows, other.columns, values).sub(other).abs().max();
    expect(apart(timesTransposed(a, b).values, ownA.mmul(ownB.transpose()))).toBeLessThan(1e-11);
    expect(apart(timesTransposed(a, a, "symmetric").values, gram)).toBeLessThan(1e-11);
    const inner = ownB.transpose().mmul(ownB);
    const diagonal = sandwichDiagonal(a, matrix(length, length, Float64Array.from(inner.to1DArray())));
    expectClose(diagonal, ownA.mmul(inner).mmul(ownA.transpose()).diag());
  }
});

describe.each(VARIANTS)("%s", (_, variant) => {
  const { data, state } = timeProblem(variant);
  const routes = variant.model === "independent" ? (["independent", "chain"] as const) : (["chain"] as const);
  const options = routes.flatMap((timeRoute) => [{ timeRoute }, { timeRoute, keptBytes: 0 }]);

  test("each route has the likelihood and the laws of dense algebra, with or without memory for its factors", () => {
    const dense = denseInTime(data, state);
    for (const own of options) {
      const model = new SpatialModel(data, own);
      const posterior = model.condition(state, { variances: true });
      expect(posterior.logLikelihood).toBeCloseTo(dense.logLikelihood, 6);
      expectClose(posterior.marginals().mean, dense.mean);
      expectClose(posterior.marginals().variance, dense.covariance.diag());
      const row = data.values.length - 1;
      const one = model.system.condition(model.moveTo(state), { variances: true, rows: [row] }).marginals();
      expectClose([one.mean[row], one.variance[row]], [dense.mean[row], dense.covariance.get(row, row)]);
    }
  });

  test("the gradient is the likelihood's, and the routes have one information", () => {
    const model = new SpatialModel(data);
    const slope = (moved: (step: number) => typeof state) =>
      (model.logLikelihood(moved(1e-4)) - model.logLikelihood(moved(-1e-4))) / 2e-4;
    const informations = options.map((own) => {
      const posterior = new SpatialModel(data, own).condition(state, { variances: true });
      const gradient = fieldGradient(posterior);
      expect(Object.keys(gradient).length).toBe(Object.keys(state.theta).length - 1);
      for (const [name, value] of Object.entries(gradient))
        expect(value, name).toBeCloseTo(
          slope((step) => ({ ...state, theta: { ...state.theta, [name]: state.theta[name] + step } })),
          4,
        );
      return averageInformation(posterior).values;
    });
    for (const information of informations) expectClose(information, informations[0], 5);
  });

  test("the directions are the slopes of the covariance", () => {
    // The fitted η is y − Dα, and it moves with θ by what the fields and coefficients leave of the direction.
    const held = (theta: typeof state.theta) => {
      const model = new SpatialModel(data);
      return model.system.condition({ ...model.moveTo({ ...state, theta }) }, { variances: true });
    };
    const posterior = held(state.theta);
    const { names, values } = averageInformation(posterior);
    const { precision } = posterior.conditions;
    for (const [j, name] of names.entries()) {
      const [less, more] = [-1e-4, 1e-4].map(
        (step) => held({ ...state.theta, [name]: state.theta[name] + step }).marginals().mean,
      );
      const direction = posterior.joined.directions()[j];
      const product = direction.reduce((total, own, i) => total + (own * precision[i] * (more[i] - less[i])) / 2e-4, 0);
      expect(values[j * (names.length + 1)], name).toBeCloseTo(product / 2, 4);
    }
  });

  test("predictions and joint draws, at fitted times and at new ones, are those of dense algebra", async () => {
    const regression = { trend: false, centres: [0], spreads: [1] };
    const fitted = { data, regression, states: [{ ...state, weight: 1 }] };
    const source = variant.levels ? fitted : withPeriods(fitted, [10, 3, -2]);
    const periods = variant.levels ? [1, 2, 5] : [8, 2, 7, 6];
    const points = Float64Array.from([...randomPoints(2, new Random(5)), ...data.points.subarray(0, 2)]);
    const rows = {
      points,
      covariates: Float64Array.of(0.3, -1, 2),
      extra: { station: Float64Array.of(-1, -1, data.extra.station[0]) },
    };
    const predictor = new Predictor(source, { threads: 1 }, rows);
    const places = predictor.places(rows);
    const repeated = (values: Float64Array) => Float64Array.from(periods.flatMap(() => [...values]));
    const targets = {
      points: repeated(points),
      design: repeated(places.design),
      station: repeated(rows.extra.station),
      replicate: periods.flatMap((r) => [r, r, r]),
    };
    const dense = denseInTime(source.data, state, targets);
    const [first, last] = [data.values.length, dense.mean.length - 1];
    const [mean, covariance] = [dense.mean.slice(first), dense.covariance.subMatrix(first, last, first, last)];
    const count = 1500;
    const [drawn, apart] = [0, 1].map(() => Matrix.zeros(count, mean.length));
    for (const [k, replicate] of periods.entries()) {
      for (const mixOnMesh of [false, true]) {
        const { overall } = (await predictor.laws(places, replicate, mixOnMesh)).eta;
        expectClose(overall.mean, mean.slice(3 * k, 3 * k + 3), 5);
        expectClose(overall.variance, covariance.diag().slice(3 * k, 3 * k + 3), 5);
      }
      for await (const { index, field, coefficients } of predictor.draws(count, replicate))
        for (let i = 0; i < 3; i++)
          drawn.set(index, 3 * k + i, etaAt(places, i, field, coefficients) - mean[3 * k + i]);
      if (variant.model !== "independent") continue;
      for await (const { index, eta } of predictor.draws(count, replicate, places))
        for (let i = 0; i < 3; i++) apart.set(index, 3 * k + i, eta[i] - mean[3 * k + i]);
    }
    const sds = covariance.diag().map(Math.sqrt);
    const errorsOf = (own: Matrix) =>
      own.transpose().mmul(own).div(count).sub(covariance).divRowVector(sds).divColumnVector(sds).abs();
    expect(errorsOf(drawn).max()).toBeLessThan(4 * Math.sqrt(2 / count));
    for (let i = 0; variant.model === "independent" && i < 3; i++) {
      const own = periods.map((_, k) => 3 * k + i);
      expect(errorsOf(apart).selection(own, own).max()).toBeLessThan(4 * Math.sqrt(2 / count));
    }
  });
});

test("the spreads' slopes are those of the likelihood", () => {
  const { data, state } = timeProblem(VARIANTS[3][1]);
  const model = new SpatialModel(data);
  const posterior = model.condition(state, { variances: true });
  const slopes = Array.from(state.latents.spreads, (_, r) => replicateScaleGradient(posterior, r));
  for (const [r, slope] of slopes.entries()) {
    const [less, more] = [-1e-4, 1e-4].map((step) => {
      const conditions = model.moveTo(state);
      conditions.fieldVariance[r] *= Math.exp(2 * step);
      return model.system.logLikelihood(conditions);
    });
    expect(slope).toBeCloseTo((more - less) / 2e-4, 4);
  }
});

test("with dry gauges, the gradient is that of the settled evidence", () => {
  const { data, state } = timeProblem({ model: "ar1", lasting: BOTH });
  const dry = Uint8Array.from(data.values, (value) => (value < -0.3 ? 1 : 0));
  const model = new SpatialModel({ ...data, dry, values: data.values.map((value) => Math.max(value, -0.3)) });
  const sites = { precision: Float64Array.from(dry), values: data.values.slice() };
  const at = (theta: typeof state.theta) => settleNow(model, { theta, sites }, 1e-7);
  for (const [name, slope] of Object.entries(evidenceSlopes(model, at(state.theta)).gradient)) {
    const [less, more] = [-1e-3, 1e-3].map(
      (step) => at({ ...state.theta, [name]: state.theta[name] + step }).logLikelihood,
    );
    expect(slope, name).toBeCloseTo((more - less) / 2e-3, 2);
  }
});
