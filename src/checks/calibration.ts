import type { Fit } from "../fit/fit.js";
import { normalCdf } from "../numeric/special.js";

/** Coverage this close to 95% is good for any use, however many readings there are. */
const NEAR_ENOUGH = 0.015;

export function isDryReading({ model, stations }: Fit, row: number): boolean {
  return model.dryBelow !== null && stations.values[row] < model.dryBelow;
}

/**
 * The share of readings in each equal slice of their predictive laws. A dry reading could lie anywhere below the limit,
 * so it is spread evenly up to P(dry), which is twice its normal score's probability. A count is spread over its own.
 */
export function rankShares(fit: Fit, slices: number): Float64Array {
  const { z, mass } = fit.stations.leaveOneOut;
  const shares = new Float64Array(slices);
  z.forEach((score, row) => {
    const rank = slices * normalCdf(score);
    const reach = isDryReading(fit, row) ? rank : (slices * (mass?.[row] ?? 0)) / 2;
    const [bottom, top] = [Math.max(rank - reach, 0), Math.min(rank + reach, slices)];
    if (!(top > bottom)) shares[Math.min(slices - 1, Math.floor(rank))] += 1 / z.length;
    for (let slice = Math.floor(bottom); top > bottom && slice < top; slice++)
      shares[slice] += (Math.min(slice + 1, top) - Math.max(slice, bottom)) / (top - bottom) / z.length;
  });
  return shares;
}

/** Judged by the ranks: intervals that start at zero hold more than 95% of the readings even when they are right. */
export function calibrationVerdict(fit: Fit): "right" | "narrow" | "wide" {
  const shares = rankShares(fit, 40);
  const excess = shares[0] + shares[39] - 0.05;
  const allowed = Math.max(NEAR_ENOUGH, 2 * Math.sqrt((0.05 * 0.95) / fit.observations));
  return excess > allowed ? "narrow" : excess < -allowed ? "wide" : "right";
}
