// A likelihood from the law of one reading given η, with every integral over η taken by quadrature.

import { gaussHermite, type Rule } from "../../numeric/quadrature.js";
import { logSumExp } from "../../numeric/special.js";
import { clamp, dot, sum } from "../../numeric/statistics.js";
import type { PartSpec } from "../model-data.js";
import type { Likelihood } from "../parts.js";
import { type LatentLaw, normalScoreOf, type Predictive } from "./predictive.js";
import type { Tilt } from "./tilt.js";

/** The law of a count y given the linear predictor, which is η plus the spec's centre. */
export interface Family {
  /** The log density, its slope in the predictor, and its negated second derivative, which must be positive. */
  logDensity(y: number, predictor: number): Tilt;
  /** P(reading ≤ y). */
  cdf(y: number, predictor: number): number;
  /** It rises with the predictor. */
  mean(predictor: number): number;
  link(mean: number): number;
  variance(predictor: number): number;
  /** A predictor that suits a reading, even a zero. */
  guess(y: number): number;
}

export interface FamilySpec extends PartSpec {
  centre: number;
}

const MOST_NEWTON_STEPS = 100;
const NEGLIGIBLE = 1e-9;
let rule: Rule | undefined;

function hermite(): Rule {
  rule ??= gaussHermite(32);
  return rule;
}

/** Z = ∫ p(y | x) N(x; mean, variance) dx, on nodes about the integrand's peak: about `mean` they would miss a large count. */
export function tiltByQuadrature(family: Family, y: number, mean: number, variance: number): Tilt {
  let peak = family.guess(y);
  let precision = 1 / variance;
  for (let step = 0, move = Infinity; step < MOST_NEWTON_STEPS && move * move * precision > NEGLIGIBLE; step++) {
    const { slope, curvature } = family.logDensity(y, peak);
    precision = curvature + 1 / variance;
    move = clamp((slope - (peak - mean) / variance) / precision, -1, 1);
    peak += move;
  }
  const { nodes, weights } = hermite();
  const sd = 1 / Math.sqrt(precision);
  const logs = nodes.map((node, k) => {
    const x = peak + sd * node;
    return Math.log(weights[k]) + family.logDensity(y, x).logMass + (node * node - (x - mean) ** 2 / variance) / 2;
  });
  const logSum = logSumExp(logs);
  const shares = logs.map((value) => Math.exp(value - logSum));
  const shift = dot(shares, nodes);
  const spread =
    dot(
      shares,
      nodes.map((node) => (node - shift) ** 2),
    ) / precision;
  return {
    logMass: logSum - Math.log(precision * variance) / 2,
    slope: (peak + sd * shift - mean) / variance,
    curvature: (1 - spread / variance) / variance,
  };
}

/** The least whole number from 0 up at which a rising function reaches a level. */
function firstCountAt(rising: (count: number) => number, level: number): number {
  let [below, reached] = [-1, 0];
  while (rising(reached) < level && reached < Number.MAX_SAFE_INTEGER) [below, reached] = [reached, 2 * reached + 1];
  while (reached - below > 1 && reached < Number.MAX_SAFE_INTEGER) {
    const middle = Math.floor((below + reached) / 2);
    if (rising(middle) < level) below = middle;
    else reached = middle;
  }
  return reached;
}

function countPredictive(family: Family, centre: number, eta: LatentLaw): Predictive {
  const { nodes, weights } = hermite();
  const expected = (i: number, f: (predictor: number) => number): number =>
    sum(
      eta.terms.map(
        ({ weight, mean, variance }) =>
          weight *
          dot(
            weights,
            nodes.map((node) => f(centre + mean[i] + Math.sqrt(variance[i]) * node)),
          ),
      ),
    );
  const cdf = (i: number, y: number): number => (y < 0 ? 0 : expected(i, (x) => family.cdf(Math.floor(y), x)));
  const mean = (i: number): number => expected(i, family.mean);
  const countAt = (i: number, probability: number): number => firstCountAt((count) => cdf(i, count), probability);
  return {
    eta,
    isClosedForm: false,
    place: {
      mean,
      sd: (i, about) => Math.sqrt(expected(i, (x) => (family.mean(x) - about) ** 2)),
      quantile: (probability) => (i) => family.mean(centre + eta.quantile(probability)(i)),
      exceedance: (threshold) => (i) => (threshold > 0 ? 1 - eta.cdf(i, family.link(threshold) - centre) : 1),
    },
    reading: {
      mean,
      sd: (i, about) => Math.sqrt(expected(i, (x) => family.variance(x) + (family.mean(x) - about) ** 2)),
      quantile: (probability) => (i) => countAt(i, probability),
      exceedance: (threshold) => (i) => 1 - cdf(i, threshold),
    },
    // A count stands at the middle of its own probability.
    normalScore: (i, observed) => normalScoreOf((cdf(i, observed - 1) + cdf(i, observed)) / 2),
    crps(i, observed) {
      const [first, last] = [1e-4, 1 - 1e-4].map((probability) => countAt(i, probability));
      let total = Math.max(first - observed, observed - last - 1, 0);
      for (let count = first; count <= last; count++) total += (cdf(i, count) - (count >= observed ? 1 : 0)) ** 2;
      return total;
    },
  };
}

/** The working values are the readings themselves. */
export function familyLikelihood(family: Family, { centre }: FamilySpec): Likelihood {
  return {
    parameters: [],
    scale: { transform: "none", centre, dryBelow: null },
    start({ values }, { spread }) {
      const precision = values.map((y) => family.logDensity(y, family.guess(y)).curvature);
      return { spread, theta: {}, sites: { precision, values: values.map((y) => family.guess(y) - centre) } };
    },
    siteRows: ({ values }) => new Uint8Array(values.length).fill(1),
    isLogConcave: () => true,
    tilts: ({ values }, { mean, variance }) =>
      Array.from(values, (y, i) => tiltByQuadrature(family, y, centre + mean[i], variance[i])),
    predictive: (eta) => countPredictive(family, centre, eta),
    valueAt: (eta, _sigma, _theta, random) =>
      random ? firstCountAt((count) => family.cdf(count, centre + eta), random.uniform()) : family.mean(centre + eta),
  };
}
