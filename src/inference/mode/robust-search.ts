import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { type Found, type SearchPlan, searchMode } from "./search.js";

/**
 * `searchMode`, unless a component asks for some readings to be discounted. The meshes and the mode are then those of
 * the discounted readings, and serve as a start for chains; the model that is returned has the readings as they were.
 */
export async function searchRobustly(plan: SearchPlan): Promise<Found> {
  const { data } = plan;
  const { components } = partsOf(data.spec);
  const [added] = components.flatMap(({ roughErrors }) => roughErrors?.(data, plan.extent) ?? []);
  if (!added) return searchMode(plan);
  const errorVariance = added.map((variance, i) => variance + (data.errorVariance?.[i] ?? 0));
  const peaks = components
    .flatMap(({ peakRows }) => peakRows?.(data, plan.extent) ?? [])
    .map((i) => data.points.subarray(2 * i, 2 * i + 2));
  // An edge of the user's holds as given.
  const rule = plan.rule.edge === undefined ? { ...plan.rule, cover: { ...plan.rule.cover, peaks } } : plan.rule;
  const { problem, mode } = await searchMode({ ...plan, rule, data: { ...data, errorVariance } });
  const model = new SpatialModel({ ...problem.model.data, errorVariance: data.errorVariance });
  model.moveTo(mode.evidence.state);
  return { problem: { ...problem, model }, mode };
}
