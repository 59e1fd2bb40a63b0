// What its neighbours say of a gauge. A fit's own leave-one-out predictions would not serve: they rest on faulty
// neighbours too, and under a lasting effect for each station they have learnt the fault itself.

import { lagBetween } from "../../geo/geometry.js";
import { neighbourSearch } from "../../model/neighbours.js";
import { clamp, dot, mean, median, standardDeviation } from "../../numeric/statistics.js";
import type { NetworkRecord } from "./record.js";
import { locationScore, scoringStep } from "./scoring.js";

/** The nearest gauges that have a reading speak for a gauge, from among this many. */
const CANDIDATES = 48;
const WITNESSES = { least: 3, most: 14 };
const MOST_LOG_EXCESS = 1.5;
const GAUGES_PER_COVARIATE = 8;

/** One value for each period. `expected` is NaN where too few neighbours have a reading. */
export interface Testimony {
  expected: Float64Array;
  /** The neighbours' standard deviation. */
  spread: Float64Array;
  wetShare: Float64Array;
  /** Their distance, over the network's usual one. */
  distance: Float64Array;
}

export interface Neighbourhood {
  gauges: number[];
  distances: number[];
  weights: number[];
}

/** Weights fall with the squared distance, and are bounded so that a gauge's twin does not outvote all others. */
export function neighbourhoods({ points, geometry, gauges }: NetworkRecord): Neighbourhood[] {
  const search = neighbourSearch(points, null, geometry);
  const apart = (i: number, j: number): number => Math.hypot(...lagBetween(geometry, points, i, j));
  const nearest = gauges.map((_, i) => search(i, CANDIDATES));
  const spacings = nearest.map((others, i) => apart(i, others[Math.min(WITNESSES.least, others.length) - 1]));
  const usual = median(spacings) || Math.max(...spacings) || 1;
  return nearest.map((others, i) => {
    const distances = others.map((j) => apart(i, j) / usual);
    const softening = spacings[i] / usual || 1;
    return { gauges: others, distances, weights: distances.map((d) => (d * d + softening * softening) ** -1.5) };
  });
}

/**
 * A neighbour speaks through its departure from its own lasting level, so that nothing jumps when a mountain gauge
 * misses a day. Levels are factors for amounts, and differences otherwise.
 */
export class Witnesses {
  private readonly near: readonly Neighbourhood[];
  private readonly record: NetworkRecord;
  private trusted: readonly Float64Array[];
  /** Readings above this are wet. Null unless they are amounts. */
  private readonly wetAbove: number | null;
  /** On the log scale, for amounts. */
  private levels: Float64Array;
  /** What the covariates add to the level that each gauge's neighbours imply. */
  private explained: number[] = [];

  constructor(record: NetworkRecord, near: Neighbourhood[], wetAbove: number | null) {
    this.record = record;
    this.near = near;
    this.wetAbove = wetAbove;
    this.trusted = record.gauges.map(({ values }) => values);
    this.levels = new Float64Array(near.length);
    this.sweep();
    this.sweep();
  }

  /** Half a step of Jacobi's iteration, since a whole one would swing between two close gauges. */
  private sweep(): void {
    this.levels = this.levels.map((old, i) => {
      const { expected, level } = this.hear(i, false);
      return old + ((this.excess(i, expected) + level - old) / 2 || 0);
    });
  }

  /** Listens from now on to these readings alone, which leave out those that are in doubt. */
  trust(readings: Float64Array[]): void {
    [this.trusted, this.explained] = [readings, []];
    this.sweep();
    this.sweep();
    this.explained = this.explainedBy(this.record);
  }

  /** How far a gauge's trusted readings lie above what is expected of them. NaN if there are none. */
  private excess(gauge: number, expected: Float64Array): number {
    const values = this.trusted[gauge];
    let own = 0;
    let theirs = 0;
    let count = 0;
    for (let t = 0; t < values.length; t++) {
      if (Number.isNaN(values[t] + expected[t])) continue;
      own += values[t];
      theirs += expected[t];
      count++;
    }
    if (this.wetAbove === null) return (own - theirs) / count;
    // The level of a dead gauge must be finite.
    return clamp(Math.log(own / theirs), -MOST_LOG_EXCESS, MOST_LOG_EXCESS);
  }

  /** A robust regression of each gauge's excess on the amounts by which its covariates exceed its neighbours'. */
  private explainedBy({ gauges }: NetworkRecord): number[] {
    const names = [...new Set(gauges.flatMap(({ covariates }) => [...covariates.keys()]))];
    if (names.length === 0 || gauges.length < GAUGES_PER_COVARIATE * names.length) return [];
    const heard = gauges.map((_, i) => this.hear(i, false));
    const columns = names.map((name) => {
      const own = gauges.map(({ covariates }) => covariates.get(name) ?? 0);
      const gaps = heard.map(({ shares }, i) =>
        this.near[i].gauges.reduce((gap, j, k) => gap + shares[k] * (own[i] - own[j]), 0),
      );
      const spread = standardDeviation(gaps);
      return gaps.map((gap) => gap / spread || 0);
    });
    const features = gauges.map((_, i) => columns.map((column) => column[i]));
    const excess = heard.map(({ expected }, i) => this.excess(i, expected));
    const known = [...excess.keys()].filter((i) => Number.isFinite(excess[i]));
    const rows = known.map((i) => features[i]);
    const slopes = new Float64Array(names.length);
    for (let step = 0; step < 10; step++) {
      const scale = mean(known.map((i) => Math.abs(excess[i] - dot(features[i], slopes))));
      scoringStep(rows, slopes, (row, linear) => locationScore(excess[known[row]] - linear, scale));
    }
    return features.map((x) => dot(x, slopes));
  }

  /** Also the level that the neighbours imply, and each one's share in it over the whole record. Their scatter needs `inFull`. */
  hear(gauge: number, inFull = true): Testimony & { level: number; shares: Float64Array } {
    const { gauges, weights, distances } = this.near[gauge];
    const { wetAbove } = this;
    const count = this.trusted[gauge].length;
    const [expected, spread, wetShare, distance] = [0, 1, 2, 3].map(() => new Float64Array(count));
    const series = gauges.map((j) => this.trusted[j]);
    const levels = gauges.map((j) => (wetAbove === null ? this.levels[j] : Math.exp(this.levels[j])));
    const shares = new Float64Array(gauges.length);
    const used = new Int32Array(WITNESSES.most);
    let heard = 0;
    for (let t = 0; t < count; t++) {
      let size = 0;
      let total = 0;
      let values = 0;
      let normal = 0;
      for (let k = 0; k < series.length && size < WITNESSES.most; k++) {
        if (Number.isNaN(series[k][t])) continue;
        used[size++] = k;
        total += weights[k];
        values += weights[k] * series[k][t];
        normal += weights[k] * levels[k];
      }
      if (size < WITNESSES.least) {
        expected[t] = Number.NaN;
        continue;
      }
      heard++;
      const departure = wetAbove === null ? (values - normal) / total : values / normal;
      expected[t] = departure;
      for (let n = 0; n < size; n++) {
        const k = used[n];
        const share = weights[k] / total;
        shares[k] += share;
        if (!inFull) continue;
        const value = series[k][t];
        const gap = value - (wetAbove === null ? levels[k] + departure : levels[k] * departure);
        spread[t] += share * gap * gap;
        distance[t] += share * distances[k];
        if (wetAbove !== null && value > wetAbove) wetShare[t] += share;
      }
      spread[t] = Math.sqrt(spread[t]);
      distance[t] = clamp(distance[t], 0.25, 8);
    }
    for (let k = 0; k < shares.length; k++) shares[k] /= heard || 1;
    const implied = dot(shares, levels);
    const level = (wetAbove === null ? implied : Math.log(implied)) + (this.explained[gauge] ?? 0);
    const factor = Math.exp(level);
    for (let t = 0; t < count; t++) expected[t] = wetAbove === null ? expected[t] + level : expected[t] * factor;
    return { expected, spread, wetShare, distance, level, shares };
  }
}
