import { denseCholesky, solveFactored } from "../../numeric/dense.js";
import { dot } from "../../numeric/statistics.js";

/** The degrees of freedom of Student's law, which keeps a few wild readings from deciding anything. */
const FREEDOM = 4;
/** In rows' worth of information. It holds a coefficient at 0 where the rows say nothing of it. */
const RIDGE = 0.02;

/** A row's slope of the log likelihood in its linear predictor, and its expected curvature. */
export type RowScore = [slope: number, information: number];

/** One step of Fisher's scoring for a regression, in place. */
export function scoringStep(
  features: readonly ArrayLike<number>[],
  coefficients: Float64Array,
  scoreOf: (row: number, linear: number) => RowScore,
): void {
  const size = coefficients.length;
  const [gradient, curvature] = [new Float64Array(size), new Float64Array(size * size)];
  let total = 0;
  features.forEach((x, row) => {
    const [slope, information] = scoreOf(row, dot(x, coefficients));
    total += information;
    for (let a = 0; a < size; a++) {
      gradient[a] += slope * x[a];
      for (let b = 0; b <= a; b++) curvature[a * size + b] += information * x[a] * x[b];
    }
  });
  const ridge = (RIDGE * total) / features.length;
  for (let a = 0; a < size; a++) {
    curvature[a * size + a] += ridge;
    gradient[a] -= ridge * coefficients[a];
  }
  const factor = denseCholesky(curvature, size);
  if (factor) for (const [a, step] of solveFactored(factor, gradient).entries()) coefficients[a] += step;
}

/** Up to a constant. */
export function studentLogDensity(residual: number, scale: number): number {
  return -Math.log(scale) - ((FREEDOM + 1) / 2) * Math.log1p((residual / scale) ** 2 / FREEDOM);
}

/** With the weight of iterated least squares for the information, which never overshoots. */
export function locationScore(residual: number, scale: number): RowScore {
  const weight = (FREEDOM + 1) / (FREEDOM * scale * scale + residual * residual);
  return [weight * residual, weight];
}

export function logScaleScore(residual: number, scale: number): RowScore {
  return [residual * locationScore(residual, scale)[0] - 1, (2 * FREEDOM) / (FREEDOM + 3)];
}
