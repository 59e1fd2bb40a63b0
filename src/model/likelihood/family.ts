// What a family declares: the law of one reading, given the linear predictor x.

import type { Theta } from "../model-data.js";
import type { Parameter } from "../parameters/parameter.js";

export interface Link {
  name: string;
  /** The mean of one trial or unit of exposure. It rises with x. */
  mean(x: number): number;
  /** The inverse of `mean`. */
  of(mean: number): number;
  /** The slope of `mean`. */
  slope(x: number): number;
}

export function logistic(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

/** log(1 + eˣ). */
export function softPlus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}

export const LOG: Link = { name: "log", mean: Math.exp, of: Math.log, slope: Math.exp };
export const LOGIT: Link = {
  name: "logit",
  mean: logistic,
  of: (mean) => (mean < 1 ? Math.log(mean / (1 - mean)) : Infinity),
  slope: (x) => 0.5 / (1 + Math.cosh(x)),
};

/** ℓ′, −ℓ″ and ℓ‴ of the log density ℓ in x. */
export interface Slopes {
  slope: number;
  curvature: number;
  third: number;
}

/** A family at some values of its parameters. An exposure is already in x, and `trials` is 1 unless the family takes them. */
export interface ReadingLaw {
  /** The terms of the log density that hold x. */
  kernel(y: number, x: number, trials: number): number;
  /** The other terms, which are summed once for each reading. */
  constant(y: number, trials: number): number;
  slopes(y: number, x: number, trials: number): Slopes;
  /** P(reading ≤ y). */
  cdf(y: number, x: number, trials: number): number;
  variance(x: number, trials: number): number;
}

export interface Family {
  /** As it stands in "a Poisson likelihood". */
  title: string;
  link: Link;
  /** What each reading may come with. */
  size?: "trials" | "exposure";
  isCount?: boolean;
  /** Its log density is not concave in x everywhere. */
  isBent?: boolean;
  /** Completes "It takes …". */
  takes: string;
  accepts(y: number, trials: number): boolean;
  /** What it sees of a value, if not the value itself. NaN is nothing. */
  sees?(value: number): number;
  parameters?: Parameter[];
  start?: Theta;
  law(theta: Theta): ReadingLaw;
}
