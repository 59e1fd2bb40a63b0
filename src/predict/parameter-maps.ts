// The local parameters and slopes of a fit at some places, on the scale of its transform or link.

import { shapeFromVector } from "../../priors/anisotropy.js";
import type { CovariateRows } from "../inference/regression.js";
import { meanTheta, type Support, type WeightedState } from "../model/model-data.js";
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

/** The posterior mean of what one component adds to η. */
export async function shareAt(
  predictor: Predictor,
  name: string,
  places: Targets,
  replicate: number,
): Promise<Float64Array> {
  const { block, first } = predictor.model.blockOf(name);
  const end = first + sum(block.priors.map(({ pattern }) => pattern.size));
  const { column } = places.basis;
  const weight = places.basis.weight.map((own, a) => (column[a] >= first && column[a] < end ? own : 0));
  const alone = { ...places, basis: { ...places.basis, weight }, design: places.design.map(() => 0) };
  return (await predictor.laws(alone, replicate, true)).eta.overall.mean;
}

/** The same places, with every covariate one unit above its mean. A varying slope's share of η is then its departure. */
export function oneUnitUp(predictor: Predictor, block: CovariateRows & Support): Targets {
  const { centres } = predictor.source.regression;
  const width = block.covariates.length / (block.points.length / 2);
  return predictor.places({ ...block, covariates: block.covariates.map((_, p) => centres[p % width] + 1) });
}
