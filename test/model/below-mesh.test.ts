import { expect, test } from "vitest";
import { correlationFunction } from "../../priors/matern.js";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import { type ComponentSpec, meshesOf } from "../../src/model/model-data.js";
import { fieldShape } from "../../src/model/parameters/field-shape.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { mean, sum } from "../../src/numeric/statistics.js";
import { denseModel } from "./dense-model.js";
import { smallProblem, type Variant } from "./problems.js";

function problem(variant: Variant, more: ComponentSpec[] = []) {
  const { data, state } = smallProblem(variant);
  const [main, ...others] = data.spec.components;
  const model = new SpatialModel({
    ...data,
    spec: { ...data.spec, components: [{ ...main, belowMesh: true }, ...others, ...more] },
  });
  return { data, model, state: { ...state, sites: { precision: data.values.map(() => 1), values: data.values } } };
}

test("what the mesh misses is near the exact field's error of linear interpolation", () => {
  const { data, model, state } = problem({});
  const theta = { ...state.theta, logKappa: -1.5 };
  const { kappa, v, sigma } = fieldShape(theta);
  const correlation = correlationFunction({ kappa, v });
  const [{ vertices }] = meshesOf(data.spec);
  const { column, weight } = model.system.layout.basis;
  const exact = data.values.map((_, i) => {
    const terms = [[-1, data.points[2 * i], data.points[2 * i + 1]]];
    for (let a = 3 * i; a < 3 * i + 3; a++)
      terms.push([weight[a], vertices[2 * column[a]], vertices[2 * column[a] + 1]]);
    return sigma ** 2 * sum(terms.flatMap(([w, x, y]) => terms.map(([u, s, t]) => w * u * correlation(x - s, y - t))));
  });
  // The finite-element field already has part of that error, as extra variance at its vertices.
  const share = mean(model.missedVariance({ theta })) / mean(exact);
  expect(share).toBeGreaterThan(0.3);
  expect(share).toBeLessThan(1);
});

test("the likelihood is the dense one with that variance as a known error", () => {
  const { data, model, state } = problem({ replicates: 2 });
  const dense = denseModel({ ...data, errorVariance: model.missedVariance(state) }, state);
  expect(model.logLikelihood(state)).toBeCloseTo(dense.logLikelihood, 8);
});

test.for<[string, Variant, ComponentSpec[]]>([
  ["known errors and two scales", { errors: true, scales: 2 }, []],
  ["dry gauges", { unused: true }, []],
  ["free spreads", { replicates: 2 }, [{ kind: "spreads", name: "spreads" }]],
])("the gradient with %s matches differences of the evidence", ([, variant, more]) => {
  const { model, state } = problem(variant, more);
  const { gradient } = evidenceSlopes(model, settleNow(model, state, 1e-8));
  for (const [name, value] of Object.entries(state.theta)) {
    const at = (shift: number) => {
      const evidence = settleNow(model, { ...state, theta: { ...state.theta, [name]: value + shift } }, 1e-8);
      return evidence.logLikelihood + evidence.logNuisancePrior;
    };
    expect(gradient[name], name).toBeCloseTo((at(1e-3) - at(-1e-3)) / 2e-3, 3);
  }
});
