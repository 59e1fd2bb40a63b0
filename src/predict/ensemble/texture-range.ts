// How far the detail below the gauges' spacing reaches. The gauges barely tell, except where two stand close together.

import { distinctPoints } from "../../inference/mode/grading.js";
import { boxIndex } from "../../numeric/box-index.js";
import { normalPdf } from "../../numeric/special.js";
import { median } from "../../numeric/statistics.js";
import { textureCorrelation } from "./texture.js";

/** The prior's median, in distances to the nearest gauge, and the sd of its logarithm. */
const PRIOR = { spacings: 1, sd: 0.5 };
/** Pairs are close within this share of the usual distance. */
const CLOSE = 0.5;
/** Two gauges side by side still differ by this share of the variance, and this share of all pairs holds a faulty one. */
const GAUGE_ERROR = 0.1;

/** Each point's nearest neighbour at another place, and the distance to it. */
function nearestOthers(points: Float64Array): { other: number; distance: number }[] {
  const count = points.length / 2;
  if (count === 0) return [];
  const index = boxIndex(count, (k) => [points[2 * k], points[2 * k + 1]]);
  return Array.from({ length: count }, (_, i) => {
    const distanceTo = (k: number): number =>
      Math.hypot(points[2 * k] - points[2 * i], points[2 * k + 1] - points[2 * i + 1]);
    const [other = i] = index.neighbors(points[2 * i], points[2 * i + 1], 1, Infinity, (k) => distanceTo(k) > 0);
    return { other, distance: distanceTo(other) };
  });
}

/** The median distance from a gauge to the nearest at another place. It is 0 for under two places. */
export function gaugeSpacing(points: Float64Array): number {
  const distances = nearestOthers(distinctPoints(points)).map(({ distance }) => distance);
  return distances.length > 0 ? median(distances) : 0;
}

/** The most probable range. `residuals` are in sds of the detail, and NaN where a gauge does not show its own. */
export function textureRange(spacing: number, points: Float64Array, residuals: Float64Array): number {
  const nearest = nearestOthers(points);
  const pairs = nearest.flatMap(({ other, distance }, i) => {
    const gap = (residuals[i] - residuals[other]) / Math.SQRT2;
    const isCounted = other < i && nearest[other].other === i;
    return distance > 0 && distance < CLOSE * spacing && !isCounted && !Number.isNaN(gap) ? [{ distance, gap }] : [];
  });
  let best = { range: spacing, logDensity: -Infinity };
  for (let step = -30; step <= 30; step++) {
    const z = step / 10;
    const range = PRIOR.spacings * spacing * Math.exp(PRIOR.sd * z);
    let logDensity = (-z * z) / 2;
    for (const { distance, gap } of pairs) {
      const sd = Math.sqrt(1 - (1 - GAUGE_ERROR) * textureCorrelation(distance, range));
      logDensity += Math.log(((1 - GAUGE_ERROR) * normalPdf(gap / sd)) / sd + GAUGE_ERROR * normalPdf(gap) + 1e-300);
    }
    if (logDensity > best.logDensity) best = { range, logDensity };
  }
  return best.range;
}
