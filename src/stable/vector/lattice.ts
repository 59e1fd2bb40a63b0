// Randomly shifted rank-1 lattice rules on the unit cube. The shifts' spread gives the error.
import { checkpoint, type RunOptions } from "../../base/control.js";
import type { Random } from "../../numeric/random.js";
import { clamp, mean, standardDeviation } from "../../numeric/statistics.js";

export interface Estimate {
  value: number;
  error: number;
  /** Evaluations of the integrand. */
  points: number;
}

export interface Budget {
  tolerance: number;
  maxPoints: number;
  random: Random;
  run: RunOptions;
}

/** Errors are this many standard errors: with 12 shifts, the 99.5% point of |t|. */
export const STANDARD_ERRORS = 3.5;
export const SHIFTS = 12;
const FIRST_SIZE = 250;
const LARGEST_SIZE = 2e6;
const CANDIDATES = 40;
/** Later coordinates matter too little to repay a search. */
const SEARCHED_COORDINATES = 24;
const POINTS_PER_CHECKPOINT = 2048;

function nextPrime(least: number): number {
  for (let candidate = Math.ceil(least) | 1; ; candidate += 2) {
    let divisor = 3;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor += 2;
    if (divisor * divisor > candidate) return candidate;
  }
}

/** Component by component, the best of a few random multipliers by the worst-case error for smooth periodic functions. */
async function generator(size: number, dimension: number, { random, run }: Budget): Promise<Int32Array> {
  const bernoulli = new Float64Array(size).map((_, k) => (k / size) * (k / size - 1) + 1 / 6);
  const products = new Float64Array((size + 1) / 2).fill(1);
  const multipliers = new Int32Array(dimension).map(() => 1 + random.integer(size - 1));
  for (let j = 0; j < Math.min(dimension, SEARCHED_COORDINATES); j++) {
    for (let tries = 0, best = Infinity; tries < CANDIDATES && j > 0; tries++) {
      const candidate = 1 + random.integer(size - 1);
      let score = 0;
      for (let k = 0, at = 0; k < products.length; k++, at += at + candidate < size ? candidate : candidate - size) {
        score += products[k] * bernoulli[at];
      }
      if (score < best) [best, multipliers[j]] = [score, candidate];
      await checkpoint(run);
    }
    const weight = 20 / (1 + j) ** 1.5;
    for (let k = 0; k < products.length; k++) products[k] *= 1 + weight * bernoulli[(k * multipliers[j]) % size];
  }
  return multipliers;
}

type Integrand = (point: Float64Array) => number;

/** Sums f over `count` points, stepping `position` along the lattice. Folding each coordinate makes f periodic. */
function sumAlong(f: Integrand, position: Float64Array, strides: Float64Array, count: number): number {
  const point = new Float64Array(position.length);
  let total = 0;
  for (let k = 0; k < count; k++) {
    for (let j = 0; j < point.length; j++) {
      position[j] += position[j] + strides[j] < 1 ? strides[j] : strides[j] - 1;
      point[j] = Math.abs(2 * position[j] - 1);
    }
    total += f(point);
  }
  return total;
}

async function shiftedMeans(f: Integrand, dimension: number, size: number, budget: Budget): Promise<number[]> {
  const strides = Float64Array.from(await generator(size, dimension, budget), (multiplier) => multiplier / size);
  const means: number[] = [];
  while (means.length < SHIFTS) {
    const position = strides.map(() => budget.random.uniform());
    let total = 0;
    for (let done = 0; done < size; done += POINTS_PER_CHECKPOINT) {
      total += sumAlong(f, position, strides, Math.min(POINTS_PER_CHECKPOINT, size - done));
      await checkpoint(budget.run);
    }
    means.push(total / size);
  }
  return means;
}

/** The mean of f over the cube, on ever larger lattices until the error meets the tolerance or the points run out. */
export async function integrateOnLattices(
  f: Integrand,
  dimension: number,
  budget: Budget,
  leastSize = 0,
): Promise<Estimate> {
  let result = { value: 0, error: Infinity, points: 0 };
  for (let size = nextPrime(Math.max(FIRST_SIZE, leastSize)); ; ) {
    const means = await shiftedMeans(f, dimension, size, budget);
    const error = (STANDARD_ERRORS * standardDeviation(means)) / Math.sqrt(SHIFTS);
    // Lattices of the largest size are pooled; smaller ones add too little.
    const share = size >= LARGEST_SIZE ? 1 / (1 + (error / result.error) ** 2) : 1;
    result = {
      value: result.value + share * (mean(means) - result.value),
      error: error * Math.sqrt(share),
      points: result.points + SHIFTS * size,
    };
    if (!(result.error > budget.tolerance)) return result;
    const wanted = Math.min(LARGEST_SIZE, size * clamp((1.2 * result.error) / budget.tolerance, 1.5, 6));
    const affordable = (budget.maxPoints - result.points) / SHIFTS;
    if (affordable < size) return result;
    size = nextPrime(Math.min(wanted, affordable));
    await checkpoint(budget.run, { stage: "probability", done: result.points });
  }
}
