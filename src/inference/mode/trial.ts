// A quick estimate of a model's evidence: a short climb from a simpler model's mode, on that model's mesh, and then
// Laplace's method with the average information.

import type { Mesh } from "../../../mesh/mesh.js";
import type { ModelState } from "../../model/model-data.js";
import { fieldParameterNames } from "../../model/parameters/field-shape.js";
import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { denseCholesky, factoredLogDeterminant } from "../../numeric/dense.js";
import { newtonDecrement } from "../../numeric/newton.js";
import { LOG_TWO_PI } from "../../numeric/special.js";
import { resolveThreads } from "../../threads/pool.js";
import { ParameterSpace } from "../parameters/parameter-space.js";
import { firstState, withBroaderField } from "../parameters/start.js";
import { meshOver, pilotSizes } from "./auto-mesh.js";
import { climb, type Problem, type Visit } from "./mode.js";
import type { SearchPlan } from "./search.js";

export interface Trial {
  /** The log density of the working values, with the parameters integrated out. */
  logEvidence: number;
  /** The top of the climb. */
  logPosterior: number;
  visit: Visit;
  /** Its model has been released. */
  problem: Problem;
}

const MOST_STEPS = 15;

/** `mesh` is the main field's, and any other field gets a coarse one. Null where the model cannot be computed. */
export async function tryModel(
  { data, extent, rule, run }: SearchPlan,
  mesh: Mesh,
  from: ModelState,
): Promise<Trial | null> {
  const fields = partsOf(data.spec).fields.map(({ name }) => name);
  const components = data.spec.components.map((own) =>
    fields.includes(own.name)
      ? { ...own, mesh: own.name === "" ? mesh : meshOver(rule.cover, pilotSizes(rule.cover)) }
      : own,
  );
  const spec = { ...data.spec, components };
  const added = fields.find((name) => !(fieldParameterNames(name)[0] in from.theta));
  const start = added === undefined ? from : withBroaderField(from, "", added, extent);
  const model = new SpatialModel({ ...data, spec }, { threads: resolveThreads(run.threads) });
  try {
    const space = new ParameterSpace(spec);
    const theta = space.withinSupport({ ...firstState(data, extent).theta, ...start.theta });
    const problem = { model, space, run };
    const best = (await climb(problem, { ...start, theta }, MOST_STEPS))?.best;
    const lower = best && denseCholesky(best.information, space.dimension);
    if (!best || !lower) return null;
    const left = Math.min(newtonDecrement(best.information, best.gradient), 1) / 2;
    const logVolume = (space.dimension * LOG_TWO_PI - factoredLogDeterminant(lower, space.dimension)) / 2;
    const logPosterior = best.value + left;
    return { logEvidence: logPosterior + logVolume, logPosterior, visit: best.detail, problem };
  } finally {
    model.release();
  }
}
