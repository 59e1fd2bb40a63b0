// y = Xb + Jv, with J the atoms' incidence. Priors: p(α) ∝ α, p(β) ∝ 1 − |β|, b flat, the scale inverse-gamma.
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { clamp, mean, median } from "../../numeric/statistics.js";
import {
  checkBeta,
  checkCount,
  checkOptions,
  checkPositive,
  checkRange,
  checkRows,
  checkVector,
  isList,
  type Rows,
  refuse,
} from "../checks.js";
import { leastSquares, MOST_COLUMNS, residualsOf } from "../design.js";
import { LOWEST_TABULATED_ALPHA } from "../mixing-table.js";
import { membersOf, type Partition, partitionBoxes } from "./partition.js";
import { type BoxOptions, checkGeometry, endsOf, type Geometry, type Marginal } from "./process.js";

export interface BoxModelOptions extends BoxOptions {
  /** One for each point. The process passes through them exactly. */
  values: ArrayLike<number>;
  /** One row for each point, for a regression mean. An intercept is always fitted. */
  covariates?: Rows | ArrayLike<number>;
  /** A fixed value, or the prior's range, within 0.5 to 2. Default [1, 2]: tied values drive it to the lower end. */
  alpha?: number | readonly [lower: number, upper: number];
  /** A fixed skewness strictly between −1 and 1, or "estimate". Default 0. */
  beta?: number | "estimate";
  /** The scale's inverse-gamma prior. Default: shape 1, and a tenth of the residuals' mean absolute deviation. */
  scalePrior?: { shape: number; scale: number };
}

/** Equal ends fix the parameter. */
export type Range = [lower: number, upper: number];

export interface ShapeRanges {
  alpha: Range;
  beta: Range;
}

export interface BoxModel extends Geometry {
  values: Float64Array;
  /** X, with the intercept first. */
  design: Float64Array[];
  partition: Partition;
  ranges: ShapeRanges;
  scalePrior: { shape: number; scale: number };
  /** A rough size of the residuals. */
  spread: number;
  /** Each box with an atom that lies in no later box, latest first: J on these atoms is triangular. */
  corners: { box: number; atom: number }[];
}

/** One state of a chain. */
export interface BoxDraw extends Marginal {
  coefficients: Float64Array;
  atoms: Float64Array;
}

export interface BoxSampler {
  /** Moves every unknown once. Each step of the iterator is a place to pause. */
  sweep(tuning: boolean): Iterable<void>;
  /** The present (α, β, scale). */
  readonly marginal: Marginal;
  draw(): BoxDraw;
}

export const MODEL_OPTIONS = ["points", "halfWidth", "values", "covariates", "alpha", "beta", "scalePrior"] as const;
const MOST_OBSERVATIONS = 2000;

export function designRows(covariates: unknown, count: number, width?: number): Float64Array[] {
  if (covariates === undefined && !width) return Array.from({ length: count }, () => Float64Array.of(1));
  const rows = checkRows("covariates", covariates, width, count);
  checkCount("The number of covariates", rows[0].length, 0, MOST_COLUMNS);
  return rows.map((row) => Float64Array.of(1, ...row));
}

function checkRanges({ alpha = [1, 2], beta = 0 }: BoxModelOptions): ShapeRanges {
  const [lower, upper] = isList(alpha) ? checkVector("alpha", alpha, 2) : [alpha, alpha];
  const lowest = checkRange("alpha", lower, LOWEST_TABULATED_ALPHA, 2);
  if (beta !== "estimate" && Math.abs(checkBeta(beta)) === 1)
    refuse("beta", 'strictly between -1 and 1, or "estimate"', beta);
  const highest = checkRange("alpha", upper, lowest, 2);
  // The normal law has no skewness.
  if (lowest === 2) return { alpha: [2, 2], beta: [0, 0] };
  return { alpha: [lowest, highest], beta: beta === "estimate" ? [-1, 1] : [beta, beta] };
}

function refuseRepeatedPoint(first: number, second: number): never {
  const message = `points[${first}] and points[${second}] coincide, but the process has one value at a place. Average their values, or drop one.`;
  throw new AnisofieldError("repeated-points", message, { rows: [first, second] });
}

/** With boxes in the order of their lowest corners, each box's own corner lies in no later box. */
function findCorners(geometry: Geometry, partition: Partition): BoxModel["corners"] {
  const axes = endsOf(geometry);
  const compare = (a: number, b: number): number =>
    axes.map(({ lower }) => lower[a] - lower[b]).find((gap) => Math.abs(gap) > 1e-9) ?? 0;
  const order = [...geometry.points.keys()].sort(compare);
  const rank = new Int32Array(order.length);
  for (const [place, box] of order.entries()) rank[box] = place;
  const largest = new Int32Array(order.length).fill(-1);
  partition.volumes.forEach((volume, atom) => {
    const place = membersOf(partition, atom).reduce((latest, box) => Math.max(latest, rank[box]), 0);
    if (largest[place] < 0 || volume > partition.volumes[largest[place]]) largest[place] = atom;
  });
  const repeated = order.findIndex(
    (box, place) => largest[place] < 0 || (place + 1 < order.length && compare(box, order[place + 1]) === 0),
  );
  if (repeated >= 0) refuseRepeatedPoint(order[repeated], order[repeated + 1]);
  return order.map((box, place) => ({ box, atom: largest[place] })).reverse();
}

export function buildModel(options: BoxModelOptions): BoxModel {
  const geometry = checkGeometry(options);
  const count = checkCount("The number of points", geometry.points.length, 1, MOST_OBSERVATIONS);
  const values = checkVector("values", options.values, count);
  const design = designRows(options.covariates, count);
  if (count <= design[0].length) {
    throw new AnisofieldError(
      "too-few-values",
      `This fit needs at least ${design[0].length + 1} points, and has ${count}.`,
    );
  }
  const residuals = residualsOf(design, values, leastSquares(design, values));
  const centre = median(residuals);
  const spread = mean(residuals.map((residual) => Math.abs(residual - centre)));
  if (!options.scalePrior && !(spread > 1e-14 * mean(values.map(Math.abs)))) {
    throw new AnisofieldError(
      "no-variation",
      `The ${countOf(count, "value")} do not vary about their mean, so they cannot set the scale. Give scalePrior.`,
    );
  }
  const prior = options.scalePrior ?? { shape: 1, scale: spread / 10 };
  checkOptions("scalePrior", prior, ["shape", "scale"]);
  const scalePrior = {
    shape: checkPositive("scalePrior.shape", prior.shape),
    scale: checkPositive("scalePrior.scale", prior.scale),
  };
  const ranges = checkRanges(options);
  const partition = partitionBoxes(endsOf(geometry));
  return {
    ...geometry,
    values,
    design,
    partition,
    ranges,
    scalePrior,
    spread: Math.max(spread, scalePrior.scale / scalePrior.shape),
    corners: findCorners(geometry, partition),
  };
}

/** The log prior density of (α, β, log scale). */
export function logPrior({ ranges, scalePrior }: BoxModel, { alpha, beta, scale }: Marginal): number {
  if (!(alpha >= ranges.alpha[0] && alpha <= ranges.alpha[1] && Math.abs(beta) < 1)) return -Infinity;
  return Math.log(alpha * (1 - Math.abs(beta))) - scalePrior.shape * Math.log(scale) - scalePrior.scale / scale;
}

export function startingMarginal({ ranges, spread }: BoxModel): Marginal {
  return { alpha: clamp(1.3, ...ranges.alpha), beta: clamp(0, ...ranges.beta), scale: spread };
}
