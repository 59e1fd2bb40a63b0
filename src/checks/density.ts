import { effectiveSizeOf, weightedQuantiles } from "../inference/sampling/weighted.js";

/** Where a quantity can lie. With `wraps`, its two ends are one point. */
export interface Support {
  lowest: number;
  highest: number;
  wraps?: boolean;
}

const POINTS = 80;
const BINS = 400;

/** A kernel estimate over the sample's bulk, as [value, height], with a peak of 1. Empty if the sample is one point. */
export function densityCurve(values: ArrayLike<number>, weights: Float64Array, support: Support): [number, number][] {
  const { lowest, highest, wraps } = support;
  const [first, lower, upper, last] = weightedQuantiles(values, weights, [0.002, 0.25, 0.75, 0.998]);
  const spread = Math.max((upper - lower) / 1.35, (last - first) / 12);
  const bandwidth = 1.1 * spread * effectiveSizeOf(weights) ** -0.2;
  if (!(bandwidth > 1e-12 && bandwidth < Infinity)) return [];
  const [from, to] = [Math.max(lowest, first - 2 * bandwidth), Math.min(highest, last + 2 * bandwidth)];
  const binWidth = (to - from) / BINS;
  const masses = new Float64Array(BINS + 1);
  for (let n = 0; n < values.length; n++) {
    if (values[n] >= from && values[n] <= to) masses[Math.round((values[n] - from) / binWidth)] += weights[n];
  }
  const heightAt = (x: number): number =>
    masses.reduce((total, mass, bin) => {
      const z = (from + bin * binWidth - x) / bandwidth;
      return Math.abs(z) < 5 ? total + mass * Math.exp((-z * z) / 2) : total;
    }, 0);
  const curve = Array.from({ length: POINTS + 1 }, (_, k): [number, number] => {
    const x = from + ((to - from) * k) / POINTS;
    // Mass that the kernel spills past an end comes back in: from the other end, or as in a mirror.
    const images = wraps ? [x - (highest - lowest), x + (highest - lowest)] : [2 * lowest - x, 2 * highest - x];
    return [x, heightAt(x) + heightAt(images[0]) + heightAt(images[1])];
  });
  const peak = Math.max(...curve.map(([, height]) => height));
  return curve.map(([x, height]) => [x, height / peak]);
}
