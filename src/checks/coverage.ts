// An average hides faults, so coverage is also taken region by region, and by the density of the stations.

import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { formatNumber } from "../base/text.js";
import type { CoverageGroup, Scores } from "../fit/fit.js";
import { lagsOf, type ModelData, neighboursOf } from "../model/model-data.js";
import { Random } from "../numeric/random.js";
import { logGamma } from "../numeric/special.js";
import { mean, standardDeviation } from "../numeric/statistics.js";

/** Fewer readings than this say nothing of a coverage. */
const LEAST_IN_GROUP = 20;
const SPACING_NEIGHBOUR = 3;
const MOST_SEARCHES = 6000;
/** Of the eleven groups of a sound fit, one falls this short about once in a hundred fits. */
const CHANCE = 1e-3;
/** In a large network, a group may fall short beyond doubt and yet by too little to matter. */
const LEAST_COVERAGE = 0.9;

const BANDS = [
  ["westernmost quarter", "mid-western quarter", "mid-eastern quarter", "easternmost quarter"],
  ["southernmost quarter", "mid-southern quarter", "mid-northern quarter", "northernmost quarter"],
];
const DENSITIES = ["densest third", "middle third", "sparsest third"];

/** Splits rows into equal groups by a key. */
function groupsBy(
  rows: number[],
  key: (row: number) => number,
  names: string[],
  covered: Float64Array,
): CoverageGroup[] {
  if (rows.length < LEAST_IN_GROUP * names.length) return [];
  const keys = Float64Array.from(rows, key);
  const order = Int32Array.from(rows.keys()).sort((a, b) => keys[a] - keys[b]);
  return names.map((name, k) => {
    const own = order.subarray(
      Math.round((k * rows.length) / names.length),
      Math.round(((k + 1) * rows.length) / names.length),
    );
    return { name, readings: own.length, coverage95: mean(own.map((place) => covered[rows[place]])) };
  });
}

/** `covered` is 1 for each reading inside its left-out interval. */
export function coverageByGroup(data: ModelData, covered: Float64Array): Pick<Scores, "regions" | "densities"> {
  const rows = [...covered.keys()];
  const regions = BANDS.flatMap((names, axis) => groupsBy(rows, (row) => data.points[2 * row + axis], names, covered));
  const [nearest, lag] = [neighboursOf(data), lagsOf(data)];
  const spacing = (row: number): number => Math.hypot(...lag(row, nearest(row, SPACING_NEIGHBOUR).at(-1) ?? row));
  const sample =
    rows.length > MOST_SEARCHES
      ? [...new Random(0, "densities").permutation(rows.length).subarray(0, MOST_SEARCHES)]
      : rows;
  const densities = groupsBy(sample, spacing, DENSITIES, covered);
  return { ...(regions.length > 0 && { regions }), ...(densities.length > 0 && { densities }) };
}

/** The probability that 95% intervals miss as many readings, or more. */
function chanceOf({ readings, coverage95 }: CoverageGroup): number {
  let total = 0;
  for (let misses = Math.round(readings * (1 - coverage95)); misses <= readings; misses++) {
    const logWays = logGamma(readings + 1) - logGamma(misses + 1) - logGamma(readings - misses + 1);
    total += Math.exp(logWays + misses * Math.log(0.05) + (readings - misses) * Math.log(0.95));
  }
  return total;
}

/** `mightVary` tells that the parameters could vary, and have not had the chance. */
export function coverageDoubt(
  { regions = [], densities = [], coverage95 }: Scores,
  hasLink = false,
  mightVary = false,
): Warning | null {
  const short = [...regions, ...densities]
    .filter((group) => group.coverage95 < LEAST_COVERAGE && chanceOf(group) < CHANCE)
    .sort((a, b) => a.coverage95 - b.coverage95);
  if (short.length === 0) return null;
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const places = short.slice(0, 2).map((group) => `${percent(group.coverage95)} in the ${group.name} of the stations`);
  const first = mightVary
    ? `Fit with ${option("model", "auto")}, which lets the spread and the range change over the region. `
    : "";
  return {
    code: "uneven-coverage",
    message:
      `The 95% intervals hold ${percent(coverage95)} of all left-out readings, but only ${places.join(" and ")}. The map's intervals are too ` +
      `narrow there. ${first}Try a covariate or a ${option(hasLink ? "family" : "transform")} that explains the difference, or fit that part on its own.`,
  };
}

/** The average of the readings has no bias, and an error of their sd. */
export function errorDoubt({ bias, rmse }: Scores, values: Float64Array, hasLink = false): Warning | null {
  const spread = standardDeviation(values);
  if (!(Math.abs(bias) > spread || rmse > 2 * spread)) return null;
  const [shownBias, shownError, shownSpread] = [bias, rmse, spread].map((value) => formatNumber(value));
  return {
    code: "poor-predictions",
    message:
      `Left-out readings are predicted with a bias of ${shownBias} and an error of ${shownError}, though the readings' own sd is only ${shownSpread}. ` +
      (hasLink
        ? "Where few readings bound the linear predictor, its mean in their unit can be huge: prefer the median."
        : `Do not use this map's mean. A logarithm of values with many zeros often does this: try ${option("rain")}, or another ${option("transform")}.`),
  };
}
