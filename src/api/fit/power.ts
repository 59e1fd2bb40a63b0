// The power λ of the transform y^λ. It is set to the top of its profile, in which the Jacobian takes every likelihood
// back to the data's unit, and the model is then fitted at that power.

import { climb, type Problem } from "../../inference/mode/mode.js";
import type { Found } from "../../inference/mode/search.js";
import { FIRST_POWER, POWER_LIMITS } from "../../model/likelihood/value-scale.js";
import type { ModelState } from "../../model/model-data.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { newtonDecrement } from "../../numeric/newton.js";
import { LOG_TWO_PI, Z_95 } from "../../numeric/special.js";
import { clamp } from "../../numeric/statistics.js";
import { resolveThreads } from "../../threads/pool.js";
import type { WorkingValues } from "./values.js";

const PRIOR = { mean: 0.4, sd: 0.3 };
const FIRST_STEP = 0.15;
const LONGEST_STEP = 0.4;
/** Closer trials would differ by less than the error of their climbs. */
const LEAST_GAP = 0.04;
const MOST_TRIALS = 7;
const MOST_STEPS = 30;

/** An estimated power, with what it adds to the log posterior and to the log evidence of the fit at that power. */
export interface FittedPower {
  estimate: Estimate;
  logPrior: number;
  /** λ integrated out by Laplace's method. */
  logEvidenceFactor: number;
}

interface Trial {
  power: number;
  value: number;
  state: ModelState;
}

function logPrior(power: number): number {
  return -(((power - PRIOR.mean) / PRIOR.sd) ** 2 + LOG_TWO_PI) / 2 - Math.log(PRIOR.sd);
}

/** The top of the pilot's posterior for other values, which are scaled to its spread so that its priors and θ still suit. */
async function climbFor(
  pilot: Problem,
  spread: number,
  working: WorkingValues,
  start: ModelState,
): Promise<Omit<Trial, "power">> {
  const factor = spread / working.spread;
  const values = working.values.map((value) => factor * value);
  const errorVariance = working.errorVariance?.map((variance) => factor * factor * variance) ?? null;
  const threads = resolveThreads(pilot.run.threads);
  const model = new SpatialModel({ ...pilot.model.data, values, errorVariance }, { threads });
  try {
    const best = (await climb({ ...pilot, model }, start, MOST_STEPS))?.best;
    if (!best) return { value: -Infinity, state: start };
    const wet = working.dry?.filter((isDry) => !isDry).length ?? values.length;
    const left = Math.min(newtonDecrement(best.information, best.gradient), 1) / 2;
    return { value: best.value + left + working.logJacobian + wet * Math.log(factor), state: best.detail.state };
  } finally {
    model.release();
  }
}

/** The parabola through the best trial and its neighbours. Where it has no top, `top` lies past the best. */
function parabolaThrough(trials: readonly Trial[]): { top: number; curvature: number } {
  const best = trials.reduce((at, { value }, k) => (value > trials[at].value ? k : at), 0);
  const [a, b, c] = trials.slice(clamp(best - 1, 0, trials.length - 3));
  const [left, right] = [(b.value - a.value) / (b.power - a.power), (c.value - b.value) / (c.power - b.power)];
  const curvature = (2 * (left - right)) / (c.power - a.power);
  const { power } = trials[best];
  if (!Number.isFinite(curvature)) return { top: power, curvature: 0 };
  const top = curvature > 0 ? (a.power + b.power) / 2 + left / curvature : best === 0 ? -Infinity : Infinity;
  const step = clamp(top - power, -LONGEST_STEP, LONGEST_STEP);
  return { top: clamp(power + step, POWER_LIMITS.from, POWER_LIMITS.to), curvature };
}

/** `pilot` is the mode at `FIRST_POWER`, on whose meshes the profile is taken. */
export async function estimatePower(pilot: Found, valuesAt: (power: number) => WorkingValues): Promise<FittedPower> {
  const { problem, mode } = pilot;
  const { spread } = valuesAt(FIRST_POWER);
  const hasPrior = !problem.model.data.spec.criterion;
  const trials: Trial[] = [];
  const nearestTo = (power: number): Trial | undefined =>
    trials.toSorted((a, b) => Math.abs(a.power - power) - Math.abs(b.power - power))[0];
  const attempt = async (power: number): Promise<number> => {
    const start = nearestTo(power)?.state ?? mode.evidence.state;
    const { value, state } = await climbFor(problem, spread, valuesAt(power), start);
    const trial = { power, state, value: value + (hasPrior ? logPrior(power) : 0) };
    trials.push(trial);
    trials.sort((a, b) => a.power - b.power);
    return trial.value;
  };
  const isLower = (await attempt(FIRST_POWER)) < (await attempt(FIRST_POWER - FIRST_STEP));
  await attempt(FIRST_POWER + (isLower ? -2 : 1) * FIRST_STEP);
  while (trials.length < MOST_TRIALS) {
    const { top } = parabolaThrough(trials);
    const isBetween = top >= trials[0].power && top <= trials[trials.length - 1].power;
    if (Math.abs((nearestTo(top) as Trial).power - top) < (isBetween ? 2 : 1) * LEAST_GAP) break;
    await attempt(top);
  }
  const { top, curvature } = parabolaThrough(trials);
  const sd = 1 / Math.sqrt(Math.max(curvature, hasPrior ? PRIOR.sd ** -2 : 1));
  const [lower, upper] = [-Z_95, Z_95].map((score) => clamp(top + score * sd, POWER_LIMITS.from, POWER_LIMITS.to));
  return {
    estimate: { estimate: top, lower, upper },
    logPrior: logPrior(top),
    logEvidenceFactor: logPrior(top) + LOG_TWO_PI / 2 + Math.log(sd),
  };
}
