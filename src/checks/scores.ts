import { checkpoint, type RunOptions } from "../base/control.js";
import type { ReadingChecks, Scores } from "../fit/fit.js";
import type { Predictive } from "../model/likelihood/predictive.js";
import { mean } from "../numeric/statistics.js";

const TAIL = 0.025;

export async function checkReadings(law: Predictive, observed: Float64Array, run: RunOptions): Promise<ReadingChecks> {
  const column = (): Float64Array => new Float64Array(observed.length);
  const checks = {
    mean: column(),
    sd: column(),
    median: column(),
    lower: column(),
    upper: column(),
    z: column(),
    crps: column(),
  };
  const mass = column();
  const [lower, median, upper] = [TAIL, 0.5, 1 - TAIL].map((probability) => law.reading.quantile(probability));
  for (let i = 0; i < observed.length; i++) {
    if (i % 128 === 127) await checkpoint(run, { stage: "Scoring", done: i, total: observed.length });
    checks.mean[i] = law.reading.mean(i);
    checks.sd[i] = law.reading.sd(i, checks.mean[i]);
    checks.median[i] = median(i);
    checks.lower[i] = lower(i);
    checks.upper[i] = upper(i);
    checks.z[i] = law.normalScore(i, observed[i]);
    checks.crps[i] = law.crps(i, observed[i]);
    mass[i] = law.mass?.(i, observed[i]) ?? 0;
  }
  return law.mass ? { ...checks, mass } : checks;
}

/** Each reading's own scores; lower is better. */
export interface ReadingScores {
  error: Float64Array;
  crps: Float64Array;
  dss: Float64Array;
  covered: Float64Array;
  intervalScore: Float64Array;
}

/** A dry reading is covered when the interval reaches under the limit `dryBelow`. */
export function readingScores(checks: ReadingChecks, observed: Float64Array, dryBelow: number | null): ReadingScores {
  const { lower, upper, sd } = checks;
  const error = observed.map((value, i) => (Number.isNaN(sd[i]) ? checks.median[i] : checks.mean[i]) - value);
  const outside = observed.map((value, i) => Math.max(lower[i] - value, value - upper[i], 0));
  const isTrace = (i: number): boolean => dryBelow !== null && observed[i] < dryBelow && lower[i] < dryBelow;
  return {
    error,
    crps: checks.crps,
    dss: error.map((miss, i) => 2 * Math.log(sd[i]) + (miss / sd[i]) ** 2),
    covered: outside.map((miss, i) => (miss === 0 || isTrace(i) ? 1 : 0)),
    intervalScore: outside.map((miss, i) => upper[i] - lower[i] + miss / TAIL),
  };
}

export function averageScores(scores: ReadingScores): Scores {
  const ifFinite = (value: number): number | null => (Number.isFinite(value) ? value : null);
  return {
    rmse: Math.sqrt(mean(scores.error.map((miss) => miss * miss))),
    mae: mean(scores.error.map(Math.abs)),
    bias: mean(scores.error),
    crps: ifFinite(mean(scores.crps)),
    dss: ifFinite(mean(scores.dss)),
    coverage95: mean(scores.covered),
    intervalScore: mean(scores.intervalScore),
  };
}
