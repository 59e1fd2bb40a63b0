// Nolan's estimator: every projection of a sub-Gaussian vector is symmetric stable, with squared scale uᵀQu.
import { checkpoint, type RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { formatNumber } from "../../base/text.js";
import { minimise } from "../../numeric/minimise.js";
import { mean, sortedQuantile } from "../../numeric/statistics.js";
import { checkCount, checkOptions, checkRows, type Rows, RUN_OPTIONS } from "../checks.js";
import { deltaMethod } from "../fit.js";
import { condense, locationIn, maximiseLikelihood, negativeLogLikelihood } from "../likelihood.js";
import { standardQuantile } from "../quantile.js";
import { StableTable } from "../table.js";
import { MOST_DIMENSIONS } from "./shape-matrix.js";

export interface SubGaussianFit {
  /** The mean of the columns' estimates. */
  alpha: number;
  location: number[];
  /** Positive definite: `rawShape`, repaired if need be. */
  shape: number[][];
  /** As estimated, pair by pair. */
  rawShape: number[][];
  /** Each column's own S0 fit. Under the model the `alpha` agree and each `beta` is near 0. */
  columns: { alpha: number; beta: number; scale: number; location: number }[];
  warnings: Warning[];
}

const LEAST_EIGENVALUE = 1e-8;
/** A column is reported when it is this many standard errors from the model. */
const SUSPECT = 4;

/** The maximum-likelihood scale of a symmetric law with known α and zero location. */
function fitScale(values: Float64Array, table: StableTable, quartile: number): number {
  const sizes = values.map(Math.abs).sort();
  const guess = Math.log(sortedQuantile(sizes, 0.5) / quartile);
  if (guess === -Infinity) return 0;
  const sample = condense(sizes);
  const objective = ([logScale]: number[]): number =>
    negativeLogLikelihood(sample, table, { logScale, location: 0, form: "S0" });
  const range = { lower: guess - 20, upper: guess + 20, step: 0.1 / Math.sqrt(sizes.length) };
  return Math.exp(minimise(objective, [guess], [range]).point[0]);
}

/** Null if no eigenvalue needs raising. */
async function raiseEigenvalues(matrix: number[][]): Promise<number[][] | null> {
  const { EigenvalueDecomposition } = await import("ml-matrix");
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const floor = LEAST_EIGENVALUE * Math.max(...realEigenvalues);
  if (Math.min(...realEigenvalues) >= floor) return null;
  const root = eigenvectorMatrix.mulRowVector(realEigenvalues.map((value) => Math.sqrt(Math.max(value, floor))));
  return root.mmul(root.transpose()).to2DArray();
}

function fitColumn(values: Float64Array, index: number) {
  const peak = maximiseLikelihood(`column ${index}`, values, {});
  const [alpha, beta, logScale] = peak.point;
  const errorOf = deltaMethod(peak);
  return {
    estimates: {
      alpha,
      beta: alpha === 2 ? 0 : beta,
      scale: peak.unit * Math.exp(logScale),
      location: locationIn("S0", peak, peak.point),
    },
    // A symmetric law's centre is its spike, which the S1 form pins down when α is small.
    centre: locationIn(peak.form, peak, peak.point),
    alphaError: errorOf((point) => point[0]) ?? Infinity,
    // β at ±1 has no standard error; it is telling unless the law is nearly normal.
    betaError: errorOf((point) => point[1]) ?? 4 / ((2 - alpha) * Math.sqrt(values.length)),
  };
}

function modelWarnings(fits: ReturnType<typeof fitColumn>[], alpha: number): Warning[] {
  return fits.flatMap(({ estimates, alphaError, betaError }, i) => {
    if (Math.abs(estimates.alpha - alpha) < SUSPECT * alphaError && Math.abs(estimates.beta) < SUSPECT * betaError)
      return [];
    const found = `alpha ${formatNumber(estimates.alpha)} and beta ${formatNumber(estimates.beta)}`;
    const message = `Column ${i} has ${found}, where the model needs ${formatNumber(alpha)} and 0. Fit it alone with fitStable.`;
    return [{ code: "not-sub-gaussian", message }];
  });
}

/** Fits a sub-Gaussian law to rows of observations. Pass `alpha`, `shape` and `location` on to `subGaussian`. */
export async function fitSubGaussian(data: Rows, options: RunOptions = {}): Promise<SubGaussianFit> {
  checkOptions("fitSubGaussian", options, RUN_OPTIONS);
  const rows = checkRows("data", data);
  const size = checkCount("The number of columns of data", rows[0].length, 1, MOST_DIMENSIONS);
  const columns = Array.from({ length: size }, (_, j) => new Float64Array(rows.length).map((_, k) => rows[k][j]));
  const fits = [];
  for (const column of columns) {
    await checkpoint(options, { stage: "columns", done: fits.length, total: size });
    fits.push(fitColumn(column, fits.length));
  }
  const alpha = Math.min(2, mean(fits.map(({ estimates }) => estimates.alpha)));
  const location = fits.map(({ centre }) => centre);
  const table = new StableTable(alpha, 0);
  const [quartile] = standardQuantile(table, 0.75);
  const centred = columns.map((column, j) => column.map((value) => value - location[j]));
  const scales = centred.map((column) => fitScale(column, table, quartile));
  // Columns are summed and repaired at unit scale, so that none is lost beside one in larger units.
  const unit = scales.map((_, i) => scales.map((_, j): number => (i === j ? 1 : 0)));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const sums = centred[i].map((value, k) => value / scales[i] + centred[j][k] / scales[j]);
      unit[i][j] = unit[j][i] = fitScale(sums, table, quartile) ** 2 / 2 - 1;
      await checkpoint(options, { stage: "pairs", done: (i * (i - 1)) / 2 + j + 1, total: (size * (size - 1)) / 2 });
    }
  }
  const rescale = (matrix: number[][]): number[][] =>
    matrix.map((row, i) => row.map((entry, j) => entry * (scales[i] * scales[j])));
  const repaired = await raiseEigenvalues(unit);
  const warnings = modelWarnings(fits, alpha);
  if (repaired) {
    const message =
      "The estimated shape was not positive definite, so its smallest eigenvalues were raised. More rows may avoid this.";
    warnings.push({ code: "shape-repaired", message });
  }
  const estimates = fits.map((fit) => fit.estimates);
  return { alpha, location, shape: rescale(repaired ?? unit), rawShape: rescale(unit), columns: estimates, warnings };
}
