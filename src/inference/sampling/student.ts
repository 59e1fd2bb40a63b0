// Multivariate Student t laws and their mixtures, as plain data: the proposals of both samplers.

import { AnisofieldError } from "../../base/errors.js";
import { denseCholesky, factoredLogDeterminant, multiplyVector, solveLower } from "../../numeric/dense.js";
import { LOG_TWO_PI, logGamma, logSumExp } from "../../numeric/special.js";

export interface Student {
  centre: Float64Array;
  /** The lower Cholesky factor of the scale matrix. */
  lower: Float64Array;
  /** Even, or Infinity for a Gaussian. */
  degrees: number;
  logConstant: number;
}

/** Shares sum to 1. */
export type Mixture = { share: number; law: Student }[];

export function student(centre: ArrayLike<number>, lower: Float64Array, degrees: number): Student {
  const d = centre.length;
  const logConstant =
    degrees === Infinity
      ? (-d / 2) * LOG_TWO_PI
      : logGamma((degrees + d) / 2) - logGamma(degrees / 2) - (d / 2) * Math.log(degrees * Math.PI);
  return {
    centre: Float64Array.from(centre),
    lower,
    degrees,
    logConstant: logConstant - factoredLogDeterminant(lower, d) / 2,
  };
}

/** N(centre, covariance), for a flat row-major covariance. */
export function gaussian(centre: ArrayLike<number>, covariance: ArrayLike<number>): Student {
  const lower = denseCholesky(covariance, centre.length);
  if (!lower) {
    const message = "A sampler cannot start: the curvature at the mode is not positive definite. Use the method mode.";
    throw new AnisofieldError("sampling-failed", message);
  }
  return student(centre, lower, Infinity);
}

export function standardNormal(d: number): Student {
  const identity = Float64Array.from({ length: d * d }, (_, k) => (k % (d + 1) === 0 ? 1 : 0));
  return gaussian(new Float64Array(d), identity);
}

/** The standard normals that give this point. */
export function whitened({ centre, lower }: Student, point: Float64Array): Float64Array {
  const offset = point.map((value, j) => value - centre[j]);
  return solveLower(lower, offset);
}

/** The same centre and shape, `factor` times as wide, with other tails. */
export function widened(law: Student, factor: number, degrees: number): Student {
  const lower = law.lower.map((entry) => entry * factor);
  return student(law.centre, lower, degrees);
}

let scratch = new Float64Array(16);

/** The squared Mahalanobis distance from the centre. This is the inner loop of fitting, so it allocates nothing. */
export function squaredDistance({ centre, lower }: Student, point: Float64Array): number {
  const d = centre.length;
  if (scratch.length < d) scratch = new Float64Array(d);
  let total = 0;
  for (let i = 0; i < d; i++) {
    let value = point[i] - centre[i];
    for (let k = 0; k < i; k++) value -= lower[i * d + k] * scratch[k];
    scratch[i] = value / lower[i * d + i];
    total += scratch[i] * scratch[i];
  }
  return total;
}

export function logDensityAtDistance({ centre, degrees, logConstant }: Student, square: number): number {
  return logConstant - (degrees === Infinity ? square : (degrees + centre.length) * Math.log1p(square / degrees)) / 2;
}

export function studentLogDensity(law: Student, point: Float64Array): number {
  return logDensityAtDistance(law, squaredDistance(law, point));
}

export function mixtureLogDensity(mixture: Mixture, point: Float64Array): number {
  return logSumExp(mixture.map(({ share, law }) => Math.log(share) + studentLogDensity(law, point)));
}

/** A draw, made of standard normals and of degrees/2 uniforms, whose logs sum to the χ² divisor. */
export function studentDraw(law: Student, normals: Float64Array, uniform: () => number): Float64Array {
  let stretch = 1;
  if (law.degrees < Infinity) {
    let product = 1;
    for (let k = 0; k < law.degrees / 2; k++) product *= uniform();
    stretch = Math.sqrt(law.degrees / (-2 * Math.log(product)));
  }
  return multiplyVector(law.lower, normals).map((value, i) => law.centre[i] + stretch * value);
}
