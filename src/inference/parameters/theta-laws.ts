import type { Theta } from "../../model/model-data.js";
import type { ThetaLaw } from "../../model/parameters/estimates.js";
import { multiplyVector } from "../../numeric/dense.js";
import { congruence, jacobian, numericGradient, transposed } from "../../numeric/differences.js";
import { Z_95 } from "../../numeric/special.js";
import { dot } from "../../numeric/statistics.js";
import { weightedQuantiles } from "../sampling/weighted.js";
import type { ParameterSpace } from "./parameter-space.js";

/** Named draws of θ, a column for each parameter. The weights sum to 1. */
export interface ThetaDraws {
  columns: Record<string, Float64Array>;
  weights: Float64Array;
}

export function toThetaDraws(thetas: readonly Theta[], weights: Float64Array): ThetaDraws {
  const column = (name: string): Float64Array => Float64Array.from(thetas, (theta) => theta[name]);
  return { columns: Object.fromEntries(Object.keys(thetas[0]).map((name) => [name, column(name)])), weights };
}

export function thetasOf({ columns, weights }: ThetaDraws): Theta[] {
  const entries = Object.entries(columns);
  return Array.from(weights, (_, n) => Object.fromEntries(entries.map(([name, column]) => [name, column[n]])));
}

/** The Gaussian at the mode. An interval's ends are the function's values 1.96 sd along its steepest direction. */
export function modeLaw(space: ParameterSpace, free: Float64Array, covariance: Float64Array): ThetaLaw {
  const centre = space.toTheta(free);
  return {
    centre,
    estimate(f) {
      const ofFree = (x: Float64Array): number => f(space.toTheta(x));
      const estimate = f(centre);
      const gradient = numericGradient(ofFree, free);
      const direction = multiplyVector(covariance, gradient);
      const sd = Math.sqrt(dot(gradient, direction));
      if (!(sd > 1e-9)) return { estimate, lower: estimate, upper: estimate };
      const ends = [-Z_95, Z_95].map((reach) => ofFree(free.map((value, j) => value + (reach * direction[j]) / sd)));
      return { estimate, lower: Math.min(estimate, ...ends), upper: Math.max(estimate, ...ends) };
    },
    moments(names) {
      const pick = (theta: Theta): Float64Array => Float64Array.from(names, (name) => theta[name]);
      const slopes = transposed(jacobian((x) => pick(space.toTheta(x)), free));
      return {
        mean: pick(centre),
        covariance: free.length > 0 ? congruence(slopes, covariance) : new Float64Array(names.length ** 2),
      };
    },
  };
}

export function drawsLaw(draws: ThetaDraws): ThetaLaw {
  const thetas = thetasOf(draws);
  const { weights, columns } = draws;
  return {
    centre: thetas[0],
    estimate(f) {
      const [lower, estimate, upper] = weightedQuantiles(thetas.map(f), weights, [0.025, 0.5, 0.975]);
      return { estimate, lower, upper };
    },
    moments(names) {
      const mean = Float64Array.from(names, (name) => dot(columns[name], weights));
      const centred = names.map((name, k) =>
        columns[name].map((value, n) => (value - mean[k]) * Math.sqrt(weights[n])),
      );
      return {
        mean,
        covariance: Float64Array.from(centred.flatMap((left) => centred.map((right) => dot(left, right)))),
      };
    },
  };
}
