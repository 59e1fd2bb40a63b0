import { expect, test } from "vitest";
import { averageScores, checkReadings, readingScores } from "../../src/checks/scores.js";
import { crps } from "../../src/model/likelihood/additive/crps.js";
import { gaussianNoise } from "../../src/model/likelihood/additive/noise-law.js";
import { AdditivePredictive } from "../../src/model/likelihood/additive/readings.js";
import { LatentLaw } from "../../src/model/likelihood/predictive.js";
import type { ValueScale } from "../../src/model/likelihood/value-scale.js";
import { Random } from "../../src/numeric/random.js";
import { mean, sortedQuantile, standardDeviation } from "../../src/numeric/statistics.js";

type Part = [weight: number, mean: number, sd: number, sigma: number];

const COUNT = 100_000;
const ONE: Part[] = [[1, 0.2, 0.6, 0.4]];
const MIXED: Part[] = [
  [0.7, 0.1, 0.5, 0.3],
  [0.3, 0.6, 0.7, 0.4],
];

const CASES: [string, ValueScale, (z: number) => number][] = [
  ["no transform", { transform: "none", centre: 1, dryBelow: null }, (z) => z + 1],
  ["dry gauges", { transform: "none", centre: 0, dryBelow: 0.1 }, (z) => Math.max(z, 0)],
  ["a square root near zero", { transform: "sqrt", centre: 0.2, dryBelow: 0.1 }, (z) => Math.max(z + 0.2, 0) ** 2],
  ["a square root far from zero", { transform: "sqrt", centre: 20, dryBelow: null }, (z) => (z + 20) ** 2],
  ["a logarithm", { transform: "log", centre: 1, dryBelow: null }, (z) => Math.exp(z + 1)],
];

/** The same law at each of `count` points. */
function lawOf(parts: Part[], scale: ValueScale, count = 1) {
  const everywhere = (value: number) => new Float64Array(count).fill(value);
  const terms = parts.map(([weight, centre, sd, sigma]) => ({
    weight,
    mean: everywhere(centre),
    variance: everywhere(sd * sd),
    sigma: everywhere(sigma),
  }));
  return new AdditivePredictive(new LatentLaw(terms), gaussianNoise, scale);
}

/** Two gauges at one place, many times over. */
function pairedReadings(parts: Part[], back: (z: number) => number) {
  const random = new Random(1, "readings");
  const weights = parts.map(([weight]) => weight);
  const [first, second] = [new Float64Array(COUNT), new Float64Array(COUNT)];
  for (let k = 0; k < COUNT; k++) {
    const [, centre, sd, sigma] = parts[random.categorical(weights)];
    const eta = centre + sd * random.normal();
    first[k] = back(eta + sigma * random.normal());
    second[k] = back(eta + sigma * random.normal());
  }
  return { first, second };
}

test.for(CASES)("with %s, moments, quantiles and CRPS agree with back-transformed draws", async ([, scale, back]) => {
  for (const parts of [ONE, MIXED]) {
    const { first, second } = pairedReadings(parts, back);
    const [centre, sd] = [mean(first), standardDeviation(first)];
    const gap = (ours: number, drawn: number) => Math.abs(ours - drawn) / sd;
    const law = lawOf(parts, scale);
    // The covariance of two gauges is the variance of what gauges there read on average.
    const shared = Math.sqrt(mean(first.map((value, k) => (value - centre) * (second[k] - centre))));
    expect(gap(law.place.sd(0, law.place.mean(0)), shared)).toBeLessThan(0.03);

    const sorted = first.slice().sort();
    const checks = await checkReadings(law, Float64Array.of(centre), {});
    expect(gap(checks.mean[0], centre)).toBeLessThan(0.015);
    expect(gap(checks.sd[0], sd)).toBeLessThan(0.03);
    expect(gap(checks.lower[0], sortedQuantile(sorted, 0.025))).toBeLessThan(0.03);
    expect(gap(checks.median[0], sortedQuantile(sorted, 0.5))).toBeLessThan(0.015);
    expect(gap(checks.upper[0], sortedQuantile(sorted, 0.975))).toBeLessThan(0.08);

    // CRPS = E|X − y| − E|X − X′| / 2, the second from the order statistics.
    const halfSpread = mean(sorted.map((value, k) => (value * (2 * k + 1 - COUNT)) / COUNT));
    for (const observed of [sorted[0], centre, centre + 2 * sd, centre + 200 * sd]) {
      const drawn = mean(sorted.map((value) => Math.abs(value - observed))) - halfSpread;
      expect(gap(crps(law, 0, observed), drawn), `at ${observed}`).toBeLessThan(0.015);
    }
  }
});

test("readings from the law itself have no bias, the law's own error, and 95% coverage", async () => {
  const [, scale, back] = CASES[4];
  const observed = pairedReadings(ONE, back).first.slice(0, 4000);
  const checks = await checkReadings(lawOf(ONE, scale, observed.length), observed, {});
  const { bias, rmse, coverage95, dss } = averageScores(readingScores(checks, observed, null));
  expect(Math.abs(bias) / checks.sd[0]).toBeLessThan(0.05);
  expect(Math.abs(rmse / checks.sd[0] - 1)).toBeLessThan(0.1);
  expect(Math.abs(coverage95 - 0.95)).toBeLessThan(0.012);
  expect(dss).toBeCloseTo(2 * Math.log(checks.sd[0]) + (rmse / checks.sd[0]) ** 2, 9);
  expect(standardDeviation(checks.z)).toBeCloseTo(1, 1);
});

test("a mixture's quantiles invert its distribution function, also across a gap between its terms", () => {
  const apart: Part[] = [
    [0.6, 0, 0.01, 1],
    [0.39, 5, 0.1, 1],
    [0.01, 0, 300, 1],
  ];
  for (const parts of [MIXED, apart]) {
    const { eta } = lawOf(parts, CASES[0][1]);
    for (const p of [0.001, 0.025, 0.5, 0.61, 0.975]) expect(eta.cdf(0, eta.quantile(p)(0))).toBeCloseTo(p, 6);
  }
});
