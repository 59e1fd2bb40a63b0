import type { RunOptions } from "../../base/control.js";
import type { FitPosterior } from "../../fit/fit.js";
import { settle } from "../../inference/evidence/evidence.js";
import type { WeightedState } from "../../model/model-data.js";
import { SpatialModel } from "../../model/spatial-model.js";

const SETTLED = 0.02;

/**
 * Laplace's method centres the fields on their mode, which under a log link lies above their mean. A fit in time is
 * added up over cells and periods, where that error does not average out, so its sites are found again by expectation
 * propagation at the same parameters.
 */
export async function statesForMeans({ data, states }: FitPosterior, run: RunOptions): Promise<WeightedState[]> {
  const { criterion, ...spec } = data.spec;
  const [{ theta, sites }] = states;
  if (!criterion || !sites) return states;
  const model = new SpatialModel({ ...data, spec });
  try {
    const { state, settled } = await settle(model, { theta, sites }, SETTLED, run);
    return settled ? [{ ...state, weight: 1 }] : states;
  } finally {
    model.release();
  }
}
