import type { FitPosterior } from "../fit/fit.js";
import { ParameterSpace } from "../inference/parameters/parameter-space.js";
import { thetasOf } from "../inference/parameters/theta-laws.js";
import { scrambledHalton } from "../inference/sampling/halton.js";
import { normaliseLogWeights } from "../inference/sampling/weighted.js";
import type { Theta } from "../model/model-data.js";
import type { Block } from "../model/parameters/blocks.js";
import { denseCholesky, multiplyVector } from "../numeric/dense.js";
import { Random } from "../numeric/random.js";
import { normalQuantile } from "../numeric/special.js";
import { sum } from "../numeric/statistics.js";

/** Weighted values of θ, or of some of its parameters. */
export interface ThetaSample {
  thetas: Theta[];
  weights: Float64Array;
}

const DRAWS = 2000;
const evenWeights = (): Float64Array => new Float64Array(DRAWS).fill(1 / DRAWS);
const evenPoints = (dimension: number): Float64Array[] => scrambledHalton(DRAWS, dimension, new Random(1, "report"));

/** The sampler's draws, or else draws from the Gaussian at the mode. Null if the mode has no curvature to go by. */
export function posteriorSample({ draws, data, mode }: FitPosterior): ThetaSample | null {
  if (draws) return { thetas: thetasOf(draws), weights: draws.weights };
  const space = new ParameterSpace(data.spec);
  const centre = space.toFree(mode.theta);
  const factor = denseCholesky(mode.covariance, space.dimension);
  if (!factor || space.dimension === 0) return null;
  const thetas = evenPoints(space.dimension).map((point) =>
    space.toTheta(multiplyVector(factor, point.map(normalQuantile)).map((step, k) => centre[k] + step)),
  );
  return { thetas, weights: evenWeights() };
}

/** Without a map from the normal, Cauchy draws about the mode are weighted to the prior. */
function blockSample(block: Block, mode: Theta): ThetaSample {
  const named = (free: ArrayLike<number>): Theta =>
    Object.fromEntries(block.expand(free).map((value, k) => [block.names[k], value]));
  const { normal, dimension, endsInAngle } = block;
  const points = evenPoints(dimension);
  if (normal) {
    return {
      thetas: points.map((point) => named(normal.fromNormal(point.map(normalQuantile)))),
      weights: evenWeights(),
    };
  }
  const centre = block.contract(block.names.map((name) => mode[name]));
  const isAngle = (k: number): boolean => Boolean(endsInAngle) && k === dimension - 1;
  const steps = points.map((point) =>
    point.map((u, k) => (isAngle(k) ? 2 * Math.PI * u : Math.tan(Math.PI * (u - 0.5)))),
  );
  // A logit at the mode may be far out, where its prior has no mass.
  const frees = steps.map((step) => step.map((value, k) => value + (block.names.length > 1 ? centre[k] : 0)));
  const logWeights = Float64Array.from(frees, (free, n) => {
    const logProposal = -sum(steps[n].map((step, k) => (isAngle(k) ? 0 : Math.log1p(step * step))));
    const logWeight = block.logDensity(block.expand(free)) + block.logJacobian(free) - logProposal;
    return Number.isFinite(logWeight) ? logWeight : -Infinity;
  });
  return { thetas: frees.map(named), weights: normaliseLogWeights(logWeights) };
}

/** For each parameter with a proper prior, a sample of its block, given whatever is held fixed. */
export function priorSamples({ data, mode }: FitPosterior): Map<string, ThetaSample> {
  const blocks = new ParameterSpace(data.spec).blocks.filter(
    ({ dimension, isImproper }) => dimension > 0 && !isImproper,
  );
  return new Map(
    blocks.flatMap((block) => {
      const sample = blockSample(block, mode.theta);
      return block.names.map((name) => [name, sample] as const);
    }),
  );
}
