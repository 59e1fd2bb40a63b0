const MOST_SWEEPS = 30;
const NEGLIGIBLE = 1e-13;

export interface Eigenpair {
  value: number;
  /** Of length 1. */
  vector: Float64Array;
}

/** Turns two rows of a matrix, or with `stride` = size two columns, which start at `first` and `second`. */
function rotate(values: Float64Array, size: number, first: number, second: number, stride: number, tangent: number) {
  const cosine = 1 / Math.sqrt(1 + tangent * tangent);
  for (let k = 0, p = first, q = second; k < size; k++, p += stride, q += stride) {
    const held = values[p];
    values[p] = cosine * (held - tangent * values[q]);
    values[q] = cosine * (values[q] + tangent * held);
  }
}

/** The eigenpairs of a small symmetric matrix, the largest value first, by Jacobi's rotations. */
export function symmetricEigen(matrix: Float64Array, size: number): Eigenpair[] {
  const rest = matrix.slice();
  const vectors = rest.map((_, p) => (p % (size + 1) === 0 ? 1 : 0));
  const least = NEGLIGIBLE * rest.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  for (let sweep = 0, hasTurned = true; hasTurned && sweep < MOST_SWEEPS; sweep++) {
    hasTurned = false;
    for (let i = 1; i < size; i++) {
      for (let j = 0; j < i; j++) {
        if (!(Math.abs(rest[i * size + j]) > least)) continue;
        const cotangent = (rest[i * (size + 1)] - rest[j * (size + 1)]) / (2 * rest[i * size + j]);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(1, cotangent));
        rotate(rest, size, j * size, i * size, 1, tangent);
        rotate(rest, size, j, i, size, tangent);
        rotate(vectors, size, j * size, i * size, 1, tangent);
        hasTurned = true;
      }
    }
  }
  return Array.from({ length: size }, (_, k) => ({
    value: rest[k * (size + 1)],
    vector: vectors.slice(k * size, (k + 1) * size),
  })).sort((a, b) => b.value - a.value);
}
