import type { Theta } from "../model-data.js";

/** A value with its 95% interval. */
export interface Estimate {
  estimate: number;
  lower: number;
  upper: number;
}

/** A posterior of θ, whether a Gaussian at the mode or weighted draws. */
export interface ThetaLaw {
  /** A typical θ, which also says which parameters there are. */
  centre: Theta;
  /** For a function on a scale where its law is near normal. */
  estimate(f: (theta: Theta) => number): Estimate;
  /** The mean and covariance (row-major) of some parameters. */
  moments(names: string[]): { mean: Float64Array; covariance: Float64Array };
}

export function mapEstimate({ estimate, lower, upper }: Estimate, f: (value: number) => number): Estimate {
  return { estimate: f(estimate), lower: f(lower), upper: f(upper) };
}
