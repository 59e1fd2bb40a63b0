// Chooses each term's τ by its evidence, with the weights integrated out of a quadratic log likelihood. The distance
// from the constant model is proportional to τ, so τ has an exponential prior, and its best value is often exactly 0.

import {
  denseCholesky,
  factoredLogDeterminant,
  multiplyVector,
  solveFactored,
  solveLower,
} from "../../numeric/dense.js";
import { clamp, dot, sum } from "../../numeric/statistics.js";

/** P(τ > 1) = 0.05. At τ = 1 a parameter typically lies a factor of e from its average. */
const RATE = 3;
const FIRST_SCALE = 0.4;
const LEAST_SCALE = 0.01;
/**
 * The quadratic holds only near its point. Where a σ is small, so is its information, and the quadratic's top lies
 * absurdly far off. So τ may only double from one round to the next, up to a limit that its prior passes once in 400.
 */
const SCALE_LIMITS = { first: 0.5, growth: 2, most: 2 };
const MOST_STEPS = 25;
const SETTLED = 0.03;

/** ℓ(x) = pullᵀx − ½ xᵀ information x, up to a constant. */
export interface Quadratic {
  information: Float64Array;
  pull: Float64Array;
  /** For each coordinate, its term; −1 for a constant parameter, whose prior is in ℓ already. */
  termOf: number[];
}

export interface Shrinkage {
  /** τ for each term. It is 0 where the data do not ask for the term. */
  scales: number[];
  /** The log of what integrating the weights and τ out costs: Occam's factor. */
  logOccam: number;
}

/** The quadratic about x, from the slopes there. */
export function quadraticAt(
  x: Float64Array,
  gradient: Float64Array,
  information: Float64Array,
  termOf: number[],
): Quadratic {
  return { information, termOf, pull: multiplyVector(information, x).map((value, j) => value + gradient[j]) };
}

/** The rows and columns of a square matrix at some coordinates. */
export function submatrix(matrix: Float64Array, kept: readonly number[]): Float64Array {
  const size = Math.sqrt(matrix.length);
  const part = new Float64Array(kept.length ** 2);
  for (let a = 0; a < kept.length; a++)
    for (let b = 0; b < kept.length; b++) part[a * kept.length + b] = matrix[kept[a] * size + kept[b]];
  return part;
}

/** The columns of L⁻¹, whose inner products are the entries of (LLᵀ)⁻¹. */
function inverseColumns(lower: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: size }, (_, j) => {
    const column = new Float64Array(size);
    for (let i = j; i < size; i++) {
      let value = i === j ? 1 : 0;
      for (let k = j; k < i; k++) value -= lower[i * size + k] * column[k];
      column[i] = value / lower[i * size + i];
    }
    return column;
  });
}

/** The posterior of one term's weights. `freedom` is how many of them the data determine. */
interface TermLaw {
  mean: Float64Array;
  columns: Float64Array[];
  freedom: number;
}

function lawsUnder({ information, pull, termOf }: Quadratic, scales: number[]) {
  const kept = [...termOf.keys()].filter((j) => termOf[j] < 0 || scales[termOf[j]] > 0);
  const precision = submatrix(information, kept);
  kept.forEach((j, a) => {
    if (termOf[j] >= 0) precision[a * (kept.length + 1)] += scales[termOf[j]] ** -2;
  });
  const lower = denseCholesky(precision, kept.length);
  if (!lower) return null;
  const mean = solveFactored(
    lower,
    kept.map((j) => pull[j]),
  );
  const inverse = inverseColumns(lower, kept.length);
  const terms = scales.map((scale, term): TermLaw => {
    const own = [...kept.keys()].filter((a) => termOf[kept[a]] === term);
    const columns = own.map((a) => inverse[a]);
    const freedom = sum(columns.map((column) => 1 - dot(column, column) / scale ** 2));
    return { mean: Float64Array.from(own, (a) => mean[a]), columns, freedom: Math.max(freedom, 0) };
  });
  // The constants come first, so the later pivots are those of the weights with the constants integrated out.
  const logVolume = sum(
    kept.map((j, a) => (termOf[j] < 0 ? 0 : -Math.log(scales[termOf[j]] * lower[a * (kept.length + 1)]))),
  );
  return { terms, logVolume };
}

/** The log of the posterior of τ over that at 0, by the ratio of the weights' prior and posterior densities at 0. */
function supportFor({ mean, columns }: TermLaw, scale: number): number {
  const covariance = Float64Array.from(columns.flatMap((left) => columns.map((right) => dot(left, right))));
  const lower = denseCholesky(covariance, mean.length);
  if (!lower) return -Infinity;
  const scores = solveLower(lower, mean);
  return (
    (dot(scores, scores) + factoredLogDeterminant(lower, mean.length)) / 2 -
    mean.length * Math.log(scale) -
    RATE * scale
  );
}

/** Null where the information is not positive definite. The steps are MacKay's, τ² = |w|²/(freedom + rate · τ). */
export function shrinkage(quadratic: Quadratic, start: readonly number[]): Shrinkage | null {
  let scales = start.map((scale) => scale || FIRST_SCALE);
  const limits = start.map((scale) => clamp(SCALE_LIMITS.growth * scale, SCALE_LIMITS.first, SCALE_LIMITS.most));
  for (let step = 0; ; step++) {
    const laws = lawsUnder(quadratic, scales);
    if (!laws) return null;
    const next = laws.terms.map(({ mean, freedom }, k) => {
      const scale = Math.sqrt(dot(mean, mean) / (freedom + RATE * scales[k]));
      return scale > LEAST_SCALE ? Math.min(scale, limits[k]) : 0;
    });
    if (step < MOST_STEPS && next.some((scale, k) => Math.abs(scale - scales[k]) > SETTLED * scales[k])) {
      scales = next;
      continue;
    }
    const support = laws.terms.map((law, k) => (scales[k] > 0 ? supportFor(law, scales[k]) : Infinity));
    const weakest = support.indexOf(Math.min(...support));
    if (support[weakest] < 0) {
      scales[weakest] = 0;
      continue;
    }
    // τ's posterior sd is about τ/√(2 freedom).
    const ofScales = laws.terms.map(({ freedom }, k) =>
      scales[k] > 0 ? Math.min(0, Math.log(RATE * scales[k] * Math.sqrt(Math.PI / freedom))) - RATE * scales[k] : 0,
    );
    return { scales, logOccam: laws.logVolume + sum(ofScales) };
  }
}
