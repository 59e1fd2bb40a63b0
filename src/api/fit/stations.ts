import { gaussianFlags, outlierFlags, outlierProbabilities } from "../../checks/gauge-flags.js";
import { checkReadings } from "../../checks/scores.js";
import type { FitStations } from "../../fit/fit.js";
import type { Method } from "../../inference/explore.js";
import {
  checkTerm,
  checkTermTask,
  predictiveOf,
  type TermChecks,
  withoutOwnReading,
} from "../../inference/leave-one-out.js";
import type { Found } from "../../inference/mode/search.js";
import type { Regression } from "../../inference/regression.js";
import { gaussianNoise } from "../../model/likelihood/additive/noise-law.js";
import { Predictive } from "../../model/likelihood/additive/readings.js";
import type { ValueScale } from "../../model/likelihood/value-scale.js";
import { type Component, isHeavyTailed } from "../../model/model-data.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import type { Stations } from "../../stations/stations.js";
import { executorFor } from "../../threads/pool.js";

/** Every station against its neighbours, and the raw coefficients, both mixed over θ. */
export interface StationChecks {
  stations: FitStations;
  /** The intercepts first. */
  coefficients: Estimate[];
}

function coefficientEstimates(checks: TermChecks[], intercepts: number, scale: ValueScale): Estimate[] {
  const terms = checks.map(({ term, coefficients }) => ({
    ...coefficients,
    weight: term.weight,
    sigma: coefficients.mean.map(() => 0),
  }));
  const law = new Predictive(terms, gaussianNoise, scale);
  const quantiles = [0.025, 0.5, 0.975].map((probability) => law.quantile(probability, false));
  return Array.from(terms[0].mean, (_, k) => {
    const [lower, estimate, upper] = quantiles.map((quantile) => quantile(k) + (k < intercepts ? scale.centre : 0));
    return { estimate, lower, upper };
  });
}

/** Without `components`, the checks are those of the mode, which the model must still stand at. */
export async function checkStations(
  { problem, mode }: Found,
  given: { stations: Stations; regression: Regression; scale: ValueScale; components?: Component[]; method?: Method },
): Promise<StationChecks> {
  const { model, run } = problem;
  const { stations, regression, scale } = given;
  const { data } = model;
  const components = given.components ?? [{ ...mode.evidence.state, weight: 1 }];
  const checks = given.components
    ? await executorFor(run.threads).map(checkTermTask, { data, regression }, components, {
        ...run,
        stage: "Leaving each station out",
      })
    : [checkTerm(model, regression, components[0], mode.evidence.posterior)];
  const terms = checks.map(({ term }) => term);
  const isDrawn = given.method === "mcmc" && isHeavyTailed(data);
  const law = predictiveOf(data, components, isDrawn ? withoutOwnReading(data, components, terms) : terms, scale);
  const leaveOneOut = await checkReadings(law, stations.values, run);
  const isStable = data.noise !== "gaussian" || "noiseAlpha" in problem.space.spec.fixed;
  const outlierProbability = isStable ? outlierProbabilities(data, law) : null;
  const state = data.field === "stable-driven" ? components[0] : mode.evidence.state;
  const flags =
    outlierProbability && data.noise !== "gaussian"
      ? outlierFlags(outlierProbability, leaveOneOut.z)
      : gaussianFlags(model, state, law, stations.values, leaveOneOut.z);
  return {
    stations: {
      ids: stations.ids,
      points: stations.inputPoints,
      values: stations.values,
      leaveOneOut,
      flags,
      outlierProbability,
    },
    coefficients: coefficientEstimates(checks, data.freeLevel ? data.replicateCount : 1, scale),
  };
}
