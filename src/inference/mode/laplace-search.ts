import { SpatialModel } from "../../model/spatial-model.js";
import { resolveThreads } from "../../threads/pool.js";
import { settle } from "../evidence/evidence.js";
import { TIGHT_SITES } from "./mode.js";
import { type Found, type SearchPlan, searchMode } from "./search.js";

/** The mode of θ by Laplace's method, which is R-INLA's. The field at that mode is found by expectation propagation. */
export async function searchByLaplace(plan: SearchPlan): Promise<Found> {
  const { data, run } = plan;
  const { problem, mode } = await searchMode({ ...plan, data: { ...data, spec: { ...data.spec, byLaplace: true } } });
  const { byLaplace: _searched, ...spec } = problem.model.data.spec;
  const model = new SpatialModel({ ...problem.model.data, spec }, { threads: resolveThreads(run.threads) });
  problem.model.release();
  const evidence = await settle(model, mode.evidence.state, TIGHT_SITES, run);
  return { problem: { ...problem, model }, mode: { ...mode, evidence, converged: mode.converged && evidence.settled } };
}
