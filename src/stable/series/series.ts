import { AnisofieldError } from "../../base/errors.js";
import type { Random } from "../../numeric/random.js";
import {
  checkAlpha,
  checkBeta,
  checkCount,
  checkFinite,
  checkOptions,
  checkPositive,
  checkRange,
  checkVector,
  MOST_VALUES,
  randomFor,
  refuse,
} from "../checks.js";
import { fromLaw, fromWeights, type Moments, residualMoments, type SeriesParameters } from "./map.js";

/** Give `alpha` (under 2) with either the law's `beta` and `scale`, or the weights' mean and standard deviation. */
export type SeriesOptions = Pick<SeriesParameters, "alpha"> & Partial<SeriesParameters>;

/** The series Σ W_j Γ_j^{−1/α}, centred, whose law is S1(alpha, beta, scale, 0). */
export interface PoissonSeries extends Readonly<SeriesParameters> {
  /** The exact moments of the terms that arrive between `cutoff` and `end` (default ∞), with the whole centring. */
  residualMoments(options: { cutoff: number; end?: number }): Moments;
  /** The nearly normal law of the sum, given the arrival times below `cutoff`. */
  conditional(arrivals: ArrayLike<number>, options: { cutoff: number }): Moments;
  /** Draws through the conditionally Gaussian form. `cutoff` defaults to 30. */
  sample(count: number, options?: { cutoff?: number; seed?: number }): Float64Array;
  /** Draws of the terms between `cutoff` and `end`, centred as in `residualMoments`, summed one by one. */
  sampleResidual(count: number, options: { cutoff: number; end: number; seed?: number }): Float64Array;
}

export const DEFAULT_CUTOFF = 30;
const MOST_TERMS = 2e9;

export function checkSeries(caller: string, options: SeriesOptions): SeriesParameters {
  checkOptions(caller, options, ["alpha", "beta", "scale", "weightMean", "weightSd"]);
  const alpha = checkAlpha(options.alpha);
  if (alpha === 2) refuse("alpha", "under 2, since the normal law has no Poisson series", alpha);
  const { beta, scale, weightMean, weightSd } = options;
  if (weightMean === undefined && weightSd === undefined) {
    return fromLaw(alpha, checkBeta(beta ?? 0), checkPositive("scale", scale ?? 1));
  }
  if (beta !== undefined || scale !== undefined) {
    throw new AnisofieldError(
      "invalid-parameter",
      `${caller} takes beta and scale, or weightMean and weightSd, not both pairs.`,
    );
  }
  const mean = checkFinite("weightMean", weightMean ?? 0);
  return fromWeights(alpha, mean, weightSd === 0 && mean !== 0 ? 0 : checkPositive("weightSd", weightSd ?? 1));
}

/** The arrivals' sums ΣΓ^{−1/α} and ΣΓ^{−2/α}. */
export interface Sums {
  first: number;
  second: number;
}

/** Sums over a unit Poisson process that has an arrival at `start` and stops at `end`. */
export function drawSums(alpha: number, start: number, end: number, random: Random): Sums {
  let first = 0;
  let second = 0;
  for (let time = start; time < end; time += random.exponential()) {
    const size = Math.exp(-Math.log(time) / alpha);
    first += size;
    second += size * size;
  }
  return { first, second };
}

/** N(μ ΣΓ^{−1/α} + m, s² ΣΓ^{−2/α} + S²). */
export function conditionalMoments(series: SeriesParameters, sums: Sums, residual: Moments): Moments {
  return {
    mean: series.weightMean * sums.first + residual.mean,
    variance: series.weightSd ** 2 * sums.second + residual.variance,
  };
}

function drawTerms(
  series: SeriesParameters,
  count: number,
  [start, end]: number[],
  rest: Moments,
  random: Random,
): Float64Array {
  checkCount("count", count, 0, Math.min(MOST_VALUES, MOST_TERMS / (end - start)));
  return new Float64Array(count).map(() => {
    const { mean, variance } = conditionalMoments(
      series,
      drawSums(series.alpha, start + random.exponential(), end, random),
      rest,
    );
    return mean + Math.sqrt(variance) * random.normal();
  });
}

/** The Poisson series of a stable law with normal weights (Riabiz, Ardeshiri and Godsill, 2017). */
export function poissonSeries(options: SeriesOptions): PoissonSeries {
  const series = checkSeries("poissonSeries", options);
  const residual = (cutoff: number, end = Infinity): Moments =>
    residualMoments(series, checkPositive("cutoff", cutoff), checkRange("end", end, cutoff, Infinity));
  return {
    ...series,
    residualMoments(given) {
      checkOptions("residualMoments", given, ["cutoff", "end"]);
      return residual(given.cutoff, given.end);
    },
    conditional(arrivals, given) {
      checkOptions("conditional", given, ["cutoff"]);
      const rest = residual(given.cutoff);
      const sums = { first: 0, second: 0 };
      checkVector("arrivals", arrivals).forEach((time, i) => {
        if (!(time > 0 && time <= given.cutoff)) refuse(`arrivals[${i}]`, "above 0 and at most the cutoff", time);
        sums.first += time ** (-1 / series.alpha);
        sums.second += time ** (-2 / series.alpha);
      });
      return conditionalMoments(series, sums, rest);
    },
    sample(count, given = {}) {
      checkOptions("sample", given, ["cutoff", "seed"]);
      const { cutoff = DEFAULT_CUTOFF } = given;
      return drawTerms(series, count, [0, cutoff], residual(cutoff), randomFor(given, "series"));
    },
    sampleResidual(count, given) {
      checkOptions("sampleResidual", given, ["cutoff", "end", "seed"]);
      residual(given.cutoff, checkPositive("end", given.end));
      const centring = { mean: series.alpha < 1 ? 0 : residual(given.end).mean, variance: 0 };
      return drawTerms(series, count, [given.cutoff, given.end], centring, randomFor(given, "residual"));
    },
  };
}
