import type { Task } from "../base/executor.js";
import type { Term } from "../model/likelihood/predictive.js";
import type { ModelData, ModelState, WeightedState } from "../model/model-data.js";
import { partsOf } from "../model/registry.js";
import { SpatialModel } from "../model/spatial-model.js";
import type { Marginals, Posterior } from "../model/system/posterior.js";
import { sum } from "../numeric/statistics.js";
import { type Regression, rawCoefficientRows } from "./regression.js";
import { normaliseLogWeights } from "./sampling/weighted.js";

/** What one term of the posterior says of each left-out row, and of the raw coefficients. */
export interface TermChecks {
  term: Term;
  coefficients: Marginals;
}

/** The raw coefficients' laws, before the values' centre is added to the intercepts. */
function rawCoefficients(posterior: Posterior, regression: Regression): Marginals {
  const { mean } = posterior.coefficients;
  const covariance = posterior.coefficientCovariance();
  const rows = rawCoefficientRows(regression, mean.length - regression.centres.length);
  const laws = { mean: new Float64Array(rows.length), variance: new Float64Array(rows.length) };
  rows.forEach((row, k) => {
    const used = [...row.keys()].filter((c) => row[c] !== 0);
    for (const a of used) {
      laws.mean[k] += row[a] * mean[a];
      for (const b of used) laws.variance[k] += row[a] * row[b] * covariance[a * rows.length + b];
    }
  });
  return laws;
}

/** A gauge's known error is Gaussian, so it joins the variance of η, as what the mesh misses does. */
export function leftOutTerm(model: SpatialModel, state: ModelState, posterior: Posterior, weight: number): Term {
  const { mean, variance } = posterior.leaveOneOut();
  for (const added of [model.data.errorVariance, model.missedVariance(state)]) {
    if (added) for (let i = 0; i < variance.length; i++) variance[i] += added[i];
  }
  return { weight, mean, variance, sigma: model.noiseScales(state) };
}

export function checkTerm(
  model: SpatialModel,
  regression: Regression,
  state: WeightedState,
  posterior: Posterior,
): TermChecks {
  return {
    term: leftOutTerm(model, state, posterior, state.weight),
    coefficients: rawCoefficients(posterior, regression),
  };
}

export const checkTermTask: Task<{ data: ModelData; regression: Regression }, WeightedState, TermChecks> = {
  name: "check-term",
  prepare({ data, regression }) {
    const model = new SpatialModel(data);
    return (state) => checkTerm(model, regression, state, model.condition(state, { variances: true }));
  },
};

/**
 * The chains' mixing variables have seen every reading, so at each row the terms are resampled with the weights
 * 1/p(reading | term), which undo that. Truncating the weights (Ionides, 2008) keeps one term from taking all.
 */
export function withoutOwnReading(data: ModelData, states: readonly WeightedState[], terms: readonly Term[]): Term[] {
  const { likelihood } = partsOf(data.spec);
  const logMasses = terms.map((term, k) =>
    likelihood.tilts({ ...data, errorVariance: null }, term, states[k].theta).map(({ logMass }) => logMass),
  );
  const resampled = structuredClone(terms as Term[]);
  for (let i = 0; i < data.values.length; i++) {
    const raw = normaliseLogWeights(Float64Array.from(logMasses, (row) => -row[i]));
    const weights = raw.map((weight) => Math.min(weight, 1 / Math.sqrt(terms.length)));
    const spacing = sum(weights) / terms.length;
    let [from, reached] = [0, weights[0]];
    resampled.forEach((term, k) => {
      while (reached < (k + 0.5) * spacing) reached += weights[++from];
      for (const part of ["mean", "variance", "sigma"] as const) term[part][i] = terms[from][part][i];
    });
  }
  return resampled;
}
