// The law of a reading given what its neighbours say, learnt from the network itself: a logistic chance of being dry,
// and otherwise Student's law, for a power of the ratio where readings are amounts.

import { clamp, dot, mean, median } from "../../numeric/statistics.js";
import type { Testimony } from "./neighbours.js";
import { locationScore, logScaleScore, scoringStep, studentLogDensity } from "./scoring.js";

const MOST_ROWS = 30_000;
const STEPS = 10;
/** No single reading is taken to be rarer than this. */
const LEAST_CHANCE = 0.004;
/** Of the usual wet reading: added to what is expected, which may be zero, before its logarithm is taken. */
const CUSHION = 0.03;
/** Of the readings' size. Where all gauges agree, rounding would otherwise set the scale. */
const LEAST_SCALE = 1e-6;
const LOG_SCALE_LIMIT = 3;
/** Box and Cox's λ. On the log scale, a reading that the edge of a shower just touched would look like a fault. */
const POWER = 0.33;

/** What the neighbours say of one period, or of several together. */
export type Said = { [Key in keyof Testimony]: number };

export interface Forecast {
  dryChance: number;
  centre: number;
  scale: number;
}

export function saidAt({ expected, spread, wetShare, distance }: Testimony, t: number): Said {
  return { expected: expected[t], spread: spread[t], wetShare: wetShare[t], distance: distance[t] };
}

const logistic = (x: number): number => 1 / (1 + Math.exp(-x));

export class ReadingLaw {
  /** Readings above this are wet. Null unless they are amounts. */
  readonly wetAbove: number | null;
  /** The mean wet reading, or else the neighbours' mean spread. */
  private readonly unit: number;
  private readonly usualScale: number;
  private readonly dry: Float64Array;
  private readonly location: Float64Array;
  private readonly logScale: Float64Array;

  constructor(readings: readonly Float64Array[], heard: readonly Testimony[], wetAbove: number | null) {
    this.wetAbove = wetAbove;
    const rows = sampleRows(readings, heard);
    const wet = rows.filter(({ value }) => !this.isDry(value));
    this.unit = mean(wet.map(({ value, said }) => (wetAbove === null ? said.spread : value))) || 1;
    const [all, ofWet] = [rows, wet].map((some) => some.map(({ said }) => this.features(said)));
    const size = this.features({ expected: 0, spread: 0, wetShare: 0, distance: 1 }).length;
    [this.dry, this.location, this.logScale] = [0, 1, 2].map(() => new Float64Array(size));
    const errorAt = (row: number, linear: number): number =>
      this.error(wet[row].value, this.anchor(wet[row].said) + linear);
    const sizes = wet.map((_, row) => Math.abs(errorAt(row, 0)));
    const magnitude = wetAbove === null ? mean(rows.map(({ value }) => Math.abs(value))) || 0 : 1;
    this.usualScale = Math.max(median(sizes) || mean(sizes) || 1, LEAST_SCALE * magnitude);
    for (let step = 0; step < STEPS; step++) {
      scoringStep(all, this.dry, (row, linear) => {
        const chance = logistic(linear);
        return [Number(this.isDry(rows[row].value)) - chance, Math.max(chance * (1 - chance), LEAST_CHANCE)];
      });
      scoringStep(ofWet, this.location, (row, linear) => locationScore(errorAt(row, linear), this.scaleAt(ofWet[row])));
      scoringStep(ofWet, this.logScale, (row) =>
        logScaleScore(errorAt(row, dot(ofWet[row], this.location)), this.scaleAt(ofWet[row])),
      );
    }
  }

  /** All are bounded, so that the law holds for sums larger than any reading. */
  private features({ expected, spread, wetShare, distance }: Said): number[] {
    const far = Math.log(distance);
    if (this.wetAbove === null) return [1, far, spread / (spread + this.unit)];
    const size = Math.sqrt(expected / (expected + this.unit));
    const discord = spread / (spread + expected + CUSHION * this.unit);
    return [1, far, size, size * size, wetShare, discord, discord * size, far * wetShare];
  }

  private anchor({ expected }: Said): number {
    return this.wetAbove === null ? expected : Math.log(expected + CUSHION * this.unit);
  }

  private scaleAt(features: number[]): number {
    return this.usualScale * Math.exp(clamp(dot(features, this.logScale), -LOG_SCALE_LIMIT, LOG_SCALE_LIMIT));
  }

  isDry(value: number): boolean {
    return this.wetAbove !== null && value <= this.wetAbove;
  }

  /** A difference; or for amounts, whose centres are logarithms, ((value / e^centre)^λ − 1)/λ. */
  error(value: number, centre: number): number {
    return this.wetAbove === null ? value - centre : Math.expm1(POWER * (Math.log(value) - centre)) / POWER;
  }

  /** Null where the neighbours say nothing. */
  forecast(said: Said): Forecast | null {
    if (Number.isNaN(said.expected)) return null;
    const features = this.features(said);
    const dryChance = clamp(logistic(dot(features, this.dry)), LEAST_CHANCE, 1 - LEAST_CHANCE);
    return { dryChance, centre: this.anchor(said) + dot(features, this.location), scale: this.scaleAt(features) };
  }

  /** Up to a constant that depends on the reading alone. `offset` is the gauge's own, and moves the centre. */
  logDensity(value: number, { dryChance, centre, scale }: Forecast, offset = 0): number {
    if (this.isDry(value)) return Math.log(dryChance);
    const logJacobian = this.wetAbove === null ? 0 : -POWER * (centre + offset);
    return Math.log1p(-dryChance) + logJacobian + studentLogDensity(this.error(value, centre + offset), scale);
  }
}

/** The golden ratio spreads the rows evenly over gauges and periods, whatever their numbers. */
function sampleRows(readings: readonly Float64Array[], heard: readonly Testimony[]): { value: number; said: Said }[] {
  const isKnown = (i: number, t: number): boolean => !Number.isNaN(readings[i][t] + heard[i].expected[t]);
  const known = readings.reduce(
    (total, own, i) => own.reduce((count, _, t) => count + Number(isKnown(i, t)), total),
    0,
  );
  const rows: { value: number; said: Said }[] = [];
  let count = 0;
  readings.forEach((own, i) => {
    own.forEach((value, t) => {
      if (isKnown(i, t) && (count++ * 0.618033988749895) % 1 < MOST_ROWS / known)
        rows.push({ value, said: saidAt(heard[i], t) });
    });
  });
  return rows;
}
