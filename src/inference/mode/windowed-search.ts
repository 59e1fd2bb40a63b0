// A search costs some dozens of passes over the periods. Where that is too much, the parameters are learned from windows
// of the record, and all the readings are then conditioned on at those parameters, which takes only a few passes.

import type { TimeSpec } from "../../model/components/time.js";
import { type ModelData, type ModelSpec, type ModelState, readingsAt } from "../../model/model-data.js";
import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { counting, matrix, submatrix } from "../../model/time/matrix.js";
import { resolveThreads } from "../../threads/pool.js";
import { settle } from "../evidence/evidence.js";
import { posteriorAt } from "../evidence/objective.js";
import { ParameterSpace } from "../parameters/parameter-space.js";
import { firstState } from "../parameters/start.js";
import { cannotCompute, type Found, type SearchPlan } from "./search.js";

/** The part of a record that the parameters are learned from. */
export interface Windows {
  periods: number[];
  rows: number[];
  stations: number;
}

/** In standard deviations of a prediction, by the sweeps' own measure, which is four times their root mean square. */
const SETTLED = 0.15;

function withinWindows(data: ModelData, { periods, rows }: Windows): ModelData {
  const { spec, freeLevel, replicateCount, coefficientPrior } = data;
  const own = readingsAt(data, rows);
  const rank = new Map(periods.map((r, k) => [r, k]));
  const size = coefficientPrior.mean.length;
  const kept = freeLevel
    ? Int32Array.from([...periods, ...counting(size - replicateCount, replicateCount)])
    : counting(size);
  const components = spec.components.map((component, k) =>
    partsOf(spec).components[k].timeline
      ? { ...component, times: periods.map((r) => (component as TimeSpec).times[r]) }
      : component,
  );
  return {
    ...data,
    ...own,
    replicate: own.replicate?.map((r) => rank.get(r) as number) ?? null,
    replicateCount: periods.length,
    coefficientPrior: {
      ...coefficientPrior,
      mean: Float64Array.from(kept, (k) => coefficientPrior.mean[k]),
      precision: submatrix(matrix(size, size, coefficientPrior.precision), kept, kept).values,
    },
    spec: { ...spec, components },
  };
}

/** The sites and spreads of independent periods with nothing that lasts. They are nearly the model's own, and far cheaper. */
async function warmed(data: ModelData, start: ModelState, plan: SearchPlan): Promise<ModelState> {
  const declared = partsOf(data.spec).components;
  const components = data.spec.components.filter((_, k) => declared[k].drivingTail || declared[k].scales);
  const plain = new SpatialModel(
    { ...data, spec: { ...data.spec, components } },
    { threads: resolveThreads(plan.run.threads) },
  );
  try {
    return plain.isIterated && !data.spec.criterion ? (await settle(plain, start, SETTLED / 2, plan.run)).state : start;
  } finally {
    plain.release();
  }
}

export async function searchInWindows(
  plan: SearchPlan,
  windows: Windows,
  search: (plan: SearchPlan) => Promise<Found>,
): Promise<Found> {
  const { run } = plan;
  const { problem, mode } = await search({ ...plan, data: withinWindows(plan.data, windows) });
  problem.model.release();
  const meshed = problem.model.data.spec.components;
  const spec: ModelSpec = {
    ...plan.data.spec,
    components: plan.data.spec.components.map((own, k) =>
      partsOf(plan.data.spec).components[k].timeline ? own : meshed[k],
    ),
  };
  const data = { ...plan.data, spec };
  run.onProgress?.({ stage: "Conditioning on all the periods", done: 0 });
  const from = await warmed(data, { ...firstState(data, plan.extent), theta: mode.evidence.state.theta }, plan);
  const [model, space] = [new SpatialModel(data, { threads: resolveThreads(run.threads) }), new ParameterSpace(spec)];
  const tolerance = spec.criterion ? 1e-3 : SETTLED;
  const point = await posteriorAt(model, space, mode.free, { from, tolerance, run });
  if (!point) throw cannotCompute();
  const { evidence } = point;
  return { problem: { model, space, run }, mode: { ...mode, evidence, converged: mode.converged && evidence.settled } };
}
