import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { fitModel } from "../../src/api/model/index.js";
import { fit } from "../../src/index.js";
import { sum } from "../../src/numeric/statistics.js";
import { fieldCovariance } from "../model/dense-model.js";

const mesh = buildMesh({ points: Float64Array.of(0, 0, 10, 0, 10, 10, 0, 10), edge: 2.5, buffer: 4 });
const tail = (value: number) => ({ value, probability: 0.05 });
const field = { kind: "matern", mesh, range: tail(1), sigma: tail(3) } as const;
const gauges = Array.from({ length: 30 }, (_, i) => ({
  at: [((i * 37) % 101) / 10.1, ((i * 61) % 103) / 10.3] as const,
  value: Math.sin(i * i),
}));
const normal = {
  logDensity: ({ value }, eta: number) => -2 * (value - eta) ** 2 - Math.log(0.5 * Math.sqrt(2 * Math.PI)),
};

test("gauges and an area's average have the dense Gaussian likelihood and posterior", async () => {
  const square = {
    over: [
      [2, 2],
      [2, 7],
      [8, 7],
      [8, 2],
    ] as const,
    value: 1.2,
  };
  const observations = [...gauges.slice(0, 8), square];
  const posterior = await fitModel({
    observations,
    components: [field],
    likelihood: normal,
    fix: { range: 6, sigmaField: 0.8 },
  });
  const inside = Array.from({ length: 270 }, (_, k) => [2 + ((k % 18) + 0.5) / 3, 2 + (Math.floor(k / 18) + 0.5) / 3]);
  const points = Float64Array.from([...gauges.slice(0, 8).map(({ at }) => at), ...inside].flat());
  const theta = { logKappa: Math.log(Math.sqrt(8) / 6), v1: 0, v2: 0, logSigmaField: Math.log(0.8) };
  const averaging = new Matrix(
    observations.map((_, i) => Array.from({ length: 278 }, (_, j) => (i < 8 ? Number(i === j) : Number(j >= 8) / 270))),
  );
  const prior = averaging
    .mmul(fieldCovariance(mesh, "", { theta }, points))
    .mmul(averaging.transpose())
    .add(100);
  const factor = new CholeskyDecomposition(Matrix.add(prior, prior.transpose()).div(2).add(Matrix.eye(9).mul(0.25)));
  const values = Matrix.columnVector(observations.map(({ value }) => value));
  const expected =
    -4.5 * Math.log(2 * Math.PI) -
    sum(factor.lowerTriangularMatrix.diag().map(Math.log)) -
    values.dot(factor.solve(values)) / 2;
  expect(posterior.logLikelihood).toBeCloseTo(expected, 1.7);
  const { mean, sd } = await posterior.predict([square, { at: [500, 500] }]);
  expect(mean[0]).toBeCloseTo(prior.mmul(factor.solve(values)).get(8, 0), 2);
  expect(sd[0] ** 2).toBeCloseTo(Matrix.sub(prior, prior.mmul(factor.solve(prior))).get(8, 8), 3);
  expect([mean[1], sd[1]]).toEqual([Number.NaN, Number.NaN]);
});

test("a likelihood of one's own, with a parameter and an effect, gives what the built-in one does", async () => {
  const observations = gauges.map(({ at, value }, i) => ({
    at,
    value: value + (i % 3),
    groups: { site: i % 3 },
    covariates: [i],
  }));
  const own = await fitModel({
    observations,
    components: [field, { kind: "effect", name: "site", sigma: tail(3) }],
    likelihood: {
      parameters: { sd: { between: [0.1, 3] } },
      logDensity: ({ value }, eta, { sd }) => -0.5 * ((value - eta) / sd) ** 2 - Math.log(sd),
    },
    fix: { range: 6, sigmaField: 0.3, "site.sigma": 1 },
  });
  const rows = observations.map(({ at: [x, y], value }, i) => ({ x, y, value, site: i % 3, z: i }));
  const fix = { range: 6, sigmaField: 0.3, "effect:site.sigma": 1 };
  const builtIn = await fit(rows, {
    value: "value",
    mesh,
    isotropic: true,
    effects: ["site"],
    covariates: ["z"],
    fix,
    method: "mode",
    threads: 1,
  });
  expect(own.converged).toBe(true);
  expect(own.parameters.sd.estimate).toBeCloseTo(builtIn.parameters.sigmaNoise.estimate, 1.5);
  expect(own.coefficients[1].estimate).toBeCloseTo(builtIn.coefficients.z.estimate, 3);
});

test("a misspelt name, a clash of names and a density that is not finite are refused", async () => {
  const options = { observations: gauges, components: [field], likelihood: normal };
  await expect(fitModel({ ...options, fix: { rnage: 3 } as never })).rejects.toThrow(/rnage/);
  await expect(fitModel({ ...options, components: [field, field] })).rejects.toThrow(/Two parts/);
  await expect(fitModel({ ...options, likelihood: { logDensity: (_, eta) => Math.log(eta) } })).rejects.toThrow(
    /observation 1/,
  );
});

test("narrow logistic errors about a flat field have the scale that made them", async () => {
  const observations = gauges.map(({ at }, i) => ({ at, value: 0.05 * Math.log((i + 0.5) / (29.5 - i)) }));
  const { converged, parameters } = await fitModel({
    observations,
    components: [field],
    likelihood: {
      parameters: { scale: { between: [0.005, 1], start: 0.3 } },
      logDensity: ({ value }, eta, { scale }) =>
        -Math.log(scale) - Math.abs(value - eta) / scale - 2 * Math.log1p(Math.exp(-Math.abs(value - eta) / scale)),
    },
    fix: { range: 6, sigmaField: 0.01 },
  });
  expect(converged).toBe(true);
  expect(parameters.scale.estimate).toBeCloseTo(0.05, 2);
});
