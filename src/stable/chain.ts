// What the toolkit's Markov chains share: their length, their step sizes and their summaries.
import type { RunOptions } from "../base/control.js";
import type { Warning } from "../base/errors.js";
import { clamp, dot, mean, sortedQuantile } from "../numeric/statistics.js";
import { checkCount, MOST_VALUES, RUN_OPTIONS } from "./checks.js";
import type { Interval } from "./fit.js";

export interface ChainOptions extends RunOptions {
  /** Sweeps in all, burn-in included. Default 2,000. */
  iterations?: number;
  /** Sweeps dropped at the start. Default a quarter of them. */
  burnIn?: number;
}

/** A posterior median and 95% interval, with the draws behind them. */
export interface Posterior extends Interval {
  /** How many independent draws the chain is worth. */
  effectiveDraws: number;
  draws: Float64Array;
}

export const CHAIN_OPTIONS: readonly string[] = ["iterations", "burnIn", ...RUN_OPTIONS];
const FEWEST_EFFECTIVE_DRAWS = 30;

/** `width` is how many numbers each sweep adds to the result. */
export function chainLength(options: ChainOptions, width: number): { iterations: number; burnIn: number } {
  const iterations = checkCount("iterations", options.iterations ?? 2000, 2, MOST_VALUES / width);
  return { iterations, burnIn: checkCount("burnIn", options.burnIn ?? Math.floor(iterations / 4), 0, iterations - 2) };
}

/** Sums autocorrelations in pairs while they stay positive (Geyer). */
function effectiveSize(values: Float64Array): number {
  const centre = mean(values);
  const gaps = values.map((value) => value - centre);
  const covariance = (lag: number): number => dot(gaps.subarray(lag), gaps);
  const variance = covariance(0);
  let time = -1;
  for (let lag = 0; lag < gaps.length; lag += 2) {
    const pair = (covariance(lag) + covariance(lag + 1)) / variance;
    if (!(pair > 0)) break;
    time += 2 * pair;
  }
  return values.length / Math.max(1, time);
}

export function summarise(draws: Float64Array): Posterior {
  const sorted = draws.toSorted();
  const [lower, estimate, upper] = [0.025, 0.5, 0.975].map((probability) => sortedQuantile(sorted, probability));
  // Clipping keeps one far draw from hiding the correlation of the rest.
  const effectiveDraws = effectiveSize(draws.map((value) => clamp(value, lower, upper)));
  return { estimate, lower, upper, effectiveDraws, draws };
}

export function mixingWarnings(named: [string, Posterior][], remedy: string): Warning[] {
  return named
    .filter(([, { effectiveDraws, lower, upper }]) => lower < upper && effectiveDraws < FEWEST_EFFECTIVE_DRAWS)
    .map(([name, { effectiveDraws }]) => ({
      code: "poor-mixing",
      message: `The chain is worth only ${Math.round(effectiveDraws)} independent draws of ${name}, so its interval is unreliable. ${remedy}`,
    }));
}

/** A random walk's step, tuned during burn-in towards accepting 35% of proposals. */
export class Step {
  constructor(public size: number) {}

  /** Passes `accepted` through. */
  record(accepted: boolean, tuning: boolean): boolean {
    if (tuning) this.size *= Math.exp(0.15 * ((accepted ? 1 : 0) - 0.35));
    return accepted;
  }
}
