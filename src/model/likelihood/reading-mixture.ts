// The law of a reading whose linear predictor is normal. Its cdf is a sum over a lattice of predictors, and is asked for
// on a ladder of values. Both have steps that are powers of 2, so that all places share the family's costly cdfs.

import { gaussLegendre, type Rule } from "../../numeric/quadrature.js";
import { findRisingRoot } from "../../numeric/roots.js";
import { normalCdf, normalQuantile } from "../../numeric/special.js";
import { clamp } from "../../numeric/statistics.js";
import type { Family, ReadingLaw } from "./family.js";
import { normalScoreOf } from "./predictive.js";

/** Lattice points are whole multiples of this. */
const FINEST = 2 ** -16;
/** The trapezoid rule's error is about exp(−2π²w²/h²) for a step h and a feature of width w. */
const STEP_PER_WIDTH = 1.2;
const REACH = 5;
const MOST_NODES_PER_SD = 40;
const MOST_KEPT = 2e6;
/** The CRPS leaves out tails of this probability, whose share of it is their square. */
const TAIL = 1e-3;
/** No predictor or link of a value lies further out: its exponential would overflow. */
const FARTHEST = 300;
let legendre: Rule | undefined;

const powerOfTwoUnder = (value: number): number => 2 ** Math.floor(Math.log2(value));

/** Nodes and weights for N(mean, sd²) that also follow a function whose features have the given width. */
export function latticeRule(mean: number, sd: number, width: number): Rule {
  const wanted = STEP_PER_WIDTH * Math.min(sd, Math.max(Math.min(width, 0.8), sd / MOST_NODES_PER_SD));
  const step = Math.max(powerOfTwoUnder(wanted), FINEST);
  const spread = Math.max(sd, step / STEP_PER_WIDTH);
  const first = Math.ceil((mean - REACH * spread) / step);
  const nodes = new Float64Array(Math.floor((mean + REACH * spread) / step) - first + 1);
  const weights = new Float64Array(nodes.length);
  let total = 0;
  for (let k = 0; k < nodes.length; k++) {
    const node = (first + k) * step;
    nodes[k] = clamp(node, -FARTHEST, FARTHEST);
    weights[k] = Math.exp(-0.5 * ((node - mean) / spread) ** 2);
    total += weights[k];
  }
  for (let k = 0; k < nodes.length; k++) weights[k] /= total;
  return { nodes, weights };
}

/** The least whole number from 0 up at which a rising function reaches a level. */
export function firstCountAt(rising: (count: number) => number, level: number): number {
  let [below, reached] = [-1, 0];
  while (rising(reached) < level && reached < Number.MAX_SAFE_INTEGER) [below, reached] = [reached, 2 * reached + 1];
  while (reached - below > 1 && reached < Number.MAX_SAFE_INTEGER) {
    const middle = Math.floor((below + reached) / 2);
    if (rising(middle) < level) below = middle;
    else reached = middle;
  }
  return reached;
}

/** The family's cdfs that have been computed: by trials, by value, and by lattice point. */
export class KeptCdfs {
  readonly family: Family;
  readonly law: ReadingLaw;
  private readonly kept = new Map<number, Map<number, Map<number, number>>>();
  private count = 0;

  constructor(family: Family, law: ReadingLaw) {
    this.family = family;
    this.law = law;
  }

  expected(y: number, trials: number, { nodes, weights }: Rule): number {
    if (this.count > MOST_KEPT) {
      this.kept.clear();
      this.count = 0;
    }
    const byValue = this.kept.get(trials) ?? new Map<number, Map<number, number>>();
    const byNode = byValue.get(y) ?? new Map<number, number>();
    if (byNode.size === 0) this.kept.set(trials, byValue.set(y, byNode));
    let total = 0;
    for (let k = 0; k < nodes.length; k++) {
      const key = (nodes[k] / FINEST) | 0;
      let value = byNode.get(key);
      if (value === undefined) {
        value = this.law.cdf(y, nodes[k], trials);
        byNode.set(key, value);
        this.count++;
      }
      total += weights[k] * value;
    }
    return total;
  }
}

/** One reading. With the probability 1 − `presence` it is zero, whatever the family says. */
export class ReadingMixture {
  private readonly cdfs: KeptCdfs;
  private readonly family: Family;
  private readonly mean: number;
  private readonly trials: number;
  private readonly presence: number;
  private readonly rule: Rule;
  /** The ladder's step, on the link's scale. */
  private readonly step: number;
  private readonly scores = new Map<number, number>();

  constructor(cdfs: KeptCdfs, mean: number, sd: number, trials: number, presence: number) {
    const { family, law } = cdfs;
    const widthAt = (x: number): number => Math.sqrt(law.variance(x, trials)) / (trials * family.link.slope(x));
    const width = Math.min(widthAt(mean), widthAt(mean + 2 * sd), widthAt(mean - 2 * sd)) || 1;
    this.cdfs = cdfs;
    this.family = family;
    this.mean = mean;
    this.trials = trials;
    this.presence = presence;
    this.rule = latticeRule(mean, sd, width);
    this.step = powerOfTwoUnder(clamp(0.7 * Math.hypot(sd, width), FINEST, 1));
  }

  /** P(reading ≤ y). */
  cdf(y: number): number {
    if (y < 0) return 0;
    const at = this.family.isCount ? Math.floor(y) : y;
    return 1 - this.presence * (1 - this.cdfs.expected(at, this.trials, this.rule));
  }

  /** P(reading = y). */
  mass(y: number): number {
    return this.family.isCount || y === 0 ? this.cdf(y) - this.cdf(y - 1) : 0;
  }

  private rung(index: number): number {
    let score = this.scores.get(index);
    if (score === undefined) {
      score = normalScoreOf(this.cdf(this.family.link.mean(index * this.step)));
      this.scores.set(index, score);
    }
    return score;
  }

  /** The normal score of the value whose link is t: a cubic through the four nearest rungs. */
  private scoreAt(t: number): number {
    const index = Math.floor(t / this.step);
    const u = t / this.step - index;
    const [a, b, c, d] = [this.rung(index - 1), this.rung(index), this.rung(index + 1), this.rung(index + 2)];
    return b + u * (c - b) + (u * (u - 1) * ((2 - u) * (a - 2 * b + c) + (1 + u) * (b - 2 * c + d))) / 6;
  }

  private linkAt(probability: number): number {
    const score = normalQuantile(probability);
    const gap = (t: number): number => (Math.abs(t) > FARTHEST ? t : this.scoreAt(t) - score);
    return findRisingRoot(gap, this.mean, this.step, 1e-5 * this.step);
  }

  quantile(probability: number): number {
    if (this.family.isCount) return firstCountAt((count) => this.cdf(count), probability);
    return probability <= this.cdf(0) ? 0 : this.family.link.mean(this.linkAt(probability));
  }

  /** A reading with a probability of its own stands at the middle of that. */
  normalScore(observed: number): number {
    const mass = this.mass(observed);
    return mass > 0 || this.family.isCount || observed === 0
      ? normalScoreOf(this.cdf(observed) - mass / 2)
      : this.scoreAt(this.family.link.of(observed));
  }

  crps(observed: number): number {
    return this.family.isCount ? this.crpsOfCount(observed) : this.crpsOfAmount(observed);
  }

  /** Where the cdf changes slowly, the middle count stands for a run of 3, 9, 27, … */
  private crpsOfCount(observed: number): number {
    const [first, last] = [this.quantile(TAIL / 10), this.quantile(1 - TAIL / 10)];
    const most = this.family.size === "trials" ? this.trials : Infinity;
    let total = Math.max(first - observed, observed - last - 1, 0);
    for (let count = first, run = 1; count <= last && count < Number.MAX_SAFE_INTEGER; count += run) {
      const longest = Math.min((Math.min(count, most - count) * this.step) / 3, last + 1 - count);
      const room = count < observed ? Math.min(longest, observed - count) : longest;
      for (run = 1; 3 * run <= room && count % (3 * run) === 0; ) run *= 3;
      total += run * (this.cdf(count + (run - 1) / 2) - (count >= observed ? 1 : 0)) ** 2;
    }
    return total;
  }

  private crpsOfAmount(observed: number): number {
    const { link } = this.family;
    const zero = this.cdf(0);
    if (zero > 1 - 1e-9) return observed;
    const to = this.linkAt(1 - TAIL * (1 - zero));
    // Far under the upper end, the values are too small for their cdf to matter.
    const lowest = Math.min(to, this.mean) - 6;
    const level = zero + TAIL * (1 - zero);
    const from = normalCdf(this.scoreAt(lowest)) > level ? lowest : this.linkAt(level);
    const [least, most] = [link.mean(from), link.mean(to)];
    const under = Math.min(observed, least);
    const split = clamp(link.of(observed), from, to);
    const ends = under * zero ** 2 + (least - under) * (1 - zero) ** 2 + Math.max(observed - most, 0);
    return ends + this.squaredGap(from, split, 0) + this.squaredGap(split, to, 1);
  }

  /** ∫ (F − level)² dy between two links. */
  private squaredGap(from: number, to: number, level: number): number {
    legendre ??= gaussLegendre(3);
    const panels = Math.ceil((to - from) / (2 * this.step));
    const half = (to - from) / (2 * panels);
    let total = 0;
    for (let panel = 0; panel < panels; panel++) {
      for (let k = 0; k < 3; k++) {
        const t = from + half * (2 * panel + 1 + legendre.nodes[k]);
        total += half * legendre.weights[k] * (normalCdf(this.scoreAt(t)) - level) ** 2 * this.family.link.slope(t);
      }
    }
    return total;
  }
}
