import type { Task } from "../base/executor.js";
import { Predictive, type Term } from "../model/likelihood/additive/readings.js";
import type { ValueScale } from "../model/likelihood/value-scale.js";
import type { Component, ModelData, ModelState } from "../model/model-data.js";
import { noiseLawOf, SpatialModel } from "../model/spatial-model.js";
import type { Marginals, Posterior } from "../model/system/posterior.js";
import type { Theta } from "../model/theta.js";
import { sum } from "../numeric/statistics.js";
import { DrivenPredictive } from "./driven-predictive.js";
import { tiltAll } from "./evidence/tilts.js";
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

/** A gauge's known error is Gaussian, so it joins the variance of η. */
export function leftOutTerm(model: SpatialModel, state: ModelState, posterior: Posterior, weight: number): Term {
  const { mean, variance } = posterior.leaveOneOut();
  const { errorVariance } = model.data;
  if (errorVariance) for (let i = 0; i < variance.length; i++) variance[i] += errorVariance[i];
  return { weight, mean, variance, sigma: model.noiseScales(state) };
}

export function checkTerm(
  model: SpatialModel,
  regression: Regression,
  component: Component,
  posterior: Posterior,
): TermChecks {
  return {
    term: leftOutTerm(model, component, posterior, component.weight),
    coefficients: rawCoefficients(posterior, regression),
  };
}

export const checkTermTask: Task<{ data: ModelData; regression: Regression }, Component, TermChecks> = {
  name: "check-term",
  prepare({ data, regression }) {
    const model = new SpatialModel(data);
    return (component) => checkTerm(model, regression, component, model.condition(component, { variances: true }));
  },
};

/**
 * The chains' mixing variables have seen every reading, so at each row the terms are resampled with the weights
 * 1/p(reading | term), which undo that. Truncating the weights (Ionides, 2008) keeps one term from taking all.
 */
export function withoutOwnReading(data: ModelData, components: readonly Component[], terms: readonly Term[]): Term[] {
  const logMasses = terms.map((term, k) =>
    tiltAll({ ...data, errorVariance: null }, noiseLawOf(data.noise, components[k].theta), term).map(
      ({ logMass }) => logMass,
    ),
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

/** The weighted mean of each parameter. */
export function meanTheta(components: readonly Component[]): Theta {
  const names = Object.keys(components[0].theta);
  const first = components[0].theta;
  // Differences from the first keep a held value exact.
  const meanOf = (name: string): number =>
    components.reduce((total, { weight, theta }) => total + weight * (theta[name] - first[name]), first[name]);
  return Object.fromEntries(names.map((name) => [name, meanOf(name)]));
}

/** The mixture's predictive laws, with the noise's shape at its posterior mean. */
export function predictiveOf(
  data: ModelData,
  components: readonly Component[],
  terms: Term[],
  scale: ValueScale,
): Predictive {
  const theta = meanTheta(components);
  const noise = noiseLawOf(data.noise, theta);
  return data.field === "stable-driven"
    ? new DrivenPredictive(terms, noise, scale, theta.fieldAlpha)
    : new Predictive(terms, noise, scale);
}
