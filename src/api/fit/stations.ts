import { outlierFlags, scoreFlags } from "../../checks/gauge-flags.js";
import { checkReadings } from "../../checks/scores.js";
import type { FitStations } from "../../fit/fit.js";
import type { Method } from "../../inference/explore.js";
import { checkTerm, checkTermTask, type TermChecks, withoutOwnReading } from "../../inference/leave-one-out.js";
import type { Found } from "../../inference/mode/search.js";
import type { Regression } from "../../inference/regression.js";
import { LatentLaw, type Predictive } from "../../model/likelihood/predictive.js";
import type { ValueScale } from "../../model/likelihood/value-scale.js";
import type { WeightedState } from "../../model/model-data.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { predictiveOf } from "../../model/registry.js";
import type { Stations } from "../../stations/stations.js";
import { executorFor } from "../../threads/pool.js";

/** Every station against its neighbours, and the raw coefficients, both mixed over θ. */
export interface StationChecks {
  stations: FitStations;
  /** The intercepts first. */
  coefficients: Estimate[];
  /** Of each reading, given the others. */
  law: Predictive;
}

export function coefficientEstimates(checks: TermChecks[], intercepts: number, scale: ValueScale): Estimate[] {
  const terms = checks.map(({ term, coefficients }) => ({
    ...coefficients,
    weight: term.weight,
    sigma: coefficients.mean.map(() => 0),
  }));
  const law = new LatentLaw(terms);
  const quantiles = [0.025, 0.5, 0.975].map((probability) => law.quantile(probability));
  return Array.from(terms[0].mean, (_, k) => {
    const [lower, estimate, upper] = quantiles.map((quantile) => quantile(k) + (k < intercepts ? scale.centre : 0));
    return { estimate, lower, upper };
  });
}

/** Without `states`, the checks are those of the mode, which the model must still stand at. */
export async function checkStations(
  { problem, mode }: Found,
  given: { stations: Stations; regression: Regression; states?: WeightedState[]; method?: Method },
): Promise<StationChecks> {
  const { model, run } = problem;
  const { stations, regression } = given;
  const { data, likelihood } = model;
  const { traits } = model.parts;
  const states = given.states ?? [{ ...mode.evidence.state, weight: 1 }];
  const checks = given.states
    ? await executorFor(run.threads).map(checkTermTask, { data, regression }, states, {
        ...run,
        stage: "Leaving each station out",
      })
    : [checkTerm(model, regression, states[0], mode.evidence.posterior)];
  const terms = checks.map(({ term }) => term);
  const isDrawn = (given.method === "mcmc" && traits.isHeavyTailed) || (model.surfaces && states.length > 1);
  const law = predictiveOf(data.spec, states, isDrawn ? withoutOwnReading(data, states, terms) : terms, data.extra);
  const leaveOneOut = await checkReadings(law, stations.values, run);
  const outlierProbability = (traits.hasOutlierProbability && law.outlierProbabilities?.(data)) || null;
  // A rough fit has no peaks.
  const state = traits.hasPeaks ? states[0] : mode.evidence.state;
  const flags =
    outlierProbability && traits.discountsOutliers
      ? outlierFlags(outlierProbability, leaveOneOut.z)
      : scoreFlags(model, state, stations.values, leaveOneOut.z);
  return {
    law,
    stations: {
      ids: stations.ids,
      points: stations.inputPoints,
      values: stations.values,
      leaveOneOut,
      flags,
      outlierProbability,
    },
    coefficients: coefficientEstimates(checks, data.freeLevel ? data.replicateCount : 1, likelihood.scale),
  };
}
