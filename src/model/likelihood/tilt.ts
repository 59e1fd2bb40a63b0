import type { Marginals } from "../system/posterior.js";
import type { Slopes } from "./family.js";

/** Each row's leave-one-out law of η, and the noise scale there. */
export interface Cavities extends Marginals {
  sigma: Float64Array;
}

/** Each row's log density, as a function of its η. */
export interface RowDensities {
  logDensity(row: number, eta: number): number;
  slopes(row: number, eta: number): Slopes;
}

/** log Z, and its first and negated second derivative in the mean m of η. */
export interface Tilt {
  logMass: number;
  slope: number;
  curvature: number;
}

/** ∂log Z/∂v for each row, where v is the variance of η. Z obeys the heat equation, whatever the law. */
export function varianceScores(tilts: readonly Tilt[]): Float64Array {
  const scores = new Float64Array(tilts.length);
  for (let i = 0; i < tilts.length; i++) scores[i] = (tilts[i].slope ** 2 - tilts[i].curvature) / 2;
  return scores;
}
