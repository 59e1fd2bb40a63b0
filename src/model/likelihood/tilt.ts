import type { Marginals } from "../system/posterior.js";

/** Each row's leave-one-out law of η, and the noise scale there. */
export interface Cavities extends Marginals {
  sigma: Float64Array;
}

/** log Z, and its first and negated second derivative in the mean m of η. */
export interface Tilt {
  logMass: number;
  slope: number;
  curvature: number;
}
