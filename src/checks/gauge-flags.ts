import { leftOutTerm } from "../inference/leave-one-out.js";
import { LatentLaw } from "../model/likelihood/predictive.js";
import type { ModelState } from "../model/model-data.js";
import type { SpatialModel } from "../model/spatial-model.js";
import { normalQuantile } from "../numeric/special.js";

/** +1 for a reading far above what its neighbours imply, −1 far below, else 0. */
export type Flags = Int8Array;

/** A sound network gets a false flag about one time in twenty. */
const FALSE_ALARM = 0.05;

/**
 * Flags by the normal scores. One bad gauge also drags its neighbours' predictions, so the suspects
 * are judged again with all of them left out. This moves the model.
 */
export function scoreFlags(model: SpatialModel, state: ModelState, readings: Float64Array, z: Float64Array): Flags {
  const threshold = -normalQuantile(FALSE_ALARM / (2 * z.length));
  const flags = Int8Array.from(z, (score) => (Math.abs(score) > threshold ? Math.sign(score) : 0));
  const suspects = [...flags.keys()].filter((i) => flags[i] !== 0);
  if (suspects.length < 2) return flags;
  const conditions = model.moveTo(state);
  for (const i of suspects) conditions.precision[i] = 0;
  const term = leftOutTerm(model, state, model.system.condition(conditions, { variances: true, rows: suspects }), 1);
  const without = model.likelihood.predictive(new LatentLaw([term]), state.theta, model.data.extra);
  for (const i of suspects) if (flags[i] * without.normalScore(i, readings[i]) < threshold) flags[i] = 0;
  return flags;
}

export function outlierFlags(probabilities: Float64Array, z: Float64Array): Flags {
  return Int8Array.from(probabilities, (probability, i) => (probability > 0.5 ? Math.sign(z[i]) : 0));
}
