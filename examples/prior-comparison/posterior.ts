// The library's priors and importance sampler, on a likelihood that is passed in.

import { ParameterSpace } from "../../src/inference/parameters/parameter-space.js";
import { importanceSample, isReliable } from "../../src/inference/sampling/importance.js";
import { gaussian, studentLogDensity } from "../../src/inference/sampling/student.js";
import { denseCholesky, invertFactored } from "../../src/numeric/dense.js";
import { type Bounded, type Minimum, minimise } from "../../src/numeric/minimise.js";
import { LOG_TWO_PI } from "../../src/numeric/special.js";
import { standardDeviation } from "../../src/numeric/statistics.js";
import { TAILS } from "../support/small-design.js";
import { LATTICE } from "./likelihood.js";
import { type PriorKind, priorSpec } from "./priors.js";

export interface Posterior {
  mode: number[];
  /** The draws, one column for each entry of θ. */
  columns: Float64Array[];
  weights: Float64Array;
  /** From the Gaussian at the mode. Null where there is none: the mode is on a bound, or the top is flat. */
  klDivergence: number | null;
  converged: boolean;
}

const SIZE = 5;
const IDENTITY = Float64Array.from({ length: SIZE * SIZE }, (_, p) => (p % (SIZE + 1) === 0 ? 1 : 0));
const within = (lower: number, upper: number): Bounded => ({ lower: lower + 1e-6, upper: upper - 1e-6, step: 0.03 });

function covarianceAt({ hessian, point, parameters }: Minimum): Float64Array | null {
  const isInside = point.every((value, k) => value > parameters[k].lower && value < parameters[k].upper);
  const factor = isInside ? denseCholesky(hessian, SIZE) : null;
  return factor && invertFactored(factor, SIZE);
}

export async function posteriorUnder(
  kind: PriorKind,
  logLikelihood: (theta: ArrayLike<number>) => number,
  { values, draws, seed }: { values: Float64Array; draws: number; seed: number },
): Promise<Posterior> {
  const spec = priorSpec(kind);
  const field = { kind: "matern", name: "", prior: spec, sigma: TAILS.sigma };
  const likelihood = {
    kind: "additive",
    noise: "gaussian",
    sigma: TAILS.sigmaNoise,
    scale: { transform: "none", centre: 0, dryBelow: null },
  };
  const space = new ParameterSpace({ components: [field], likelihood, fixed: {} });
  const { toFree, fromFree, logPrior } = space.coordinates(new Float64Array(SIZE), true);
  const logDensity = (point: Float64Array): number => logPrior(point) + logLikelihood(toFree(point));

  // The sampler works where the prior is N(0, I), in which the top is never on a bound.
  const first = fromFree(Float64Array.of(-0.5, 0, 0, Math.log(standardDeviation(values)), -1));
  const top = minimise(
    (point) => -logDensity(Float64Array.from(point)),
    [...first],
    Array(SIZE).fill(within(-8, 8)),
    1e-2,
  );
  const { logKappa, v } = spec.bounds ?? LATTICE;
  const mode = minimise(
    (theta) => -space.logPrior(Float64Array.from(theta)) - logLikelihood(theta),
    [...toFree(Float64Array.from(top.point))],
    [within(logKappa[0], logKappa[1]), within(-v, v), within(-v, v), within(-20, 10), within(-20, 10)],
    1e-4,
  );
  const covariance = covarianceAt(mode);
  const atMode = gaussian(mode.point, covariance ?? IDENTITY);
  const options = {
    logDensity: async (points: Float64Array[]) => points.map(logDensity),
    mode: top.point,
    covariance: covarianceAt(top) ?? IDENTITY,
    proposal: "adaptive" as const,
    seed,
    approximation(point: Float64Array): number {
      const theta = toFree(point);
      return studentLogDensity(atMode, theta) + logPrior(point) - (SIZE * LOG_TWO_PI) / 2 - space.logPrior(theta);
    },
  };
  let sample = await importanceSample({ ...options, draws });
  if (!isReliable(sample)) sample = await importanceSample({ ...options, draws: 4 * draws });
  const thetas = sample.points.filter((_, n) => sample.weights[n] > 0).map(toFree);
  return {
    mode: mode.point,
    columns: mode.point.map((_, k) => Float64Array.from(thetas, (theta) => theta[k])),
    weights: sample.weights.filter((weight) => weight > 0),
    klDivergence: covariance && sample.klDivergence,
    converged: isReliable(sample),
  };
}
