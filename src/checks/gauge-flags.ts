import { leftOutTerm } from "../inference/leave-one-out.js";
import { Predictive } from "../model/likelihood/additive/readings.js";
import type { ModelData, ModelState } from "../model/model-data.js";
import type { SpatialModel } from "../model/spatial-model.js";
import { normalQuantile } from "../numeric/special.js";
import { median } from "../numeric/statistics.js";
import { normalScore } from "./scores.js";

/** +1 for a reading far above what its neighbours imply, −1 far below, else 0. */
export type Flags = Int8Array;

/** A sound network gets a false flag about one time in twenty. */
const FALSE_ALARM = 0.05;
/** An outlier is an error above five robust standard deviations of the left-out residuals. */
const OUTLIER_DEVIATIONS = 5 * 1.4826;

/**
 * Flags by the normal scores. One bad gauge also drags its neighbours' predictions, so the suspects
 * are judged again with all of them left out. This moves the model.
 */
export function gaussianFlags(
  model: SpatialModel,
  state: ModelState,
  law: Predictive,
  readings: Float64Array,
  z: Float64Array,
): Flags {
  const threshold = -normalQuantile(FALSE_ALARM / (2 * z.length));
  const flags = Int8Array.from(z, (score) => (Math.abs(score) > threshold ? Math.sign(score) : 0));
  const suspects = [...flags.keys()].filter((i) => flags[i] !== 0);
  if (suspects.length < 2) return flags;
  const conditions = model.moveTo(state);
  for (const i of suspects) conditions.precision[i] = 0;
  const term = leftOutTerm(model, state, model.system.condition(conditions, { variances: true }), 1);
  const without = new Predictive([term], law.noise, law.scale);
  for (const i of suspects) if (flags[i] * normalScore(without, i, readings[i]) < threshold) flags[i] = 0;
  return flags;
}

/** P(|ε_i| is gross), given the gauge's reading and its neighbours. A dry gauge counts as reading its limit, at most. */
export function outlierProbabilities({ values, dry }: ModelData, law: Predictive): Float64Array {
  const { mean, variance, sigma } = law.overall;
  const gaps = values.map((value, i) => (dry?.[i] ? Math.min(value - mean[i], 0) : value - mean[i]));
  const relative = gaps.map((gap, i) => Math.abs(gap) / sigma[i]).filter((_, i) => !dry?.[i]);
  const threshold = OUTLIER_DEVIATIONS * median(relative);
  return gaps.map((gap, i) => law.noise.outlierProbability(gap, variance[i], sigma[i], threshold * sigma[i]));
}

export function outlierFlags(probabilities: Float64Array, z: Float64Array): Flags {
  return Int8Array.from(probabilities, (probability, i) => (probability > 0.5 ? Math.sign(z[i]) : 0));
}
