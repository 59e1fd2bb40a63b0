import { denseCholesky, factoredLogDeterminant, invertFactored } from "../../numeric/dense.js";
import { congruence, jacobian } from "../../numeric/differences.js";
import { clamp, dot } from "../../numeric/statistics.js";
import type { Mode, Problem } from "../mode/mode.js";
import type { Target } from "./posterior-tasks.js";
import { gaussian, studentLogDensity } from "./student.js";

/** Where a sampler begins, in its own coordinates. */
export interface SamplerStart {
  target: Target;
  centre: Float64Array;
  covariance: Float64Array;
}

/** Where the prior is N(0, I), less precision than this shows a mode on a bound, which those coordinates put at infinity. */
const LEAST_PRECISION = 0.05;
const FARTHEST_NORMAL = 1000;
const NEAR_A_BOUND = 1.5;

function inverseOf(matrix: Float64Array, size: number): Float64Array | null {
  const factor = denseCholesky(matrix, size);
  return factor && invertFactored(factor, size);
}

/** The mode and its covariance; with `gaussianised`, carried to the coordinates in which the prior is N(0, I). */
export function samplerStart({ model, space }: Problem, mode: Mode, gaussianised: boolean): SamplerStart {
  const target = { data: model.data, state: mode.evidence.state, free: mode.free, gaussianised };
  const plain = { target: { ...target, gaussianised: false }, centre: mode.free, covariance: mode.covariance };
  const size = space.dimension;
  const freePrecision = gaussianised && inverseOf(mode.covariance, size);
  if (!freePrecision) return plain;
  const { fromFree, toFree } = space.coordinates(mode.free, true);
  const centre = fromFree(mode.free).map((value) => clamp(value, -FARTHEST_NORMAL, FARTHEST_NORMAL));
  const precision = congruence(jacobian(toFree, centre), freePrecision);
  for (let j = 0; j < size; j++) {
    if (precision[j * size + j] >= LEAST_PRECISION || centre[j] === mode.free[j]) continue;
    centre[j] = clamp(centre[j], -NEAR_A_BOUND, NEAR_A_BOUND);
    for (let k = 0; k < size; k++) precision[j * size + k] = precision[k * size + j] = j === k ? 1 : 0;
  }
  const covariance = inverseOf(precision, size);
  return covariance ? { target, centre, covariance } : plain;
}

/**
 * The log density of the Gaussian at the mode, as a law on the sampler's coordinates. The Jacobian is the ratio of the
 * prior's two densities, up to a constant that is measured at the start.
 */
export function carriedGaussian(
  { space }: Problem,
  mode: Mode,
  { target, centre }: SamplerStart,
): (point: Float64Array) => number {
  const { toFree, logPrior } = space.coordinates(mode.free, target.gaussianised);
  const law = gaussian(mode.free, mode.covariance);
  const slopes = jacobian(toFree, centre);
  const gram = slopes.flatMap((left) => slopes.map((right) => dot(left, right)));
  const logJacobian = factoredLogDeterminant(gaussian(centre, gram).lower, centre.length) / 2;
  const constant = logJacobian - logPrior(centre) + space.logPrior(toFree(centre));
  return (point) => {
    const free = toFree(point);
    return studentLogDensity(law, free) + constant + logPrior(point) - space.logPrior(free);
  };
}
