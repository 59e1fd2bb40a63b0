import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import { smoothBasis } from "../../src/model/latent/smooth-basis.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { jointInformation, weightGradient } from "../../src/model/variation/derivatives.js";
import { ASPECTS, weightsOf } from "../../src/model/variation/spec.js";
import { nudged } from "../../src/numeric/differences.js";
import { Random } from "../../src/numeric/random.js";
import { smallProblem, type Variant } from "./problems.js";

const TIGHT = 1e-9;
const STEP = 1e-4;

/** Every parameter varies in space, by two modes, and with the covariate. */
function varyingProblem(variant: Variant) {
  const small = smallProblem(variant);
  const sources = [smoothBasis(small.data.points, 6, 2), { column: 1, lowest: -0.4, highest: 0.5 }];
  const variation = { sources, terms: ASPECTS.flatMap((aspect) => [0, 1].map((source) => ({ aspect, source }))) };
  const [main, ...others] = small.data.spec.components;
  const components = [{ ...main, belowMesh: true }, ...others];
  const data = { ...small.data, spec: { ...small.data.spec, components, variation } };
  const model = new SpatialModel(data);
  const state = {
    theta: { ...small.state.theta, ...(variant.noise && { noiseAlpha: 1.9, logSigmaNoise: 0.3 }) },
    variation: new Random(3).normals(weightsOf(variation).length).map((weight) => 0.4 * weight),
    ...(model.hasSites && { sites: { precision: data.values.map(() => 1), values: data.values } }),
  };
  return { data, model, state };
}

/** The readings' covariance with the coefficients integrated out, from the model's prior alone. */
function covarianceOf(model, state) {
  const { precision } = model.moveTo(state);
  const { basis, design, coefficientPrior } = model.system.layout;
  const [prior] = model.priors;
  const { size } = prior.pattern;
  const loads = new Float64Array(size * basis.count);
  basis.weight.forEach((weight, a) => {
    loads[Math.floor(a / 3) * size + basis.column[a]] += weight;
  });
  const rows = Matrix.from1DArray(basis.count, 2, design);
  const vague = inverse(Matrix.from1DArray(2, 2, coefficientPrior.precision));
  return Matrix.from1DArray(basis.count, basis.count, prior.shapeCovariances(loads))
    .mul(prior.variance)
    .add(Matrix.diag([...precision].map((own) => 1 / own)))
    .add(rows.mmul(vague).mmul(rows.transpose()));
}

describe("parameters that vary", () => {
  test.each<[string, Variant]>([
    ["one field", {}],
    ["dry gauges and known errors", { unused: true, errors: true }],
    ["another smoothness", { smoothness: 0.6 }],
    ["stable noise", { noise: "stable" }],
    ["replicates with free levels", { replicates: 3, freeLevel: true }],
    ["a second field and effects, with replicates", { scales: 2, groups: 4, replicates: 2 }],
  ])("have the gradient that differences give: %s", (_, variant) => {
    const { model, state } = varyingProblem(variant);
    const evidence = settleNow(model, state, TIGHT);
    const [byWeight, { gradient }] = [weightGradient(model, evidence), evidenceSlopes(model, evidence)];
    const difference = (moved) => {
      const [above, below] = [STEP, -STEP].map(
        (step) => settleNow(model, { ...evidence.state, ...moved(step) }, TIGHT).logLikelihood,
      );
      return (above - below) / (2 * STEP);
    };
    for (const [k, slope] of byWeight.entries())
      expect(slope).toBeCloseTo(
        difference((step) => ({ variation: nudged(state.variation, k, step) })),
        4,
      );
    for (const [name, value] of Object.entries(state.theta))
      expect(gradient[name]).toBeCloseTo(
        difference((step) => ({ theta: { ...state.theta, [name]: value + step } })),
        3,
      );
  });

  test.each([{}, { smoothness: 1.4, holdsSmoothness: true }])(
    "have the average information of the dense covariance: %o",
    (variant) => {
      const { data, model, state } = varyingProblem(variant);
      const { names, values } = jointInformation(model, settleNow(model, state, TIGHT));
      const precision = inverse(covarianceOf(model, state));
      const [level, slope] = data.coefficientPrior.mean;
      const centred = Matrix.columnVector(
        [...data.values].map((value, i) => value - level - slope * data.design[2 * i + 1]),
      );
      const moves = [
        ...names.map((name) => (step) => ({ theta: { ...state.theta, [name]: state.theta[name] + step } })),
        ...[...state.variation.keys()].map((k) => (step) => ({ variation: nudged(state.variation, k, step) })),
      ];
      const directions = moves.map((moved) => {
        const [above, below] = [STEP, -STEP].map((step) => covarianceOf(model, { ...state, ...moved(step) }));
        return above
          .sub(below)
          .div(2 * STEP)
          .mmul(precision)
          .mmul(centred);
      });
      const dense = directions.flatMap((left) => directions.map((right) => left.dot(precision.mmul(right)) / 2));
      for (const [p, value] of dense.entries()) expect(values[p]).toBeCloseTo(value, 4);
    },
  );

  test("are the constant model at weights of 0", () => {
    const { data, model, state } = varyingProblem({});
    const constant = new SpatialModel({ ...data, spec: { ...data.spec, variation: undefined } });
    model.logLikelihood(state);
    expect(model.logLikelihood({ ...state, variation: state.variation.map(() => 0) })).toBeCloseTo(
      constant.logLikelihood({ theta: state.theta }),
      9,
    );
  });
});
