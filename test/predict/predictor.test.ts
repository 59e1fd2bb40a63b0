import { describe, expect, it } from "vitest";
import { Random } from "../../src/numeric/random.js";
import { etaAt } from "../../src/predict/mesh-moments.js";
import { Predictor } from "../../src/predict/predictor.js";
import { denseModel, largestGap } from "../model/dense-model.js";
import { randomPoints, smallProblem, VARIANTS } from "../model/problems.js";

const COUNT = 12;
const random = new Random(3, "targets");
const points = randomPoints(COUNT, random);
const covariates = random.normals(COUNT);
const design = Float64Array.from([...covariates].flatMap((value) => [1, value]));
const extra = { site: Float64Array.from(covariates, (_, i) => i % 4) };
const targets = { points, covariates, extra };
const regression = { trend: false, centres: [0], spreads: [1] };

describe.each(VARIANTS)("%s", (_, variant) => {
  const { data, state } = smallProblem(variant);
  const replicate = data.replicateCount - 1;
  const other = { ...state, theta: { ...state.theta, logKappa: 0.3, v1: -0.4, logSigmaNoise: -0.5 } };
  const states = [
    { ...state, weight: 0.3 },
    { ...other, weight: 0.7 },
  ];
  const [first, second] = states.map((one) => denseModel(data, one, { points, design, replicate, extra }).atTargets());
  const mean = first.mean.map((value, i) => 0.3 * value + 0.7 * second.mean[i]);
  const covariance = (i: number, j: number) =>
    0.3 * first.covariance.get(i, j) +
    0.7 * second.covariance.get(i, j) +
    0.21 * (first.mean[i] - second.mean[i]) * (first.mean[j] - second.mean[j]);
  const mixture = () =>
    new Predictor({ data, regression, states }, { threads: 1 }, variant.groups ? targets : undefined);

  it("predicts the dense law anywhere", async () => {
    const predictor = new Predictor(
      { data, regression, states: [{ ...state, weight: 1 }] },
      { threads: 1 },
      variant.groups ? targets : undefined,
    );
    const {
      eta: { overall },
    } = await predictor.laws(predictor.places(targets), replicate, false);
    expect(largestGap(overall.mean, first.mean)).toBeLessThan(1e-9);
    expect(largestGap(overall.variance, first.covariance.diag())).toBeLessThan(1e-9);
  });

  it.each([true, false])("gives a mixture's moments with mixOnMesh %s", async (mixOnMesh) => {
    const predictor = mixture();
    const {
      eta: { overall, terms },
    } = await predictor.laws(predictor.places(targets), replicate, mixOnMesh);
    // A heavy-tailed field keeps its whole mixture.
    expect(terms).toHaveLength(mixOnMesh && !variant.fieldMixing ? 1 : 2);
    expect(largestGap(overall.mean, mean)).toBeLessThan(1e-9);
    expect(
      largestGap(
        overall.variance,
        mean.map((_, i) => covariance(i, i)),
      ),
    ).toBeLessThan(1e-9);
    expect(overall.sigma[0] ** 2).toBeCloseTo(0.3 * Math.exp(-2) + 0.7 * Math.exp(-1), 12);
  });

  it("draws fields with the mixture's joint covariance", async () => {
    const draws = 3000;
    const predictor = mixture();
    const places = predictor.places(targets);
    const products = new Float64Array(COUNT * COUNT);
    for await (const draw of predictor.draws(draws, replicate)) {
      const gaps = mean.map((centre, i) => etaAt(places, i, draw.field, draw.coefficients) - centre);
      for (let p = 0; p < products.length; p++) products[p] += gaps[p % COUNT] * gaps[Math.floor(p / COUNT)];
    }
    products.forEach((total, p) => {
      const [i, j] = [p % COUNT, Math.floor(p / COUNT)];
      const error = Math.sqrt((covariance(i, i) * covariance(j, j) + covariance(i, j) ** 2) / draws);
      expect(Math.abs(total / draws - covariance(i, j))).toBeLessThan(4.5 * error);
    });
  });
});

it("has no answer outside the mesh or without a covariate, and still answers elsewhere", async () => {
  const { data, state } = smallProblem({});
  const predictor = new Predictor({ data, regression, states: [{ ...state, weight: 1 }] }, { threads: 1 });
  const rows = { points: Float64Array.of(500, 5, 5, 5, 5, 5), covariates: Float64Array.of(0, Number.NaN, 0) };
  const {
    eta: { overall },
  } = await predictor.laws(predictor.places(rows), 0, true);
  expect([...overall.mean].map(Number.isNaN)).toEqual([true, true, false]);
});
