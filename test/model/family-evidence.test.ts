import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import { laplace, laplaceSlopes } from "../../src/inference/evidence/laplace.js";
import { climb, finishMode } from "../../src/inference/mode/mode.js";
import { ParameterSpace } from "../../src/inference/parameters/parameter-space.js";
import { firstState } from "../../src/inference/parameters/start.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { Random } from "../../src/numeric/random.js";
import { logGamma, logSumExp } from "../../src/numeric/special.js";
import { sum } from "../../src/numeric/statistics.js";
import { denseModel } from "./dense-model.js";
import { smallProblem } from "./problems.js";

const likelihood = { kind: "family", family: "poisson", part: 0, centre: 1.5 };
const logPoisson = (count: number, x: number) => count * x - Math.exp(x) - logGamma(count + 1);

function countProblem() {
  const small = smallProblem({ groups: 3 });
  const values = small.data.values.map((z, i) => (i === 0 ? 400 : Math.floor(Math.exp(1 + z) - 0.7 + 0.7 * (i % 2))));
  const data = {
    ...small.data,
    values: values.map((count) => Math.max(count, 0)),
    spec: { ...small.data.spec, likelihood },
  };
  const { logSigmaNoise: _, ...theta } = small.state.theta;
  return {
    data,
    dense: denseModel(small.data, small.state),
    start: { ...firstState(data, { diameter: 14, spread: 1 }), theta },
  };
}

test("the evidence and the posterior of counts are those of dense importance sampling", () => {
  const { data, dense, start } = countProblem();
  const evidence = settleNow(new SpatialModel(data), start, 1e-7);
  const counts = [...data.values];
  const precision = inverse(dense.covariance);
  const prior = Matrix.columnVector(dense.mean.map((value) => value + likelihood.centre));
  // The proposal is Laplace's approximation, by dense Newton steps.
  let peak = Matrix.columnVector(counts.map((count) => Math.log(count + 0.5)));
  const curvatureAt = (x: Matrix) => Matrix.add(precision, Matrix.diag(x.to1DArray().map(Math.exp)));
  for (let step = 0; step < 50; step++) {
    const slope = Matrix.columnVector(counts)
      .sub(Matrix.exp(peak))
      .sub(precision.mmul(Matrix.sub(peak, prior)));
    peak = inverse(curvatureAt(peak)).mmul(slope).add(peak);
  }
  const rootOf = (matrix: Matrix) =>
    new CholeskyDecomposition(Matrix.add(matrix, matrix.transpose()).div(2)).lowerTriangularMatrix;
  const root = rootOf(inverse(curvatureAt(peak)));
  const logScale = sum(root.diag().map(Math.log)) + sum(rootOf(precision).diag().map(Math.log));
  const random = new Random(1, "counts");
  const draws = Array.from({ length: 20_000 }, () => {
    const z = Matrix.columnVector([...random.normals(counts.length)]);
    const x = root.mmul(z).add(peak);
    const gap = Matrix.sub(x, prior);
    const logWeight =
      sum(counts.map((count, i) => logPoisson(count, x.get(i, 0)))) + (z.dot(z) - gap.dot(precision.mmul(gap))) / 2;
    return { x: x.to1DArray(), logWeight: logWeight + logScale };
  });
  const logTotal = logSumExp(draws.map(({ logWeight }) => logWeight));
  expect(Math.abs(evidence.logLikelihood - logTotal + Math.log(draws.length))).toBeLessThan(0.03);
  const { mean, variance } = evidence.posterior.marginals();
  for (const i of counts.keys()) {
    const moment = (f: (x: number) => number) =>
      sum(draws.map(({ x, logWeight }) => Math.exp(logWeight - logTotal) * f(x[i])));
    const centre = moment((x) => x);
    const sd = Math.sqrt(moment((x) => (x - centre) ** 2));
    expect(Math.abs(mean[i] + likelihood.centre - centre) / sd).toBeLessThan(0.05);
    expect(Math.abs(Math.sqrt(variance[i]) / sd - 1)).toBeLessThan(0.06);
  }
});

test("the gradient for counts matches differences, and the search climbs to a mode", async () => {
  const { data, start } = countProblem();
  const model = new SpatialModel(data);
  const { gradient } = evidenceSlopes(model, settleNow(model, start, 1e-7));
  expect(Object.keys(gradient).sort()).toEqual(Object.keys(start.theta).sort());
  for (const [name, value] of Object.entries(start.theta)) {
    const at = (by: number) =>
      settleNow(model, { ...start, theta: { ...start.theta, [name]: value + by } }, 1e-7).logLikelihood;
    expect(gradient[name], name).toBeCloseTo((at(1e-3) - at(-1e-3)) / 2e-3, 3);
  }
  const problem = { model, space: new ParameterSpace(data.spec), run: {} };
  const mode = await finishMode(problem, await climb(problem, start, 40), 80);
  expect(mode?.converged).toBe(true);
});

test.each([
  ["poisson", "ml", {}],
  ["negative-binomial", "reml", { replicates: 2, freeLevel: true }],
  ["tweedie", "ml", { groups: 3, replicates: 2 }],
  ["gamma", "reml", { scales: 2 }],
] as const)(
  "the gradient of Laplace's approximation for %s by %s matches differences",
  async (family, criterion, variant) => {
    const small = smallProblem(variant);
    const values = small.data.values.map((z) => (family === "gamma" ? Math.exp(z) : Math.floor(Math.exp(1 + z))));
    const components = small.data.spec.components.map((own, k) =>
      k === 0 && family !== "poisson" ? { ...own, belowMesh: true } : own,
    );
    const spec = { ...small.data.spec, components, likelihood: { ...likelihood, family }, criterion };
    const data = { ...small.data, values, spec };
    const model = new SpatialModel(data);
    const first = firstState(data, { diameter: 14, spread: 1 });
    const { logSigmaNoise: _, ...theta } = { ...first.theta, ...small.state.theta };
    const at = (moved: object) => laplace(model, { ...first, theta: { ...theta, ...moved } }, 1e-5, {});
    const { gradient } = laplaceSlopes(model, await at({}));
    for (const [name, value] of Object.entries<number>(theta)) {
      const [above, below] = [await at({ [name]: value + 1e-3 }), await at({ [name]: value - 1e-3 })];
      expect(gradient[name], name).toBeCloseTo((above.logLikelihood - below.logLikelihood) / 2e-3, 3);
    }
  },
);
