import type { RunOptions } from "../../base/control.js";
import type { FitPosterior } from "../../fit/fit.js";
import { settle } from "../../inference/evidence/evidence.js";
import type { WeightedState } from "../../model/model-data.js";
import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";

const SETTLED = 0.02;

/**
 * Laplace's method centres the fields on their mode, which under a log link lies above their mean. That error does not
 * average out in a total over cells or periods, so the sites are found again by expectation propagation at the same
 * parameters.
 */
export async function statesForMeans({ data, states }: FitPosterior, run: RunOptions): Promise<WeightedState[]> {
  const { criterion, ...spec } = data.spec;
  const [{ theta, sites }] = states;
  if (!criterion || !partsOf(spec).likelihood.densities) return states;
  const model = new SpatialModel({ ...data, spec });
  try {
    const { state, settled } = await settle(model, { theta, sites }, SETTLED, run);
    return settled ? [{ ...state, weight: 1 }] : states;
  } finally {
    model.release();
  }
}
