// Fits a model again without some of its readings, and predicts those. The mesh, priors and transform stay as they are.

import type { RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { checkReadings } from "../../checks/scores.js";
import { groupBy } from "../../checks/validation/folds.js";
import type { Fit, FitPosterior, ReadingChecks } from "../../fit/fit.js";
import { diameter } from "../../geo/polygon.js";
import { explorePosterior } from "../../inference/explore.js";
import { climb, finishMode } from "../../inference/mode/mode.js";
import { ParameterSpace } from "../../inference/parameters/parameter-space.js";
import { firstState } from "../../inference/parameters/start.js";
import { unscaledRows } from "../../inference/regression.js";
import { climbVariation, finishVariation } from "../../inference/variation/search.js";
import { type ModelData, type ModelState, readingsAt, type WeightedState } from "../../model/model-data.js";
import { predictiveOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { standardDeviation } from "../../numeric/statistics.js";
import type { Predictor, PredictorSource } from "../../predict/predictor.js";
import { predictorOf } from "../../predict/predictor-of.js";
import { quoted } from "../../table/table.js";
import { resolveThreads } from "../../threads/pool.js";
import type { NamedFit } from "./readings.js";

export interface HeldOut {
  checks: ReadingChecks;
  /** How many of the refits did not converge. */
  unconverged: number;
}

interface Refitted {
  data: ModelData;
  states: WeightedState[];
  converged: boolean;
}

const MOST_STEPS = 100;
/** Predictions need fewer importance draws than the ends of a parameter's interval do. */
const MOST_IMPORTANCE_DRAWS = 1000;

export function numbersAt(values: ArrayLike<number>, rows: ArrayLike<number>, width = 1): Float64Array {
  return new Float64Array(rows.length * width).map((_, p) => values[rows[Math.floor(p / width)] * width + (p % width)]);
}

/** The terms that the whole fit kept get their τ's and weights afresh. Null where the kept rows ask for none. */
async function refitVarying(data: ModelData, start: ModelState, run: RunOptions): Promise<Refitted | null> {
  const summit = data.spec.variation && (await climbVariation(data, data.spec.variation, start, { run }));
  if (!summit) return null;
  try {
    const varied = await finishVariation(summit);
    return varied && { data: varied.problem.model.data, states: varied.states, converged: varied.mode.converged };
  } finally {
    summit.problem.model.release();
  }
}

/** By the fit's own method, from a climb that starts at its mode. Null where the model cannot be computed. */
async function refit(
  { method, sampler }: Fit,
  whole: FitPosterior,
  kept: ModelData,
  run: RunOptions,
): Promise<Refitted | null> {
  const extent = { diameter: diameter(whole.data.points), spread: standardDeviation(whole.data.values) };
  const start = { ...firstState(kept, extent), theta: whole.mode.theta };
  const varied = await refitVarying(kept, start, run);
  if (varied) return varied;
  const data = { ...kept, spec: { ...kept.spec, variation: undefined } };
  const model = new SpatialModel(data, { threads: resolveThreads(run.threads) });
  try {
    const problem = { model, space: new ParameterSpace(data.spec), run };
    const reached = await climb(problem, start, MOST_STEPS);
    const mode = reached && (await finishMode(problem, reached, reached.iterations + MOST_STEPS));
    if (!mode) return null;
    const draws = sampler?.draws ?? MOST_IMPORTANCE_DRAWS;
    const { sample } = await explorePosterior(problem, mode, {
      method,
      proposal: "adaptive",
      draws: method === "importance" ? Math.min(draws, MOST_IMPORTANCE_DRAWS) : draws,
    });
    return { data, ...(sample ?? { states: [{ ...mode.evidence.state, weight: 1 }], converged: mode.converged }) };
  } finally {
    model.release();
  }
}

/** Every part of the model on the rows that are kept. */
async function refitParts(
  fit: Fit,
  whole: FitPosterior,
  kept: number[],
  run: RunOptions,
): Promise<(PredictorSource & { converged: boolean }) | null> {
  const data = { ...whole.data, ...readingsAt(whole.data, kept) };
  const found = await refit(fit, whole, data, run);
  const amount = whole.amount && (await refitParts(fit, whole.amount, kept, run));
  if (!found || amount === null) return null;
  const converged = found.converged && (amount?.converged ?? true);
  return { data: found.data, regression: whole.regression, states: found.states, amount, converged };
}

/** `rows` belong to one replicate. A gauge's known error joins the variance of η, as it does in leave-one-out. */
async function checkRows(
  predictor: Predictor,
  { whole, observed, rows }: { whole: FitPosterior; observed: Float64Array; rows: number[] },
  run: RunOptions,
): Promise<ReadingChecks> {
  const { replicate, errorVariance } = whole.data;
  const readings = readingsAt(whole.data, rows);
  const places = predictor.places({ ...readings, ...unscaledRows(whole.regression, readings) });
  const law = await predictor.laws(places, replicate?.[rows[0]] ?? 0, false);
  if (!errorVariance) return checkReadings(law, numbersAt(observed, rows), run);
  const terms = law.eta.terms.map((term) => ({
    ...term,
    variance: term.variance.map((variance, k) => variance + errorVariance[rows[k]]),
  }));
  const { data, states } = predictor.source;
  return checkReadings(predictiveOf(data.spec, states, terms), numbersAt(observed, rows), run);
}

/** Every reading as predicted by a refit without its fold. `fold` is in the order of this fit's rows. */
export async function heldOutChecks(
  { name, fit }: NamedFit,
  whole: FitPosterior,
  fold: Float64Array,
  run: RunOptions,
): Promise<HeldOut> {
  const result = { checks: structuredClone(fit.stations.leaveOneOut), unconverged: 0 };
  const quiet = { ...run, onProgress: undefined };
  const folds = [...groupBy(fold.keys(), (row) => fold[row])];
  for (const [done, [label, heldOut]] of folds.entries()) {
    run.onProgress?.({ stage: `Refitting ${name}`, done, total: folds.length });
    const kept = [...fold.keys()].filter((row) => fold[row] !== label);
    const found = await refitParts(fit, whole, kept, quiet);
    if (!found) {
      const message = `${quoted(name)} cannot be fitted without fold ${label + 1}. Use more folds, or leave-one-out.`;
      throw new AnisofieldError("singular-model", message);
    }
    if (!found.converged) result.unconverged++;
    const predictor = predictorOf(found, quiet, readingsAt(whole.data, heldOut));
    try {
      for (const rows of groupBy(heldOut, (row) => whole.data.replicate?.[row] ?? 0).values()) {
        const checks = await checkRows(predictor, { whole, observed: fit.stations.values, rows }, quiet);
        for (const key of Object.keys(checks) as (keyof ReadingChecks)[]) {
          for (const [k, row] of rows.entries()) result.checks[key]?.set([checks[key]?.[k] ?? 0], row);
        }
      }
    } finally {
      predictor.release();
    }
  }
  return result;
}
