import { vectorFromShape } from "../../../priors/anisotropy.js";
import type { ModelData, ModelState, Theta } from "../../model/model-data.js";
import { fieldShape, fieldTheta } from "../../model/parameters/field-shape.js";
import type { Extent, Likelihood } from "../../model/parts.js";
import { partsOf } from "../../model/registry.js";

/** Where the first climb begins. */
export function firstState(data: ModelData, extent: Extent): ModelState {
  const { likelihood, components } = partsOf(data.spec);
  const { spread, theta, ...rest } = likelihood.start(data, extent);
  return { ...rest, theta: Object.assign({}, ...components.map(({ start }) => start({ ...extent, spread })), theta) };
}

/** A fit with a broader field added beside the field `last`, from which it takes a share of the variance. */
export function withBroaderField(state: ModelState, last: string, added: string, extent: Extent): ModelState {
  const { range, v, sigma } = fieldShape(state.theta, last);
  const broad = fieldTheta(added, Math.max(extent.diameter / 2, 4 * range), [0, 0], sigma);
  return { ...state, theta: { ...state.theta, ...fieldTheta(last, 0.6 * range, v, 0.65 * sigma), ...broad } };
}

/** Other starts for a doubtful fit: a short range along three directions, turned with the first fit's own. */
export function otherStarts({ noise }: Likelihood, first: ModelState, found: Theta, extent: Extent): ModelState[] {
  const turn = 90 - (Math.atan2(found.v2, found.v1) * 90) / Math.PI;
  const quiet = noise && { [noise.name]: Math.log(0.15 * extent.spread) };
  return [0, 60, 120].map((angle) => {
    const v = vectorFromShape({ ratio: 3, azimuthDegrees: turn + angle });
    return { ...first, theta: { ...found, ...fieldTheta("", extent.diameter / 12, v, extent.spread), ...quiet } };
  });
}
