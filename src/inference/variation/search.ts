// From the mode of the constant model to that of one whose parameters vary. Each round measures the information,
// chooses the τ's, drops the terms that the data do not ask for, and climbs.

import type { Mesh } from "../../../mesh/mesh.js";
import type { RunOptions } from "../../base/control.js";
import type { ModelData, ModelState, WeightedState } from "../../model/model-data.js";
import { SpatialModel } from "../../model/spatial-model.js";
import type { VaryingModel } from "../../model/variation/derivatives.js";
import type { VariationSpec } from "../../model/variation/spec.js";
import { denseCholesky, invertFactored } from "../../numeric/dense.js";
import { resolveThreads } from "../../threads/pool.js";
import type { Found } from "../mode/search.js";
import { ParameterSpace } from "../parameters/parameter-space.js";
import { ascend, type Measured, measure, negligibleGain, penalty, pointAt, type VaryingProblem } from "./ascent.js";
import { quadraticAt, shrinkage, submatrix } from "./shrinkage.js";
import { statesAbout } from "./states.js";

/** Where the rounds ended. */
export interface Summit {
  problem: VaryingProblem;
  at: Measured;
  /** τ for each term. */
  scales: number[];
  /** The log posterior of the constants, with the weights and the τ's integrated out. */
  logEvidence: number;
  iterations: number;
  converged: boolean;
}

/** A mode with varying parameters, and the states that stand for the posterior of their weights. */
export interface Varied extends Found {
  states: WeightedState[];
}

const MOST_ROUNDS = 7;
/** In the first round, a term that seems unwanted is only held still: it may be wanted once the others have moved. */
const HELD_SCALE = 1e-3;

function problemFor(data: ModelData, variation: VariationSpec, run: RunOptions, mesh?: Mesh): VaryingProblem {
  const components = data.spec.components.map((own, k) => (k === 0 && mesh ? { ...own, mesh } : own));
  const spec = { ...data.spec, components, variation };
  const model = new SpatialModel({ ...data, spec }, { threads: resolveThreads(run.threads) }) as VaryingModel;
  return { model, space: new ParameterSpace(spec), run };
}

function termsOf({ model, space }: VaryingProblem): number[] {
  return [...new Array(space.dimension).fill(-1), ...model.surfaces.weights.map(({ term }) => term)];
}

function precisionsOf(problem: VaryingProblem, scales: readonly number[]): Float64Array {
  return Float64Array.from(termsOf(problem), (term) => (term < 0 ? 0 : (scales[term] || HELD_SCALE) ** -2));
}

/** The problem and a point of it, without the terms whose τ is 0. */
function pruned(
  problem: VaryingProblem,
  x: Float64Array,
  scales: number[],
): { problem: VaryingProblem; x: Float64Array } {
  const { model, run } = problem;
  const { sources, terms } = model.surfaces.spec;
  const termOf = termsOf(problem);
  const kept = terms.filter((_, k) => scales[k] > 0);
  const used = sources.filter((_, source) => kept.some((term) => term.source === source));
  const renumbered = kept.map(({ aspect, source }) => ({ aspect, source: used.indexOf(sources[source]) }));
  model.release();
  return {
    problem: problemFor(model.data, { sources: used, terms: renumbered }, run),
    x: x.filter((_, j) => termOf[j] < 0 || scales[termOf[j]] > 0),
  };
}

/** Null where no term is left, or the model cannot be computed. `firstScales` come from an earlier summit. */
export async function climbVariation(
  data: ModelData,
  variation: VariationSpec,
  start: ModelState,
  { run, mesh, firstScales }: { run: RunOptions; mesh?: Mesh; firstScales?: number[] },
): Promise<Summit | null> {
  let problem = problemFor(data, variation, run, mesh);
  let scales = firstScales ?? variation.terms.map(() => 0);
  const weights = start.variation ?? new Float64Array(problem.model.surfaces.weights.length);
  let at = await measure(problem, Float64Array.of(...problem.space.toFree(start.theta), ...weights), start);
  for (let round = 1, iterations = 0; at; round++) {
    const chosen = shrinkage(quadraticAt(at.x, at.gradient, at.information, termsOf(problem)), scales);
    if (!chosen?.scales.some((scale) => scale > 0)) break;
    scales = chosen.scales;
    const precisions = precisionsOf(problem, scales);
    const reached = await ascend(problem, at, precisions);
    iterations += reached.iterations;
    const gain = reached.best.value - (at.value - penalty(at.x, precisions));
    const isLast = (reached.converged && gain < negligibleGain(problem)) || round === MOST_ROUNDS;
    const termOf = termsOf(problem);
    const kept = [...termOf.keys()].filter((j) => termOf[j] < 0 || scales[termOf[j]] > 0);
    let { x } = reached.best;
    if ((round > 1 || isLast) && scales.includes(0)) {
      ({ problem, x } = pruned(problem, x, scales));
      scales = scales.filter((scale) => scale > 0);
    }
    if (!isLast) {
      at = await measure(problem, x, reached.best.detail);
      continue;
    }
    const point = await pointAt(problem, x, reached.best.detail);
    if (!point) break;
    const { value, evidence } = point;
    const top = { ...at, x, value, evidence, information: submatrix(at.information, kept) };
    const logEvidence = reached.best.value + chosen.logOccam;
    return { problem, at: top, scales, logEvidence, iterations, converged: reached.converged && evidence.settled };
  }
  problem.model.release();
  return null;
}

/** The mode, whose intervals allow for the weights, and some draws of the weights about it. */
export async function finishVariation({ problem, at, scales, iterations, converged }: Summit): Promise<Varied | null> {
  const { dimension } = problem.space;
  const size = at.x.length;
  const precisions = precisionsOf(problem, scales);
  const precision = at.information.map((value, p) => value + (p % (size + 1) === 0 ? precisions[p / (size + 1)] : 0));
  const lower = denseCholesky(precision, size);
  if (!lower) return null;
  const states = await statesAbout(problem, at, lower);
  const point = await pointAt(problem, at.x, at.evidence.state);
  const covariance = submatrix(invertFactored(lower, size), [...new Array(dimension).keys()]);
  const free = at.x.slice(0, dimension);
  return point && { problem, states, mode: { free, covariance, evidence: point.evidence, iterations, converged } };
}
