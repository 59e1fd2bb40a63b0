// Fits a mixture of Student t laws to weighted draws by expectation-maximisation of Gaussian parts.
import { denseCholesky } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import { clamp, sum } from "../../numeric/statistics.js";
import {
  logDensityAtDistance,
  type Mixture,
  type Student,
  squaredDistance,
  standardNormal,
  student,
  studentDraw,
  whitened,
  widened,
} from "./student.js";
import { systematicResample } from "./weighted.js";

export interface WeightedDraws {
  points: readonly Float64Array[];
  /** They sum to 1. */
  weights: Float64Array;
  /** The number of independent draws that they are worth. */
  effectiveSize: number;
}

export interface FittedPart {
  share: number;
  law: Student;
  /** The weight that each draw gave to this part. */
  weights: Float64Array;
  /** How much of the scale matrix is the draws' own covariance. */
  trust: number;
}

const DEGREES = 10;
const ROUNDS = 10;
const MOST_PARTS = 4;

/** The Gaussian with the weighted mean and covariance, as if the covariance of `guess` had been seen in d + 2 more draws. */
function fitPart(draws: WeightedDraws, weights: Float64Array, guess: Student): FittedPart {
  const d = guess.centre.length;
  const total = sum(weights);
  const centre = new Float64Array(d);
  draws.points.forEach((point, n) => {
    for (let i = 0; i < d; i++) centre[i] += (weights[n] / total) * point[i];
  });
  const trust = (total * draws.effectiveSize) / (total * draws.effectiveSize + d + 2);
  const scale = new Float64Array(d * d);
  draws.points.forEach((point, n) => {
    for (let i = 0; i < d; i++) {
      const factor = ((trust * weights[n]) / total) * (point[i] - centre[i]);
      for (let j = 0; j <= i; j++) scale[i * d + j] += factor * (point[j] - centre[j]);
    }
  });
  for (let i = 0; i < d; i++) {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k <= j; k++) scale[i * d + j] += (1 - trust) * guess.lower[i * d + k] * guess.lower[j * d + k];
    }
  }
  return { share: total, law: student(centre, denseCholesky(scale, d) ?? guess.lower, Infinity), weights, trust };
}

/** The Gaussian with the draws' moments; with few draws, its covariance stays near that of `guess`. */
export function fitGaussian(draws: WeightedDraws, guess: Student): Student {
  return fitPart(draws, draws.weights, guess).law;
}

/** The points of `few`, moved by the affine map that gives them the mean and covariance of `many`. */
export function withMomentsOf(
  many: Omit<WeightedDraws, "effectiveSize">,
  few: Omit<WeightedDraws, "effectiveSize">,
): Float64Array[] {
  const unit = standardNormal(few.points[0].length);
  const wanted = fitGaussian({ ...many, effectiveSize: 1e9 }, unit);
  const own = fitGaussian({ ...few, effectiveSize: 1e9 }, wanted);
  return few.points.map((point) => studentDraw(wanted, whitened(own, point), () => 1));
}

/** Each draw's weight, split between the parts in proportion to their densities there. */
function splitWeights({ points, weights }: WeightedDraws, mixture: Mixture): Float64Array[] {
  const split = mixture.map(() => new Float64Array(points.length));
  const terms = new Float64Array(mixture.length);
  points.forEach((point, n) => {
    let largest = -Infinity;
    mixture.forEach(({ law }, k) => {
      terms[k] = logDensityAtDistance(law, squaredDistance(law, point));
      largest = Math.max(largest, terms[k]);
    });
    for (let k = 0; k < terms.length; k++) terms[k] = mixture[k].share * Math.exp(terms[k] - largest);
    const scale = weights[n] / sum(terms);
    for (let k = 0; k < terms.length; k++) split[k][n] = scale * terms[k];
  });
  return split;
}

/**
 * As many parts as the draws can support. Each takes its draws' covariance as its scale matrix, so it is somewhat
 * wider than they are, as a proposal should be.
 */
export function fitMixture(draws: WeightedDraws, guess: Student, random: Random): FittedPart[] {
  const d = guess.centre.length;
  const whole = fitGaussian(draws, guess);
  const parameters = ((d + 1) * (d + 2)) / 2;
  const parts = clamp(Math.floor(draws.effectiveSize / parameters), 1, MOST_PARTS);
  const seeds = systematicResample(draws.weights, parts, random);
  const start = seeds.indices.map((n, k) => ({
    share: seeds.weights[k],
    law: student(draws.points[n], whole.lower, Infinity),
  }));
  const improve = (mixture: Mixture): FittedPart[] =>
    splitWeights(draws, mixture)
      .filter((weights) => sum(weights) > 0)
      .map((weights) => fitPart(draws, weights, whole));
  let mixture = improve(start);
  for (let round = 1; round < ROUNDS && parts > 1; round++) mixture = improve(mixture);
  return mixture.map((part) => ({ ...part, law: widened(part.law, 1, DEGREES) }));
}

/**
 * The part's log density at draw n, had that draw been left out of the fit (a rank-one downdate), times what would
 * remain of its share. A fit leans towards its own far draws, and weighting them against it would thin the tails.
 */
export function heldOutLogDensity({ share, law, weights, trust }: FittedPart, point: Float64Array, n: number): number {
  const square = squaredDistance(law, point);
  const own = n < weights.length ? weights[n] / share : 0;
  const kept = 1 - (trust * own * square) / (1 - own);
  if (!(kept > 0 && own < 1)) return -Infinity;
  const rest = 1 - trust * own;
  const logDeterminantChange = Math.log(kept) - point.length * Math.log(rest);
  const heldOutSquare = (square * rest) / ((1 - own) ** 2 * kept);
  return logDensityAtDistance(law, heldOutSquare) - logDeterminantChange / 2 + Math.log(1 - own);
}
