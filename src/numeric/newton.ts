import { denseCholesky, multiplyVector, solveFactored } from "./dense.js";
import { dot } from "./statistics.js";

export interface Slopes {
  gradient: Float64Array;
  /** An approximation to the negative Hessian, row-major. */
  information: Float64Array;
}

export interface Trial<Detail> {
  value: number;
  detail: Detail;
  /** Called at most once, before the objective is evaluated again. */
  slopes(): Slopes;
}

export interface Iterate<Detail> extends Slopes {
  x: Float64Array;
  value: number;
  detail: Detail;
}

/** Null where the function cannot be computed. `decrement` tells how far the top still is, so how exact to be. */
export type Objective<Detail> = (x: Float64Array, from: Detail, decrement: number) => Promise<Trial<Detail> | null>;

export interface NewtonOptions {
  maxIterations: number;
  /** Stop when gᵀB⁻¹g, the squared distance to the top in standard deviations, is under this. */
  tolerance: number;
  /** For that test, standard deviations count as no smaller than this. */
  leastSd?: number;
  /** Judge steps by their gradients, for a function whose values are only approximate. */
  approximate: boolean;
  /** A known difference between the negative Hessian and the information. */
  correction?: Float64Array;
}

export interface NewtonResult<Detail> {
  best: Iterate<Detail>;
  iterations: number;
  converged: boolean;
  correction: Float64Array;
}

const FIRST_RADIUS = 1;
const LARGEST_RADIUS = 2;
const SMALLEST_RADIUS = 1e-5;
/** Longer steps say little about the curvature at their end. */
const LONGEST_SECANT = 0.6;

const norm = (x: Float64Array): number => Math.sqrt(dot(x, x));

/** (B + λI)⁻¹g, with λ raised until the step is no longer than the radius. */
function boundedStep(curvature: Float64Array, gradient: Float64Array, radius: number): Float64Array {
  const size = gradient.length;
  for (let shift = 0; ; shift = shift === 0 ? (1e-3 * norm(gradient)) / radius + 1e-300 : shift * 1.5) {
    const shifted = curvature.map((value, p) => (p % (size + 1) === 0 ? value + shift : value));
    const factor = denseCholesky(shifted, size);
    const step = factor && solveFactored(factor, gradient);
    if (step && norm(step) <= radius) return step;
    if (!(shift < Infinity)) return new Float64Array(size);
  }
}

/** A unit step off a saddle, along which the function bends upwards. It is found by inverse iteration. */
export function offSaddle(curvature: Float64Array, from: Float64Array, rounds = 3): Float64Array {
  const step = boundedStep(curvature, from, 1e3);
  const unit = step.map((value) => value / norm(step));
  return rounds > 1 ? offSaddle(curvature, unit, rounds - 1) : unit;
}

/** gᵀB⁻¹g, or the step's squared length in units of `leastSd` if that is less. Infinite unless B is positive definite. */
export function newtonDecrement(curvature: Float64Array, gradient: Float64Array, leastSd = 0): number {
  const factor = denseCholesky(curvature, gradient.length);
  if (!factor) return Infinity;
  const step = solveFactored(factor, gradient);
  return Math.min(dot(gradient, step), leastSd > 0 ? dot(step, step) / leastSd ** 2 : Infinity);
}

function corrected({ information, gradient }: Slopes, correction: Float64Array): Float64Array {
  const sum = information.map((value, p) => value + correction[p]);
  return denseCholesky(sum, gradient.length) ? sum : information;
}

/** The correction after a BFGS update of information + correction along the last step. */
function secantCorrection(from: Slopes, to: Slopes, step: Float64Array, correction: Float64Array): Float64Array {
  const size = step.length;
  if (norm(step) > LONGEST_SECANT) return new Float64Array(size * size);
  const drift = multiplyVector(
    to.information.map((value, p) => value - from.information[p]),
    step,
  );
  const observed = drift.map((value, j) => from.gradient[j] - to.gradient[j] + value / 2);
  const curvature = corrected(to, correction);
  const expected = multiplyVector(curvature, step);
  const expectedBend = dot(expected, step);
  if (!(expectedBend > 0)) return correction;
  // Powell's damping keeps the update positive definite.
  const bend = dot(observed, step);
  const trust = bend >= 0.2 * expectedBend ? 1 : (0.8 * expectedBend) / (expectedBend - bend);
  const change = observed.map((value, j) => trust * value + (1 - trust) * expected[j]);
  const changeBend = dot(change, step);
  return curvature.map((value, p) => {
    const [i, j] = [Math.floor(p / size), p % size];
    return (
      value - to.information[p] + (change[i] * change[j]) / changeBend - (expected[i] * expected[j]) / expectedBend
    );
  });
}

/** Trust-region Newton ascent, on the supplied information plus a secant correction. */
export async function maximise<Detail>(
  objective: Objective<Detail>,
  start: Iterate<Detail>,
  options: NewtonOptions,
): Promise<NewtonResult<Detail>> {
  let best = start;
  let correction = options.correction ?? new Float64Array(start.information.length);
  let radius = FIRST_RADIUS;
  for (let iterations = 0; ; iterations++) {
    const curvature = corrected(best, correction);
    const decrement = newtonDecrement(curvature, best.gradient);
    const converged = newtonDecrement(curvature, best.gradient, options.leastSd) < options.tolerance;
    if (converged || iterations >= options.maxIterations || radius < SMALLEST_RADIUS)
      return { best, iterations, converged, correction };
    const step = boundedStep(curvature, best.gradient, radius);
    const promised = dot(best.gradient, step) - dot(step, multiplyVector(curvature, step)) / 2;
    const x = best.x.map((value, j) => value + step[j]);
    const trial = await objective(x, best.detail, decrement);
    const slopes = trial && (options.approximate || trial.value > best.value) ? trial.slopes() : null;
    if (!trial || !slopes?.gradient.every(Number.isFinite)) {
      radius = norm(step) / 3;
      continue;
    }
    const gain = options.approximate
      ? (dot(best.gradient, step) + dot(slopes.gradient, step)) / 2
      : trial.value - best.value;
    if (gain < 0.25 * promised) radius = norm(step) / 2;
    else if (gain > 0.6 * promised) radius = Math.min(LARGEST_RADIUS, Math.max(radius, 2 * norm(step)));
    correction = secantCorrection(best, slopes, step, correction);
    if (gain > -promised) best = { x, value: trial.value, detail: trial.detail, ...slopes };
  }
}
