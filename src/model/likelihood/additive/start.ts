import { median } from "../../../numeric/statistics.js";
import type { Readings, Sites } from "../../model-data.js";
import { neighbourSearch } from "../../neighbours.js";
import type { Extent, Likelihood } from "../../parts.js";

type Start = ReturnType<Likelihood["start"]>;

const NEIGHBOURS = 8;
const ROBUST_SD = 1.4826;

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
export function heavyStart(data: Readings, extent: Extent): Start {
  const isWet = (_: number, i: number): boolean => !data.dry?.[i];
  const middle = median(data.values.filter(isWet));
  const robust = ROBUST_SD * median(data.values.filter(isWet).map((value) => Math.abs(value - middle)));
  const spread = robust > 0 && !data.dry?.includes(1) ? Math.min(robust, extent.spread) : extent.spread;
  const gaps = neighbourGaps(data);
  const gapSpread = ROBUST_SD * median(gaps.filter(isWet).map(Math.abs)) || spread;
  const sigma = Math.min(0.4 * spread, 0.7 * gapSpread);
  const precision = gaps.map((gap) => 1 / (sigma * sigma * Math.max(1, (gap / (2 * gapSpread)) ** 4)));
  return {
    spread,
    theta: { logSigmaNoise: Math.log(sigma), noiseAlpha: 1.5, noiseSkew: 0 },
    sites: drySites(data, spread, { precision, values: data.values.slice() }),
  };
}

export function gaussianStart(data: Readings, { spread }: Extent): Start {
  const zeros = (): Float64Array => new Float64Array(data.values.length);
  const sites = data.dry?.includes(1) && drySites(data, spread, { precision: zeros(), values: zeros() });
  return { spread, theta: { logSigmaNoise: Math.log(0.35 * spread) }, ...(sites && { sites }) };
}
