import { mean, sum } from "../../src/numeric/statistics.js";

/** E|Y − y| − ½ E|Y − Y′|, without bias, from draws. */
export function drawnCrps(draws: Float64Array, observed: number): number {
  const sorted = draws.slice().sort();
  const spread =
    sum(sorted.map((value, k) => value * (2 * k + 1 - sorted.length))) / (sorted.length * (sorted.length - 1));
  return mean(sorted.map((value) => Math.abs(value - observed))) - spread;
}
