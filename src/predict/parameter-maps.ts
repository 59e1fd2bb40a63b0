// The local parameters of a fit at some places, on the scale of its transform or link.

import { shapeFromVector } from "../../priors/anisotropy.js";
import { meanTheta, type WeightedState } from "../model/model-data.js";
import { localParameters } from "../model/variation/local-parameters.js";
import { sum } from "../numeric/statistics.js";
import type { Targets } from "./mesh-moments.js";
import type { Predictor } from "./predictor.js";

export const FIELD_MAPS = ["sigma_field", "sigma_noise", "range", "ratio", "azimuth_degrees"] as const;

/** The states lie in opposite pairs about the mode, so this is the mode's weights. */
function meanVariation(states: readonly WeightedState[]): Float64Array | undefined {
  return states[0].variation?.map((_, k) => sum(states.map(({ weight, variation }) => weight * (variation?.[k] ?? 0))));
}

/** In the order of `FIELD_MAPS`. The azimuth is from the model's y axis, and is NaN where there is no long axis. */
export function fieldMapsAt({ model, source }: Predictor, { anchors, basis }: Targets): Float64Array[] {
  const offsets = anchors && model.surfaces?.at(anchors, meanVariation(source.states));
  const { sigma, noise, range, v1, v2 } = localParameters(meanTheta(source.states), offsets, basis.count);
  const shapes = Array.from(v1, (own, i) => shapeFromVector([own, v2[i]]));
  return [
    sigma,
    noise,
    range,
    Float64Array.from(shapes, ({ ratio }) => ratio),
    Float64Array.from(shapes, ({ azimuthDegrees }) => azimuthDegrees ?? Number.NaN),
  ];
}
