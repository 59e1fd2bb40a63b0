import type { RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { countOf, formatNumber } from "../../base/text.js";
import { factoredLogDeterminant, solveLower } from "../../numeric/dense.js";
import { clamp } from "../../numeric/statistics.js";
import {
  checkAlpha,
  checkChoice,
  checkCount,
  checkOptions,
  checkRange,
  checkVector,
  MOST_VALUES,
  type Rows,
  RUN_OPTIONS,
  randomFor,
  refuse,
} from "../checks.js";
import { radialLogDensity } from "./density.js";
import { type CentredLaw, drawCentred, ROUTES } from "./probability.js";
import { checkShape, refuseShape } from "./shape-matrix.js";

export interface SubGaussianOptions {
  /** The tail index, from 0.1 to 2. */
  alpha: number;
  /** The matrix Q of the characteristic function exp(−(tᵀQt)^{α/2}). At α = 2 the covariance is 2Q. */
  shape: Rows;
  /** Default: zeros. */
  location?: ArrayLike<number>;
  /** Accept a singular shape. Such a law has draws, and probabilities by "draws", but no density. */
  allowSingular?: boolean;
}

export interface ProbabilityOptions extends RunOptions {
  /** Limits may be infinite, and are by default. */
  lower?: ArrayLike<number>;
  upper?: ArrayLike<number>;
  /** Default "lattice", the quickest. */
  method?: "lattice" | "quadrature" | "draws";
  /** The absolute error to aim for. Default 1e-4, or 1e-3 for "draws". */
  tolerance?: number;
  /** Stop, with a warning, after about this many evaluations. Default 2e8 over the dimension. */
  maxPoints?: number;
}

export interface BoxProbability {
  probability: number;
  /** A bound on the absolute error that holds about 99 times in 100. */
  error: number;
  /** Evaluations or draws used. */
  points: number;
  /** Whether `error` met the tolerance. */
  converged: boolean;
  warnings: Warning[];
}

export interface SubGaussianLaw {
  readonly alpha: number;
  readonly dimension: number;
  pdf(point: ArrayLike<number>): number;
  logPdf(point: ArrayLike<number>): number;
  /** One row a draw. */
  sample(count: number, options?: { seed?: number }): Float64Array[];
  /** P(lower < X < upper). */
  probability(options: ProbabilityOptions): Promise<BoxProbability>;
}

/** Sums of many terms are not exact, even where the integrand is constant. */
const ROUNDING = 1e-13;

function requireDefinite({ shape }: CentredLaw, remedy: string): void {
  if (shape.dependent >= 0) refuseShape(shape.dependent, remedy);
}

async function boxProbability(
  law: CentredLaw,
  location: Float64Array,
  options: ProbabilityOptions,
): Promise<BoxProbability> {
  checkOptions("probability", options, ["lower", "upper", "method", "tolerance", "maxPoints", ...RUN_OPTIONS]);
  const method = checkChoice("method", options.method ?? "lattice", ["lattice", "quadrature", "draws"]);
  if (method !== "draws") requireDefinite(law, 'For a singular shape, use the method "draws".');
  const lower = checkVector("lower", options.lower ?? location.map(() => -Infinity), location.length, true);
  const upper = checkVector("upper", options.upper ?? location.map(() => Infinity), location.length, true);
  const reversed = lower.findIndex((limit, i) => limit > upper[i]);
  if (reversed >= 0)
    refuse(`lower[${reversed}]`, `at most upper[${reversed}], which is ${upper[reversed]}`, lower[reversed]);
  const tolerance = checkRange("tolerance", options.tolerance ?? (method === "draws" ? 1e-3 : 1e-4), 1e-12, 1);
  const maxPoints = checkRange("maxPoints", options.maxPoints ?? 2e8 / location.length, 1e4, 1e12);
  const random = randomFor(options, "probability");
  const isEmpty = lower.some((limit, i) => limit === upper[i]);
  if (isEmpty) return { probability: 0, error: 0, points: 0, converged: true, warnings: [] };
  const box = {
    lower: lower.map((limit, i) => limit - location[i]),
    upper: upper.map((limit, i) => limit - location[i]),
  };
  const { value, error, points } = await ROUTES[method](law, box, { tolerance, maxPoints, random, run: options });
  const converged = error <= tolerance;
  const message = `After ${countOf(points, "point")} the error is ${formatNumber(error)}, above the tolerance of ${tolerance}. Raise maxPoints or the tolerance.`;
  const warnings = converged ? [] : [{ code: "not-converged", message }];
  return { probability: clamp(value, 0, 1), error: Math.max(error, ROUNDING * value), points, converged, warnings };
}

/** log |x|², without overflow. */
function logSquaredLength(vector: Float64Array): number {
  return vector.every(Number.isFinite) ? 2 * Math.log(Math.hypot(...vector)) : Infinity;
}

/** An elliptical stable vector: location + √(2A)·N(0, shape), where A is positive and (α/2)-stable. */
export function subGaussian(options: SubGaussianOptions): SubGaussianLaw {
  checkOptions("subGaussian", options, ["alpha", "shape", "location", "allowSingular"]);
  const law = { alpha: checkAlpha(options.alpha), shape: checkShape(options.shape) };
  if (options.allowSingular !== true)
    requireDefinite(law, "It is singular: set allowSingular if draws are all you need.");
  const dimension = law.shape.rows.length;
  const location = checkVector("location", options.location ?? new Float64Array(dimension), dimension);
  const halfLogDeterminant = factoredLogDeterminant(law.shape.lower, dimension) / 2;
  let radial: ((logSquare: number) => number) | undefined;
  const logPdf = (point: ArrayLike<number>): number => {
    requireDefinite(law, "A singular law has no density.");
    const centred = checkVector("point", point, dimension, true).map((value, i) => value - location[i]);
    radial ??= radialLogDensity(law.alpha, dimension);
    return radial(logSquaredLength(solveLower(law.shape.lower, centred))) - halfLogDeterminant;
  };
  return {
    alpha: law.alpha,
    dimension,
    logPdf,
    pdf: (point) => Math.exp(logPdf(point)),
    sample(count, sampleOptions = {}) {
      checkOptions("sample", sampleOptions, ["seed"]);
      const random = randomFor(sampleOptions, "sub-gaussian");
      // Each row costs about as much as 12 more numbers.
      const all = new Float64Array(checkCount("count", count, 0, MOST_VALUES / (dimension + 12)) * dimension);
      return Array.from({ length: count }, (_, k) => {
        const draw = drawCentred(law, random, all.subarray(k * dimension, (k + 1) * dimension));
        for (let i = 0; i < dimension; i++) draw[i] += location[i];
        return draw;
      });
    },
    probability: (probabilityOptions) => boxProbability(law, location, probabilityOptions),
  };
}
