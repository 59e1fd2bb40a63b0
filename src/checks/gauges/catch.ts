// A gauge that reads too little or too much. Its errors are b + δ·[in the spell] + noise, where b ~ N(0, τ²) is the
// local climate. The network tells how large τ is, and how far sound gauges drift over spells of each length.

import { findRisingRoot } from "../../numeric/roots.js";
import { normalQuantile } from "../../numeric/special.js";
import { clamp, mean, median, quantile, sum } from "../../numeric/statistics.js";
import type { Series, Spell } from "./spell.js";

/** A short spell can lie in many places, and its errors are further from normal, so it needs more evidence. */
const NEEDED = { whole: 6.6, perLog: 1.9 };
const LEAST_READINGS = 3;
/** An error is held within this many scales of the median of the five about it. */
const CLIP = 2;
/** In readings: how firmly a gauge is at first taken to be as noisy as the others. */
const PRIOR_READINGS = 25;
/** A reading at the end of a spell is sound if it lacks this share of the spell's error. */
const SOUND_SHARE = 0.6;
/** Rain booked on too few days makes each reading large. So a spell's total must show this share of its readings' error. */
const LEAST_IN_TOTAL = 0.5;
const LEAST_BLOCKS = 30;
/** The sd of a drift that is no fault however well it is measured: a share of an amount, or else of the noise's sd. */
const HARMLESS = { amounts: 0.05, others: 0.25 };
/** The ends of a spell are first sought at about this many places. */
const COARSE_ENDS = 150;

/** A gauge's errors on the working scale, in the periods that say something of its catch. */
export interface Errors {
  periods: number[];
  /** Clipped, so that no single one decides. */
  errors: number[];
  raw: number[];
  weights: number[];
  /** Its neighbours' distance, over the usual one. */
  distance: number;
}

/** How sound gauges differ from their neighbours. */
export interface Tolerance {
  /** The variance of an error of weight 1. */
  noise: number;
  /** The factor on the variance of the mean of so many errors, for slow drifts. */
  drift(count: number): number;
  /** τ², at the usual distance. */
  lasting: number;
}

export function errorsOf({ values, forecasts, heard, law }: Series): Errors {
  const [periods, raw, scales]: number[][] = [[], [], []];
  values.forEach((value, t) => {
    const forecast = forecasts[t];
    if (!forecast || Number.isNaN(value) || law.isDry(value) || forecast.dryChance > 0.7) return;
    periods.push(t);
    raw.push(law.error(value, forecast.centre));
    scales.push(forecast.scale);
  });
  const errors = raw.map((error, n) => {
    const from = clamp(n - 2, 0, Math.max(raw.length - 5, 0));
    const about = median(raw.slice(from, from + 5));
    return clamp(error, about - CLIP * scales[n], about + CLIP * scales[n]);
  });
  const distance = mean(periods.map((t) => heard.distance[t]));
  return { periods, errors, raw, weights: scales.map((scale) => scale ** -2), distance };
}

/** Squared steps between successive errors, each of which estimates the noise and is blind to a lasting fault. */
function steps({ errors, weights }: Errors): number[] {
  return errors
    .slice(1)
    .map((error, n) => Math.min((error - errors[n]) ** 2 / (1 / weights[n] + 1 / weights[n + 1]), 9));
}

/** The weighted mean of any run of a gauge's errors, and of the rest. */
class Runs {
  readonly count: number;
  private readonly weight = [0];
  private readonly total = [0];
  private readonly noise: number;

  constructor(own: Errors, usualNoise: number) {
    this.count = own.errors.length;
    own.weights.forEach((weight, n) => {
      this.weight.push(this.weight[n] + weight);
      this.total.push(this.total[n] + weight * own.errors[n]);
    });
    const squares = steps(own);
    this.noise = (sum(squares) + PRIOR_READINGS * usualNoise) / (squares.length + PRIOR_READINGS);
  }

  /** From `from` up to, and not including, `to`. The variances take the errors to be independent. */
  split(from: number, to: number): { inside: number; variance: number; outside: number; outsideVariance: number } {
    const [weight, total] = [this.weight[to] - this.weight[from], this.total[to] - this.total[from]];
    const rest = to - from === this.count ? 0 : this.weight[this.count] - weight;
    return {
      inside: total / weight,
      variance: this.noise / weight,
      outside: rest > 0 ? (this.total[this.count] - total) / rest : 0,
      outsideVariance: this.noise / rest,
    };
  }
}

/** The variance of normal scores, from a quantile of their sizes that faults do not reach. */
function robustVariance(scores: number[], probability: number): number {
  return (quantile(scores.map(Math.abs), probability) / normalQuantile((1 + probability) / 2)) ** 2;
}

function driftOf(all: Runs[]): Tolerance["drift"] {
  const measured: { length: number; factor: number }[] = [{ length: 1, factor: 1 }];
  for (let length = LEAST_READINGS; ; length *= 2) {
    const scores: number[] = [];
    for (const runs of all.filter(({ count }) => count >= 2 * length)) {
      for (let from = 0; from + length <= runs.count; from += Math.ceil(length / 2)) {
        const { inside, variance, outside, outsideVariance } = runs.split(from, from + length);
        scores.push((inside - outside) / Math.sqrt(variance + outsideVariance));
      }
    }
    if (scores.length < LEAST_BLOCKS) break;
    measured.push({ length, factor: Math.max(robustVariance(scores, 0.8), measured[measured.length - 1].factor) });
  }
  return (count) => {
    const above = measured.findIndex(({ length }) => length > count);
    if (above < 0) return measured[measured.length - 1].factor;
    const [low, high] = [measured[above - 1], measured[above]];
    return low.factor + ((high.factor - low.factor) * (count - low.length)) / (high.length - low.length);
  };
}

/** Far neighbours differ more. */
const lastingShare = ({ distance }: Errors): number => Math.max(distance, 1);

export function toleranceOf(network: Errors[]): Tolerance {
  const judged = network.filter(({ errors }) => errors.length >= LEAST_READINGS);
  const noise = mean(judged.flatMap(steps)) || 1;
  const all = judged.map((own) => new Runs(own, noise));
  const drift = driftOf(all);
  const wholes = all.map((runs) => runs.split(0, runs.count));
  const scoresAt = (lasting: number): number[] =>
    wholes.map(({ inside, variance }, i) => inside / Math.sqrt(variance + lasting * lastingShare(judged[i])));
  // A few gauges measure τ poorly, so it starts from what their own noise hides and is widened.
  const least = median(wholes.map(({ variance }) => variance)) / Math.sqrt(judged.length);
  const shortfall = (log: number): number => 1 - robustVariance(scoresAt(Math.exp(log)), 0.75);
  const found = shortfall(Math.log(least)) < 0 ? Math.exp(findRisingRoot(shortfall, Math.log(least), 1, 1e-3)) : least;
  return { noise, drift, lasting: found * (1 + 12 / judged.length) ** 2 };
}

/** The error of a spell's whole amount, with its dry periods. */
function errorOfTotal({ values, heard, law }: Series, first: number, last: number): number {
  const both = [...values.keys()].filter(
    (t) => t >= first && t <= last && !Number.isNaN(values[t] + heard.expected[t]),
  );
  return law.error(sum(both.map((t) => values[t])), Math.log(sum(both.map((t) => heard.expected[t]))));
}

export function findCatch(series: Series, { noise, drift, lasting }: Tolerance): Spell | null {
  const own = errorsOf(series);
  const runs = new Runs(own, noise);
  const { count } = runs;
  const prior = lasting * lastingShare(own);
  const harmless =
    series.law.wetAbove === null ? (HARMLESS.others ** 2 * noise) / mean(own.weights) : HARMLESS.amounts ** 2;
  let best = { from: 0, to: 0, evidence: 0, needed: Infinity, size: 0 };
  const attempt = (from: number, to: number): void => {
    if (from < 0 || to > count || to - from < LEAST_READINGS) return;
    const { inside, variance, outside, outsideVariance } = runs.split(from, to);
    // The rest of the record tells the gauge's own climate, as far as it outweighs the prior.
    const trust = to - from === count ? 0 : prior / (prior + outsideVariance * drift(count - (to - from)));
    const size = inside - trust * outside;
    const evidence = size ** 2 / (2 * (variance * drift(to - from) + (1 - trust) * prior + harmless));
    const needed = NEEDED.whole + NEEDED.perLog * Math.log(count / (to - from));
    if (evidence - needed > best.evidence - best.needed) best = { from, to, evidence, needed, size };
  };
  const stride = Math.ceil(count / COARSE_ENDS);
  for (let from = 0; from < count; from += stride) {
    for (let to = count; to > from; to -= stride) attempt(from, to);
    for (let length = LEAST_READINGS; length < 2 * stride; length *= 2)
      for (let start = from; start < from + stride; start++) attempt(start, start + length);
  }
  const coarse = best;
  for (let move = -stride; move <= stride; move++) attempt(coarse.from + move, coarse.to);
  for (let move = -stride; move <= stride; move++) attempt(best.from, coarse.to + move);
  if (best.evidence === 0) return null;
  const { evidence, needed, size } = best;
  let { from, to } = best;
  // Clipping may have drawn a sound reading at either end into the spell.
  const { inside } = runs.split(from, to);
  const isSound = (n: number): boolean => (inside - own.raw[n]) / size > SOUND_SHARE;
  const isPartial = from > 0 || to < count;
  while (isPartial && to - from > LEAST_READINGS && isSound(from)) from++;
  while (isPartial && to - from > LEAST_READINGS && isSound(to - 1)) to--;
  // A spell that takes in the first or last error runs to that end of the record.
  const read = [...series.values.keys()].filter((t) => !Number.isNaN(series.values[t]));
  const first = from === 0 ? read[0] : own.periods[from];
  const last = to === count ? read[read.length - 1] : own.periods[to - 1];
  const borneOut = clamp(errorOfTotal(series, first, last) / (LEAST_IN_TOTAL * size), 0, 1);
  const weight = series.law.wetAbove === null ? 1 : borneOut ** 2;
  return { kind: size < 0 ? "under-catch" : "over-catch", first, last, evidence: weight * evidence, needed };
}
