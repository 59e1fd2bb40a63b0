import { RANGE_KAPPA, vectorFromShape } from "../../../priors/anisotropy.js";
import type { ModelData, ModelState, Sites } from "../../model/model-data.js";
import { neighbourSearch } from "../../model/neighbours.js";
import { fieldParameterNames, fieldRanges, type Theta } from "../../model/theta.js";
import { median } from "../../numeric/statistics.js";

/** The sizes that starting values and default priors are measured in. */
export interface Extent {
  /** Of the stations. */
  diameter: number;
  /** Of the working values. */
  spread: number;
}

type Readings = Pick<ModelData, "points" | "values" | "dry" | "replicate" | "replicateCount" | "noise" | "freeSpread">;

const NEIGHBOURS = 8;
const ROBUST_SD = 1.4826;

export function fieldTheta(scale: number, range: number, v: readonly [number, number], sigma: number): Theta {
  const values = [Math.log(RANGE_KAPPA / range), v[0], v[1], Math.log(sigma)];
  return Object.fromEntries(fieldParameterNames(scale).map((name, k) => [name, values[k]]));
}

/** Each reading less the median of its nearest neighbours in the same replicate. */
function neighbourGaps({ points, values, replicate }: Readings): Float64Array {
  const nearest = neighbourSearch(points, replicate);
  return values.map((value, i) => {
    const near = nearest(i, NEIGHBOURS);
    return near.length > 0 ? value - median(near.map((j) => values[j])) : 0;
  });
}

function drySites({ values, dry }: Readings, spread: number, sites: Sites): Sites {
  values.forEach((limit, i) => {
    if (!dry?.[i]) return;
    sites.precision[i] = 1 / (spread * spread);
    sites.values[i] = limit - 0.8 * spread;
  });
  return sites;
}

/** Stable noise starts from robust spreads, with little trust in a gauge that is far from its neighbours. */
function heavyStart(data: Readings, extent: Extent): ModelState {
  const isWet = (_: number, i: number): boolean => !data.dry?.[i];
  const middle = median(data.values.filter(isWet));
  const robust = ROBUST_SD * median(data.values.filter(isWet).map((value) => Math.abs(value - middle)));
  const spread = robust > 0 && !data.dry?.includes(1) ? Math.min(robust, extent.spread) : extent.spread;
  const gaps = neighbourGaps(data);
  const gapSpread = ROBUST_SD * median(gaps.filter(isWet).map(Math.abs)) || spread;
  const sigma = Math.min(0.4 * spread, 0.7 * gapSpread);
  const precision = gaps.map((gap) => 1 / (sigma * sigma * Math.max(1, (gap / (2 * gapSpread)) ** 4)));
  return {
    theta: {
      ...fieldTheta(0, extent.diameter / 4, [0, 0], 0.9 * spread),
      logSigmaNoise: Math.log(sigma),
      noiseAlpha: 1.5,
      noiseSkew: 0,
    },
    sites: drySites(data, spread, { precision, values: data.values.slice() }),
  };
}

/** Where the first climb begins. It names every parameter that the model could have. */
export function firstState(data: Readings, extent: Extent): ModelState {
  const { diameter, spread } = extent;
  const count = data.values.length;
  const state: ModelState =
    data.noise === "gaussian"
      ? { theta: { ...fieldTheta(0, diameter / 4, [0, 0], 0.9 * spread), logSigmaNoise: Math.log(0.35 * spread) } }
      : heavyStart(data, extent);
  if (data.dry?.includes(1)) {
    state.sites ??= drySites(data, spread, { precision: new Float64Array(count), values: new Float64Array(count) });
  }
  if (data.freeSpread) state.spreads = new Float64Array(data.replicateCount).fill(1);
  state.theta.fieldAlpha = 1.7;
  return state;
}

/** A one-scale fit with a broad field added, which takes a share of its variance. */
export function withBroadField(state: ModelState, extent: Extent): ModelState {
  const sigma = Math.exp(state.theta.logSigmaField);
  const { range } = fieldRanges(state.theta);
  const fine = fieldTheta(0, 0.6 * range, [state.theta.v1, state.theta.v2], 0.65 * sigma);
  return {
    ...state,
    theta: { ...state.theta, ...fine, ...fieldTheta(1, Math.max(extent.diameter / 2, 4 * range), [0, 0], sigma) },
  };
}

/** Other starts for a doubtful fit: a short range along three directions, turned with the first fit's own. */
export function otherStarts(first: ModelState, found: Theta, extent: Extent): ModelState[] {
  const turn = 90 - (Math.atan2(found.v2, found.v1) * 90) / Math.PI;
  return [0, 60, 120].map((angle) => {
    const v = vectorFromShape({ ratio: 3, azimuthDegrees: turn + angle });
    const field = fieldTheta(0, extent.diameter / 12, v, extent.spread);
    return { ...first, theta: { ...found, ...field, logSigmaNoise: Math.log(0.15 * extent.spread) } };
  });
}
