import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { importanceSample } from "../../../src/inference/sampling/importance.js";
import { paretoSmooth } from "../../../src/inference/sampling/psis.js";
import { systematicResample, weightedQuantiles } from "../../../src/inference/sampling/weighted.js";
import { Random } from "../../../src/numeric/random.js";
import { dot, mean, sum } from "../../../src/numeric/statistics.js";
import reference from "../../reference/gaussian.json" with { type: "json" };
import { batched, identity, skewedAndCurved } from "./targets.js";

describe("Pareto smoothing", () => {
  it.each(reference.psis.cases)("matches the R package loo at k = $paretoK", ({ logRatios, paretoK, weights }) => {
    const smoothed = paretoSmooth(logRatios);
    expect(smoothed.paretoK).toBeCloseTo(paretoK, 8);
    for (const [i, weight] of weights.entries()) expect(smoothed.weights[i]).toBeCloseTo(weight, 10);
  });

  it("calls equal ratios perfect, and a handful of survivors unusable", () => {
    expect(paretoSmooth(new Float64Array(200)).paretoK).toBe(0);
    const few = paretoSmooth(Array.from({ length: 200 }, (_, i) => (i < 3 ? 0 : -Infinity)));
    expect(few.paretoK).toBe(Infinity);
    expect(few.effectiveSize).toBeCloseTo(3, 12);
    expect(() => paretoSmooth([-Infinity, -Infinity])).toThrow(/No importance draw/);
  });
});

describe("importance sampling", () => {
  const { mode, covariance, quantile } = skewedAndCurved;
  const logDensity = batched(skewedAndCurved.logDensity);

  it("finds the mass of an exponential tail", async () => {
    const masses = [];
    for (let seed = 0; seed < 12; seed++) {
      const options = { logDensity, mode, covariance, draws: 1000, proposal: "adaptive", seed } as const;
      const { points, weights } = await importanceSample(options);
      masses.push(sum(weights.filter((_, n) => points[n][0] < quantile(0, 0.025))));
    }
    expect(Math.abs(mean(masses) - 0.025)).toBeLessThan(0.003);
    for (const mass of masses) expect(Math.abs(mass - 0.025)).toBeLessThan(0.01);
  });

  it("goes on until it has enough, keeps its draws, and stops at its limit", async () => {
    const options = { logDensity, mode, covariance, draws: 200, proposal: "adaptive", seed: 1 } as const;
    const first = await importanceSample(options);
    const effectiveSize = 3 * first.effectiveSize;
    const longer = await importanceSample({ ...options, until: { effectiveSize, mostDraws: 2000 } });
    expect(longer.effectiveSize).toBeGreaterThanOrEqual(effectiveSize);
    expect(longer.points.length).toBeLessThan(2000);
    expect(longer.points.slice(0, 200)).toEqual(first.points);
    const belowMedian = sum(longer.weights.filter((_, n) => longer.points[n][0] < quantile(0, 0.5)));
    expect(Math.abs(belowMedian - 0.5)).toBeLessThan(0.06);
    const cut = await importanceSample({ ...options, until: { effectiveSize: Infinity, mostDraws: 300 } });
    expect(cut.points).toHaveLength(300);
  });

  it.each(["gaussian", "adaptive"] as const)("estimates the divergence between Gaussians (%s)", async (proposal) => {
    const sample = await importanceSample({
      logDensity: batched(([x]) => 7 - ((x - 0.5) / 0.8) ** 2 / 2),
      mode: [0],
      covariance: [1],
      draws: 8000,
      proposal,
      seed: 1,
    });
    expect(Math.abs(sample.klDivergence - (-Math.log(0.8) + (0.64 + 0.25 - 1) / 2))).toBeLessThan(0.015);
  });

  it.each([1, 5, 12])("recovers from a poor start in %i dimensions, within its budget", async (d) => {
    let evaluations = 0;
    const sample = await importanceSample({
      logDensity: batched((x) => {
        evaluations++;
        return -sum(x.map((value) => ((value - 3.05) / 0.1) ** 2)) / 2;
      }),
      mode: new Float64Array(d).fill(3),
      covariance: identity(d).map((entry) => entry * 0.004),
      draws: 1500,
      proposal: "adaptive",
      seed: 2,
    });
    const first = sample.points.map((point) => point[0]);
    expect(evaluations).toBe(1500);
    expect(sample.paretoK).toBeLessThan(0.7);
    expect(sample.effectiveSize).toBeGreaterThan(200);
    expect(Math.abs(dot(first, sample.weights) - 3.05)).toBeLessThan(0.02);
  });

  it("gives no weight where the density is −Infinity or NaN", async () => {
    const halfNormal = batched(([x]) => (x > 0 ? (-x * x) / 2 : x > -1 ? -Infinity : Number.NaN));
    const options = { logDensity: halfNormal, mode: [0], covariance: [1], draws: 1000, seed: 3 };
    const { points, weights } = await importanceSample({ ...options, proposal: "adaptive" });
    const values = points.map(([x]) => x);
    const [lowest, median] = weightedQuantiles(values, weights, [0, 0.5]);
    expect(lowest).toBeGreaterThan(0);
    expect(Math.abs(median - 0.6745)).toBeLessThan(0.03);
  });
});

describe("weighted draws", () => {
  it("have the usual median when weights are equal, and ignore weightless values", () => {
    expect(weightedQuantiles([4, 1, 99, 3, 2], [1, 1, 0, 1, 1], [0, 0.5, 1])).toEqual([1, 2.5, 4]);
  });

  it("resample to within one pick of every weight", () => {
    const someWeights = fc.array(fc.integer({ min: 0, max: 50 }), { minLength: 1 }).filter((w) => sum(w) > 0);
    const property = fc.property(someWeights, fc.integer({ min: 1, max: 40 }), fc.nat(), (weights, count, seed) => {
      const picked = systematicResample(weights, count, new Random(seed), weights);
      expect(sum(picked.weights)).toBeCloseTo(1, 12);
      for (const [i, weight] of weights.entries()) {
        const share = picked.weights[picked.indices.indexOf(i)] ?? 0;
        expect(Math.abs(share - weight / sum(weights))).toBeLessThan(1 / count);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});
