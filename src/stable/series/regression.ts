import { checkpoint } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { solveLower, solveLowerTransposed } from "../../numeric/dense.js";
import { median } from "../../numeric/statistics.js";
import { CHAIN_OPTIONS, type ChainOptions, chainLength, mixingWarnings, type Posterior, summarise } from "../chain.js";
import {
  checkCount,
  checkOptions,
  checkPositive,
  checkRange,
  checkRows,
  checkVector,
  type Rows,
  randomFor,
} from "../checks.js";
import { leastSquares, MOST_COLUMNS, normalEquations, refuseCollinear, residualsOf } from "../design.js";
import { ArrivalSampler, type Arrivals } from "./arrivals.js";
import { checkSeries, DEFAULT_CUTOFF, type SeriesOptions } from "./series.js";

export interface RegressionOptions extends ChainOptions {
  values: ArrayLike<number>;
  /** One row for each value. Add a column of ones for an intercept. */
  design?: Rows | ArrayLike<number>;
  /** Also regress on this many earlier values. The first `lags` values are conditioned on. Default 0. */
  lags?: number;
  /** The known noise law, S1 with location 0. */
  noise: SeriesOptions;
  /** The standard deviation of a centred normal prior on each coefficient. Default: a flat prior. */
  priorSd?: number;
  /** Terms that arrive after this time are taken as normal. Default 30. */
  cutoff?: number;
}

export interface RegressionFit {
  /** The design's columns, then lags 1, 2, … */
  coefficients: Posterior[];
  /** For each modelled value, the share of its proposed arrival times that were accepted. */
  acceptance: Float64Array;
  warnings: Warning[];
}

const START_ROUNDS = 40;
/** Arrival times are proposed this many times before the first draw of the coefficients. */
const SETTLING_STEPS = 20;

function buildRows(options: RegressionOptions): { rows: Float64Array[]; values: Float64Array } {
  const all = checkVector("values", options.values);
  if (all.length === 0)
    throw new AnisofieldError("too-few-values", "values is empty: a regression needs at least one.");
  const lags = checkCount("lags", options.lags ?? 0, 0, Math.min(MOST_COLUMNS, all.length - 1));
  const design = options.design === undefined ? null : checkRows("design", options.design, undefined, all.length);
  checkCount("The number of design columns and lags", (design?.[0].length ?? 0) + lags, 1, MOST_COLUMNS);
  const values = all.subarray(lags);
  const rows = Array.from(values, (_, i) =>
    Float64Array.of(...(design?.[i + lags] ?? []), ...all.slice(i, i + lags).reverse()),
  );
  return { rows, values };
}

/** Least squares reweighted as for Cauchy noise, so that the chain does not start where the outliers would put it. */
function robustStart(rows: Float64Array[], values: Float64Array, scale: number, ridge: number): Float64Array {
  let sizes = values.map(Math.abs);
  for (let round = 1; ; round++) {
    const spread = Math.max(scale, median(sizes));
    const coefficients = leastSquares(
      rows,
      values,
      sizes.map((size) => 1 / (spread ** 2 + size ** 2)),
      ridge,
    );
    if (round === START_ROUNDS) return coefficients;
    sizes = residualsOf(rows, values, coefficients).map(Math.abs);
  }
}

/** Bayesian regression and autoregression with skewed stable noise, by Gibbs sampling on the Poisson series. */
export async function stableRegression(options: RegressionOptions): Promise<RegressionFit> {
  checkOptions("stableRegression", options, [
    "values",
    "design",
    "lags",
    "noise",
    "priorSd",
    "cutoff",
    ...CHAIN_OPTIONS,
  ]);
  const series = checkSeries("noise", options.noise);
  const { rows, values } = buildRows(options);
  const { iterations, burnIn } = chainLength(options, rows[0].length);
  const ridge = options.priorSd === undefined ? 0 : checkPositive("priorSd", options.priorSd) ** -2;
  const random = randomFor(options, "regression");
  const sampler = new ArrivalSampler(series, checkRange("cutoff", options.cutoff ?? DEFAULT_CUTOFF, 1, 1e5), random);
  let coefficients = robustStart(
    rows,
    values.map((value) => value - sampler.peak),
    series.scale,
    ridge,
  );
  const draws = Array.from(coefficients, () => new Float64Array(iterations - burnIn));
  const accepted = new Float64Array(values.length);
  const states: Arrivals[] = [];
  for (let iteration = -SETTLING_STEPS; iteration < iterations; iteration++) {
    residualsOf(rows, values, coefficients).forEach((residual, i) => {
      const next = sampler.step(states[i], residual);
      if (iteration >= burnIn && next !== states[i]) accepted[i]++;
      states[i] = next;
    });
    await checkpoint(options, { stage: "regression", done: Math.max(0, iteration), total: iterations });
    if (iteration < 0) continue;
    const centred = values.map((value, i) => value - states[i].mean);
    const { factor, moments } = normalEquations(
      rows,
      centred,
      states.map(({ variance }) => 1 / variance),
      ridge,
    );
    const lower = factor ?? refuseCollinear();
    coefficients = solveLowerTransposed(
      lower,
      solveLower(lower, moments).map((entry) => entry + random.normal()),
    );
    if (iteration >= burnIn) for (const [k, chain] of draws.entries()) chain[iteration - burnIn] = coefficients[k];
  }
  const posteriors = draws.map(summarise);
  return {
    coefficients: posteriors,
    acceptance: accepted.map((count) => count / (iterations - burnIn)),
    warnings: mixingWarnings(
      posteriors.map((posterior, k) => [`coefficient ${k}`, posterior]),
      "Raise iterations; with beta near ±1, also lower cutoff.",
    ),
  };
}
