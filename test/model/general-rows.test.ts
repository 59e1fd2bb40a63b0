import { determinant, inverse, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { StationaryOperator } from "../../src/model/latent/operator.js";
import { SpdePrior } from "../../src/model/latent/spde-prior.js";
import { type ModelState, meshesOf } from "../../src/model/model-data.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { fieldGradient } from "../../src/model/system/derivatives.js";
import { evenRows } from "../../src/model/system/sparse-rows.js";
import { GaussianSystem } from "../../src/model/system/system.js";
import { Random } from "../../src/numeric/random.js";
import { fieldCovariance, largestGap } from "./dense-model.js";
import { randomPoints, smallProblem } from "./problems.js";

const [ROWS, POINTS_PER_ROW] = [12, 4];
const points = randomPoints(ROWS * POINTS_PER_ROW, new Random(2, "footprints"));
// The first two points of each row are close, so that they share vertices.
for (let i = 0; i < ROWS; i++) points.set([points[8 * i] * 0.99, points[8 * i + 1]], 8 * i + 2);
const SHARES = [0.1, 0.2, 0.3, 0.4];
const averaging = new Matrix(ROWS, ROWS * POINTS_PER_ROW);
for (let p = 0; p < averaging.columns; p++)
  averaging.set(Math.floor(p / POINTS_PER_ROW), p, SHARES[p % POINTS_PER_ROW]);

describe.each([1, 3])("rows that average several points, with %i fields", (scales) => {
  const { data, state } = smallProblem({ scales });
  const values = data.values.slice(0, ROWS);
  const noise = 0.2;
  /** Cov(η), where the intercept has the prior N(0, 1). */
  const covarianceAt = (at: ModelState) =>
    data.spec.components
      .map(({ mesh, name }) => averaging.mmul(fieldCovariance(mesh, name, at, points)).mmul(averaging.transpose()))
      .reduce((total, part) => total.add(part), Matrix.ones(ROWS, ROWS));
  const y = Matrix.columnVector([...values]);
  function denseLogLikelihood(at: ModelState) {
    const total = covarianceAt(at).add(Matrix.eye(ROWS).mul(noise));
    return -(Math.log(determinant(total)) + y.dot(inverse(total).mmul(y)) + ROWS * Math.log(2 * Math.PI)) / 2;
  }

  it.each(["sparse", "dense"] as const)("match dense algebra by the %s route", (route) => {
    const model = new SpatialModel(data);
    model.moveTo(state);
    const atPoints = model.rowsAt({ points });
    const width = 3 * scales;
    const basis = {
      ...evenRows(ROWS, POINTS_PER_ROW * width),
      column: atPoints.column,
      weight: atPoints.weight.map((weight, a) => weight * SHARES[Math.floor(a / width) % POINTS_PER_ROW]),
    };
    const layout = {
      basis,
      design: new Float64Array(ROWS).fill(1),
      columns: 1,
      replicates: [{ rows: Int32Array.from(values.keys()), coefficients: Int32Array.of(0) }],
      coefficientPrior: { mean: Float64Array.of(0), precision: Float64Array.of(1), logDeterminant: 0 },
    };
    const conditions = { precision: values.map(() => 1 / noise), values };
    const posterior = new GaussianSystem(model.priors, layout, { route }).condition(conditions, { variances: true });
    expect(posterior.logLikelihood).toBeCloseTo(denseLogLikelihood(state), 8);

    const prior = covarianceAt(state);
    const gain = prior.mmul(inverse(Matrix.add(prior, Matrix.eye(ROWS).mul(noise))));
    expect(largestGap(posterior.marginals().mean, gain.mmul(y).to1DArray())).toBeLessThan(1e-9);
    expect(largestGap(posterior.marginals().variance, Matrix.sub(prior, gain.mmul(prior)).diag())).toBeLessThan(1e-9);
    const gradient = fieldGradient(posterior);
    for (const name of ["logKappa", "v2", ...(scales === 3 ? ["third.v1", "broad.logSigmaField"] : [])]) {
      const at = (by: number) => denseLogLikelihood({ theta: { ...state.theta, [name]: state.theta[name] + by } });
      expect(gradient[name], name).toBeCloseTo((at(1e-4) - at(-1e-4)) / 2e-4, 5);
    }
  });
});

it("adds up the slopes of priors that share a parameter", () => {
  const { data, state } = smallProblem({ scales: 2 });
  const names = ["logKappa", "v1", "v2"];
  const priors = meshesOf(data.spec).map(
    (mesh) => new SpdePrior(new StationaryOperator(mesh, names), "logSigmaField", 1),
  );
  const model = new SpatialModel(data);
  const system = new GaussianSystem(priors, model.system.layout);
  const posteriorAt = (logKappa: number) => {
    for (const prior of priors) prior.update({ ...state.theta, logKappa });
    return system.condition(model.moveTo(state), { variances: true });
  };
  const slope = (posteriorAt(1e-4).logLikelihood - posteriorAt(-1e-4).logLikelihood) / 2e-4;
  expect(fieldGradient(posteriorAt(0)).logKappa).toBeCloseTo(slope, 5);
});
