// Each new point is cut against the data's atoms alone, so cost is linear in the points and results are marginal.
import { checkpoint, DEFAULT_SEED, type RunOptions } from "../../base/control.js";
import { Random } from "../../numeric/random.js";
import { dot, mean, sortedQuantile, standardDeviation } from "../../numeric/statistics.js";
import {
  checkFinite,
  checkOptions,
  checkRange,
  checkRows,
  checkVector,
  type Rows,
  RUN_OPTIONS,
  refuse,
} from "../checks.js";
import { Densities } from "./densities.js";
import type { BoxFit, BoxState } from "./fit.js";
import { type BoxDraw, type BoxModel, designRows } from "./model.js";
import { membersOf, partitionBoxes } from "./partition.js";
import { drawRegion, endsOf, regionLaw } from "./process.js";
import { splitSum } from "./split.js";

export interface BoxPredictOptions extends RunOptions {
  points: Rows | ArrayLike<number>;
  /** Needed if the fit had covariates. */
  covariates?: Rows | ArrayLike<number>;
  /** Default [0.05, 0.5, 0.95]. */
  probabilities?: ArrayLike<number>;
  /** Ascending edges of bins, for the predictive density. */
  bins?: ArrayLike<number>;
}

export interface BoxPrediction {
  /** One for each of `probabilities`. */
  quantiles: number[];
  /** Null where it does not exist: the box reaches outside the data's boxes, and alpha may be 1 or less. */
  mean: number | null;
  /** Null where the box reaches outside the data's boxes, unless alpha is fixed at 2. */
  sd: number | null;
  /** The mean density in each bin; empty without `bins`. */
  density: number[];
}

/** The volume that a new box takes from each atom it meets, and the volume that it finds in none. */
interface Cut {
  parts: { atom: number; volume: number }[];
  outside: number;
}

/** A share of a volume under this is rounding. */
const SLIVER = 1e-9;

function cutter(model: BoxModel): (point: Float64Array) => Cut {
  const axes = endsOf(model);
  const atomOf = new Map(
    Array.from(model.partition.volumes, (_, atom) => [membersOf(model.partition, atom).join(), atom]),
  );
  return (point) => {
    const box = endsOf({ points: [point], halfWidth: model.halfWidth });
    const clipped = axes.map(({ lower, upper }, k) => ({
      lower: lower.map((end) => Math.min(Math.max(end, box[k].lower[0]), box[k].upper[0])),
      upper: upper.map((end) => Math.min(Math.max(end, box[k].lower[0]), box[k].upper[0])),
    }));
    const pieces = partitionBoxes(clipped);
    const parts = Array.from(pieces.volumes).flatMap((volume, piece) => {
      const atom = atomOf.get(membersOf(pieces, piece).join());
      return atom === undefined ? [] : [{ atom, volume }];
    });
    const outside = parts.reduce((rest, { volume }) => rest - volume, 1);
    return { parts, outside: outside > SLIVER ? outside : 0 };
  };
}

/** One draw of the new box's total. */
function drawTotal(
  { partition }: BoxModel,
  densities: Densities,
  draw: BoxDraw,
  { parts, outside }: Cut,
  random: Random,
): number {
  const table = densities.tableFor(draw);
  const logPeak = densities.logPeak(table);
  let total = outside > 0 ? drawRegion(draw, outside, random) : 0;
  for (const { atom, volume } of parts) {
    const rest = partition.volumes[atom] - volume;
    if (rest < SLIVER * volume) {
      total += draw.atoms[atom];
      continue;
    }
    const [inner, outer] = [regionLaw(draw, volume), regionLaw(draw, rest)];
    const sum = draw.atoms[atom] - inner.location - outer.location;
    total += inner.location + splitSum(table, logPeak, [inner.scale, outer.scale], sum, random);
  }
  return total;
}

function histogram(sorted: Float64Array, edges: Float64Array): number[] {
  let passed = 0;
  const counts = Array.from(edges, (edge) => {
    while (passed < sorted.length && sorted[passed] < edge) passed++;
    return passed;
  });
  return counts.slice(1).map((count, k) => (count - counts[k]) / (sorted.length * (edges[k + 1] - edges[k])));
}

/** The predictive law at each new point, from one draw for each of the fit's kept states. */
export async function predictBoxProcess(fit: BoxFit, options: BoxPredictOptions): Promise<BoxPrediction[]> {
  const { model, draws } = (fit?.state ?? refuse("fit", "the result of fitBoxProcess", fit)) as BoxState;
  checkOptions("predictBoxProcess", options, ["points", "covariates", "probabilities", "bins", ...RUN_OPTIONS]);
  const points = checkRows("points", options.points, model.halfWidth.length);
  const design = designRows(options.covariates, points.length, model.design[0].length - 1);
  const probabilities = Array.from(checkVector("probabilities", options.probabilities ?? [0.05, 0.5, 0.95]), (p, k) =>
    checkRange(`probabilities[${k}]`, p, 0, 1),
  );
  const edges = checkVector("bins", options.bins ?? []);
  const unordered = edges.findIndex((edge, k) => edge <= edges[k - 1]);
  if (unordered >= 0)
    refuse(`bins[${unordered}]`, `above the edge before it, ${edges[unordered - 1]}`, edges[unordered]);
  const seed = checkFinite("seed", options.seed ?? DEFAULT_SEED);
  const [cutAt, densities, lowestAlpha] = [cutter(model), new Densities(model.ranges), model.ranges.alpha[0]];
  const predictions: BoxPrediction[] = [];
  for (const [i, point] of points.entries()) {
    const cut = cutAt(point);
    // Keyed by the place, so that a point's result does not depend on which others are asked.
    const random = new Random(seed, `box-predict ${point.join()}`);
    const values = new Float64Array(draws.length);
    for (const [k, draw] of draws.entries()) {
      values[k] = dot(design[i], draw.coefficients) + drawTotal(model, densities, draw, cut, random);
      if (k % 32 === 0) await checkpoint(options);
    }
    values.sort();
    predictions.push({
      quantiles: probabilities.map((probability) => sortedQuantile(values, probability)),
      mean: cut.outside === 0 || lowestAlpha > 1 ? mean(values) : null,
      sd: cut.outside === 0 || lowestAlpha === 2 ? standardDeviation(values) : null,
      density: histogram(values, edges),
    });
    await checkpoint(options, { stage: "prediction", done: i + 1, total: points.length });
  }
  return predictions;
}
