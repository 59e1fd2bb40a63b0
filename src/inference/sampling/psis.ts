// Pareto-smoothed importance sampling (Vehtari, Simpson, Gelman, Yao and Gabry, arXiv:1507.02646).
//   const { weights, paretoK, effectiveSize } = paretoSmooth(logRatios);   // trust the weights while paretoK < 0.7
import { AnisofieldError } from "../../base/errors.js";
import { dot, mean } from "../../numeric/statistics.js";
import { effectiveSizeOf, normaliseLogWeights } from "./weighted.js";

export interface SmoothedWeights {
  /** They sum to 1. */
  weights: Float64Array;
  /** The shape of the ratios' upper tail. Infinity when too few draws carry weight to tell; 0 when the tail is flat. */
  paretoK: number;
  effectiveSize: number;
}

const SHORTEST_TAIL = 5;
/** Log ratios that differ by less than this differ by rounding. */
const FLAT_TAIL = 1e-9;

/** Zhang and Stephens's (2009) estimate from ascending excesses, with the shape drawn weakly towards ½. */
function fitPareto(excesses: Float64Array): { shape: number; scale: number } {
  const n = excesses.length;
  const size = 30 + Math.floor(Math.sqrt(n));
  const quartile = excesses[Math.floor(n / 4 + 0.5) - 1] || (excesses.find((excess) => excess > 0) as number);
  const shapeAt = (theta: number): number => mean(excesses.map((excess) => Math.log1p(-theta * excess)));
  const grid = Float64Array.from(
    { length: size },
    (_, j) => 1 / excesses[n - 1] + (1 - Math.sqrt(size / (j + 0.5))) / (3 * quartile),
  );
  const profile = grid.map((theta) => n * (Math.log(-theta / shapeAt(theta)) - shapeAt(theta) - 1));
  const theta = dot(grid, normaliseLogWeights(profile));
  const shape = shapeAt(theta);
  return { shape: (shape * n + 5) / (n + 10), scale: -shape / theta };
}

/** Replaces the largest log ratios, whose maximum is 0, by the fitted law's quantiles, and returns its shape. */
function smoothTail(logRatios: Float64Array): number {
  const count = logRatios.length;
  const length = Math.ceil(Math.min(count / 5, 3 * Math.sqrt(count)));
  const order = Array.from(logRatios.keys()).filter((i) => logRatios[i] > -Infinity);
  if (length < SHORTEST_TAIL || order.length <= length) return Infinity;
  order.sort((a, b) => logRatios[a] - logRatios[b]);
  const tail = order.slice(-length);
  const cutoff = Math.exp(logRatios[order[order.length - length - 1]]);
  if (-logRatios[tail[0]] < FLAT_TAIL) return 0;
  const { shape, scale } = fitPareto(Float64Array.from(tail, (i) => Math.exp(logRatios[i]) - cutoff));
  if (!Number.isFinite(shape + scale)) return Infinity;
  tail.forEach((i, rank) => {
    const excess = (scale * Math.expm1(-shape * Math.log1p(-(rank + 0.5) / length))) / shape;
    logRatios[i] = Math.min(0, Math.log(cutoff + excess));
  });
  return shape;
}

/** `logRatios` are log(target/proposal) up to a constant; −Infinity gives a weight of 0. */
export function paretoSmooth(logRatios: ArrayLike<number>): SmoothedWeights {
  const raw = Float64Array.from(logRatios);
  const largest = raw.reduce((a, b) => Math.max(a, b), -Infinity);
  if (!Number.isFinite(largest)) {
    const message = "No importance draw has a usable posterior density. Use the method mcmc or mode.";
    throw new AnisofieldError("sampling-failed", message);
  }
  const shifted = raw.map((value) => value - largest);
  const paretoK = smoothTail(shifted);
  const weights = normaliseLogWeights(shifted);
  return { weights, paretoK, effectiveSize: effectiveSizeOf(weights) };
}
