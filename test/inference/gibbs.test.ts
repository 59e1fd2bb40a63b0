import { expect, test } from "vitest";
import { normaliseLogWeights } from "../../src/inference/sampling/weighted.js";
import { drivingVariances } from "../../src/model/components/stable-driven/latents.js";
import { movePatch, verticesNear } from "../../src/model/components/stable-driven/patch.js";
import { StableNoise } from "../../src/model/likelihood/additive/stable-noise.js";
import { Terms } from "../../src/model/mixture-terms.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { Random } from "../../src/numeric/random.js";
import { dot, mean } from "../../src/numeric/statistics.js";
import { smallProblem } from "../model/problems.js";

test("a place leads back to its term, far into both tails", () => {
  const terms = new Terms(new StableNoise(1.7).mixture);
  const random = new Random(1);
  terms.mixture.weights.forEach((weight, k) => {
    if (weight > 0) expect(terms.termAt(terms.placeIn(k, random))).toBe(k);
  });
});

test("moves on a patch keep the posterior of its mixing variables", () => {
  const { data, state } = smallProblem({ driven: true });
  data.values[0] += 6;
  const model = new SpatialModel(data, { route: "sparse" });
  const [field] = model.priors;
  const theta = { ...state.theta, fieldAlpha: 1, logSigmaNoise: 0 };
  const vertices = verticesNear(field, data.points[0], data.points[1]).filter((_, k) => k % 4 === 0);
  const random = new Random(1, "patch");
  const stateOf = (places: Float64Array) => ({ theta, latents: { "": drivingVariances(field, theta, places) } });
  const uniform = (place: number) => (place > 0 ? place : 1 + place);
  let places: Float64Array = new Float64Array(field.pattern.size).fill(0.3);

  const fromPrior = Array.from({ length: 4000 }, () =>
    places.map((place, j) => (vertices.includes(j) ? random.uniform() : place)),
  );
  const weights = normaliseLogWeights(Float64Array.from(fromPrior, (own) => model.logLikelihood(stateOf(own))));
  const visited = Array.from({ length: 1000 }, () => {
    const now = stateOf(places);
    places = movePatch(field, { theta, driving: now.latents[""] }, model.condition(now, { variances: false }), {
      vertices,
      places,
      random,
    });
    return places;
  });
  const exact = vertices.map((j) =>
    dot(
      weights,
      fromPrior.map((own) => own[j]),
    ),
  );
  expect(Math.max(...exact.map((value) => Math.abs(value - 0.5)))).toBeGreaterThan(0.1);
  for (const [k, j] of vertices.entries()) {
    expect(Math.abs(mean(visited.map((own) => uniform(own[j]))) - exact[k])).toBeLessThan(0.045);
  }
});
