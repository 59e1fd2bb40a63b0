// The robust-predicates package has this test too, but its unrolled exact arithmetic adds 3 kB to a browser's bundle.

/** The determinant's rounding error is at most this share of its terms' sizes (Shewchuk, 1997, gives 10 · 2⁻⁵³). */
const ERROR_BOUND = 2e-15;

/** Whole numbers in the same proportions. Doubling is exact, so nothing is lost. */
function asIntegers(values: number[]): bigint[] {
  let scaled = values;
  while (!scaled.every(Number.isInteger)) scaled = scaled.map((value) => value * 65_536);
  return scaled.map(BigInt);
}

/** Whether (x, y) lies strictly inside the circle through an anticlockwise triangle, decided exactly. `p` is interleaved. */
export function isInCircle(p: ArrayLike<number>, a: number, b: number, c: number, x: number, y: number): boolean {
  const ax = p[a] - x;
  const ay = p[a + 1] - y;
  const bx = p[b] - x;
  const by = p[b + 1] - y;
  const cx = p[c] - x;
  const cy = p[c + 1] - y;
  const toA = ax * ax + ay * ay;
  const toB = bx * bx + by * by;
  const toC = cx * cx + cy * cy;
  const determinant = toA * (bx * cy - cx * by) + toB * (cx * ay - ax * cy) + toC * (ax * by - bx * ay);
  const size =
    toA * (Math.abs(bx * cy) + Math.abs(cx * by)) +
    toB * (Math.abs(cx * ay) + Math.abs(ax * cy)) +
    toC * (Math.abs(ax * by) + Math.abs(bx * ay));
  if (!(Math.abs(determinant) <= ERROR_BOUND * size)) return determinant > 0;
  const [originX, originY, ...whole] = asIntegers([x, y, p[a], p[a + 1], p[b], p[b + 1], p[c], p[c + 1]]);
  const corners = [0, 2, 4].map((k) => [whole[k] - originX, whole[k + 1] - originY]);
  const terms = corners.map(([u, v], k) => {
    const [next, last] = [corners[(k + 1) % 3], corners[(k + 2) % 3]];
    return (u * u + v * v) * (next[0] * last[1] - last[0] * next[1]);
  });
  return terms[0] + terms[1] + terms[2] > 0;
}
