import { describe, expect, test } from "vitest";
import { gaussianNoise, type NoiseLaw } from "../../src/model/likelihood/additive/noise-law.js";
import { SkewedNoise } from "../../src/model/likelihood/additive/skewed-noise.js";
import { StableNoise } from "../../src/model/likelihood/additive/stable-noise.js";
import { integrate } from "../../src/numeric/quadrature.js";
import { normalCdf, normalPdf } from "../../src/numeric/special.js";
import { StableTable } from "../../src/stable/table.js";

const SIGMA = 0.7;
const VARIANCE = 0.3;
const GAPS = [-300, -6, -1.5, 0, 0.4, 2.5, 40];

/** ∫ weight(e) f(e) de over the exact stable density f. */
function overNoise(exact: StableTable, gap: number, weight: (e: number) => number, extraCuts: number[] = []) {
  const scale = SIGMA / Math.SQRT2;
  const cuts = [-1e12, -5, 0, 5, 1e12, gap - 4, gap, gap + 4, ...extraCuts].map(Math.asinh).sort((a, b) => a - b);
  const f = (t: number) => (weight(Math.sinh(t)) * Math.exp(exact.logPdf(Math.sinh(t) / scale)) * Math.cosh(t)) / scale;
  return integrate(f, cuts, { relative: 1e-6 }).value;
}

const LAWS: [string, () => NoiseLaw, number, number, number][] = [
  ["symmetric, α = 0.6", () => new StableNoise(0.6), 0.6, 0, 0.005],
  ["symmetric, α = 1.4", () => new StableNoise(1.4), 1.4, 0, 0.01],
  ["symmetric, α = 1.9", () => new StableNoise(1.9), 1.9, 0, 0.03],
  ["skewed, (0.63, −0.5)", () => new SkewedNoise(0.63, -0.5), 0.63, -0.5, 0.01],
  ["skewed, (1, 0.3)", () => new SkewedNoise(1, 0.3), 1, 0.3, 0.01],
  ["skewed, (1.33, 0.85)", () => new SkewedNoise(1.33, 0.85), 1.33, 0.85, 0.01],
  ["skewed, (1.87, −0.7)", () => new SkewedNoise(1.87, -0.7), 1.87, -0.7, 0.03],
];

describe.each(LAWS)("%s", (_, make, alpha, skew, tolerance) => {
  const sd = Math.sqrt(VARIANCE);

  test("the density, the probability below and the outlier probability match quadrature", () => {
    const [law, exact] = [make(), new StableTable(alpha, skew)];
    for (const gap of GAPS) {
      const kernel = (e: number) => normalPdf((gap - e) / sd) / sd;
      const density = overNoise(exact, gap, kernel);
      const below = overNoise(exact, gap, (e) => normalCdf((gap - e) / sd));
      const gross = overNoise(exact, gap, (e) => (Math.abs(e) > 2 ? kernel(e) : 0), [-2, 2]);
      expect(Math.abs(law.density(gap, VARIANCE, SIGMA).logMass - Math.log(density))).toBeLessThan(tolerance);
      expect(Math.abs(law.below(gap, VARIANCE, SIGMA).logMass - Math.log(below))).toBeLessThan(tolerance);
      expect(Math.abs(law.outlierProbability(gap, VARIANCE, SIGMA, 2) - gross / density)).toBeLessThan(0.01);
    }
  });

  test.each(["density", "below"] as const)("%s has the slope and curvature of its differences", (kind) => {
    const law = make();
    for (const gap of GAPS) {
      const [left, middle, right] = [0.01, 0, -0.01].map((shift) => law[kind](gap + shift, VARIANCE, SIGMA));
      expect(middle.slope).toBeCloseTo((right.logMass - left.logMass) / 0.02, 3);
      expect(middle.curvature).toBeCloseTo((left.slope - right.slope) / 0.02, 3);
    }
  });

  test("a reading a billion scales away still has a finite tilt", () => {
    for (const gap of [-1e9, 1e9]) {
      expect(Object.values(make().density(gap, VARIANCE, SIGMA)).every(Number.isFinite)).toBe(true);
      expect(make().outlierProbability(gap, VARIANCE, SIGMA, 5)).toBeCloseTo(1, 6);
    }
  });
});

test("both laws tend to the Gaussian one as α nears 2", () => {
  for (const law of [new StableNoise(1.99999), new SkewedNoise(1.99999, 0.6)]) {
    for (const gap of [-2, 0, 1]) {
      expect(law.density(gap, VARIANCE, SIGMA).logMass).toBeCloseTo(
        gaussianNoise.density(gap, VARIANCE, SIGMA).logMass,
        2,
      );
    }
  }
});

test("skewed noise has the S0 law's mean", () => {
  const { mixture, meanOffset } = new SkewedNoise(1.6, 0.8);
  expect(meanOffset).toBeCloseTo(-0.8 * Math.tan(0.8 * Math.PI) * Math.SQRT1_2, 12);
  expect(mixture.weights.reduce((total, weight, k) => total + weight * mixture.means[k], 0)).toBeCloseTo(meanOffset, 2);
});
