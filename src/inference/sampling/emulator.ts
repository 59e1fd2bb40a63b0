// A Gaussian process that stands in for a log density between the points where it was computed. With t the depth
// below the highest point and r the distance in a reference Gaussian, it models log((c + t)/(c + r²/2)), which stays
// moderate on cliffs and plateaus alike. Far from every point, the density falls as the reference does.

import { denseCholesky, factoredLogDeterminant, solveFactored, solveLower } from "../../numeric/dense.js";
import { dot } from "../../numeric/statistics.js";
import { type Student, whitened } from "./student.js";

export interface Computed {
  points: Float64Array[];
  logDensities: number[];
}

/** c above. */
const SOFTNESS = 15;
/** A point that is deeper counts as this deep. */
const DEEPEST = 60;
/** Of the correlation, in standard deviations of the reference. The evidence chooses one. */
const REACHES = [4, 7, 12];
/** A point's error, as a share of the process's standard deviation. Deep points need only be matched roughly. */
const errorAt = (depth: number): number => 4e-4 + 0.002 * (depth / 6) ** 2;
/** New points are sought in the density to this power, so that they reach the tails. */
const SEARCH_POWER = 0.2;

/** Matérn's, of smoothness 7/2. */
function correlation(a: Float64Array, b: Float64Array, reach: number): number {
  let square = 0;
  for (let j = 0; j < a.length; j++) square += (a[j] - b[j]) * (a[j] - b[j]);
  const r = Math.sqrt(7 * square) / reach;
  return (1 + r * (1 + r * (0.4 + r / 15))) * Math.exp(-r);
}

interface Process {
  reach: number;
  lower: Float64Array;
  weights: Float64Array;
  /** Twice the log evidence, at the best variance. */
  score: number;
}

function processOf(sites: Float64Array[], targets: number[], depths: number[], reach: number): Process {
  const n = sites.length;
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) matrix[i * n + k] = correlation(sites[i], sites[k], reach);
    matrix[i * n + i] = 1 + errorAt(depths[i]) ** 2;
  }
  const lower = denseCholesky(matrix, n) as Float64Array;
  const weights = solveFactored(lower, targets);
  return { reach, lower, weights, score: -n * Math.log(dot(weights, targets)) - factoredLogDeterminant(lower, n) };
}

export class Emulator {
  private readonly reference: Student;
  private readonly top: number;
  private readonly sites: Float64Array[];
  private readonly process: Process;

  constructor({ points, logDensities }: Computed, reference: Student) {
    this.reference = reference;
    this.top = Math.max(...logDensities);
    this.sites = points.map((point) => whitened(this.reference, point));
    const depths = logDensities.map((value) => Math.min(this.top - value, DEEPEST));
    const targets = this.sites.map((site, i) => Math.log((SOFTNESS + depths[i]) / (SOFTNESS + dot(site, site) / 2)));
    this.process = REACHES.map((reach) => processOf(this.sites, targets, depths, reach)).reduce((best, other) =>
      other.score > best.score ? other : best,
    );
  }

  logDensity(point: Float64Array): number {
    const { weights, reach } = this.process;
    const site = whitened(this.reference, point);
    let bend = 0;
    for (let i = 0; i < weights.length; i++) bend += weights[i] * correlation(site, this.sites[i], reach);
    return this.top + SOFTNESS - (SOFTNESS + dot(site, site) / 2) * Math.exp(bend);
  }

  /** One by one, the candidates where an error would matter most, given those before: a pivoted Cholesky factor. */
  leastKnown(candidates: Float64Array[], count: number): Float64Array[] {
    const { lower, reach } = this.process;
    const known = this.sites.length;
    const sites = candidates.map((point) => whitened(this.reference, point));
    const stakes = candidates.map((point) => {
      const softDepth = this.top + SOFTNESS - this.logDensity(point);
      return (softDepth * Math.exp(-SEARCH_POWER * softDepth)) ** 2;
    });
    const rows = sites.map((site) => {
      const row = new Float64Array(known + count);
      const correlations = this.sites.map((other) => correlation(site, other, reach));
      row.set(solveLower(lower, correlations));
      return row;
    });
    const variances = rows.map((row) => 1 - dot(row, row));
    return Array.from({ length: count }, (_, step) => {
      const gains = variances.map((variance, k) => variance * stakes[k]);
      const best = gains.indexOf(Math.max(...gains));
      const [pivot, root] = [rows[best].slice(), Math.sqrt(Math.max(variances[best], 1e-12))];
      rows.forEach((row, k) => {
        row[known + step] = (correlation(sites[k], sites[best], reach) - dot(row, pivot)) / root;
        variances[k] -= row[known + step] ** 2;
      });
      return candidates[best];
    });
  }
}
