// How the replicates of a model in time follow one another.

import type { Theta } from "../model-data.js";

/** u_t = carry_t · u_{t−1} + √fresh_t · w_t, for the periods in order of time. Every w_t has the fields' prior. */
export interface Steps {
  carry: Float64Array;
  fresh: Float64Array;
}

export interface Timeline {
  /** The replicates, in order of time. */
  order: Int32Array;
  /** Nothing carries over, whatever the parameters. */
  isIndependent: boolean;
  parameterNames: string[];
  steps(theta: Theta): Steps;
  /** The slopes of the steps in each parameter. */
  slopes(theta: Theta): Steps[];
}

export const TIME_MODELS = ["independent", "ar1", "random-walk"] as const;
export type TimeModel = (typeof TIME_MODELS)[number];
