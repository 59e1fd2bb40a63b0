import { correlationFunction, type FieldParameters } from "../../priors/matern.js";
import { AnisofieldError } from "../base/errors.js";
import { denseCholesky, multiplyVector } from "../numeric/dense.js";
import type { UnitField } from "./unit-field.js";

export const MOST_DENSE_POINTS = 1000;
/** Keeps the matrix positive definite when places coincide. It is far above the rounding error of the factorisation. */
const JITTER = 1e-11;

/** A stationary field at scattered places, from the Cholesky factor of their correlations. */
export function denseField(points: Float64Array, field: FieldParameters, smoothness = 1): UnitField {
  const size = points.length / 2;
  const correlation = correlationFunction(field, smoothness);
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    matrix[i * size + i] = 1 + JITTER;
    for (let j = 0; j < i; j++) {
      matrix[i * size + j] = correlation(points[2 * i] - points[2 * j], points[2 * i + 1] - points[2 * j + 1]);
    }
  }
  const lower = denseCholesky(matrix, size);
  if (!lower) {
    const message =
      "The places' correlations are singular to working precision. Remove near twins, or use the method fem.";
    throw new AnisofieldError("not-positive-definite", message);
  }
  return { draw: async (random) => multiplyVector(lower, random.normals(size)) };
}
