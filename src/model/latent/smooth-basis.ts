// The leading modes b_k of a smooth field of variance 1, over the region that some stations cover. With w ~ N(0, I),
// Σ w_k b_k(x) is that field less its mean over the stations. They come from Nyström's method on evenly spread knots.

import { symmetricEigen } from "../../numeric/eigen.js";
import { dot, mean } from "../../numeric/statistics.js";

/** Plain data: b_k(x) = Σ_j weights[k · knotCount + j] exp(−2 |x − knot_j|² / reach²) − centres[k]. */
export interface SmoothBasis {
  /** The distance at which the field's correlation is 0.14, as it is at a Matérn field's range. */
  reach: number;
  /** x and y in turn. */
  knots: Float64Array;
  weights: Float64Array;
  /** One for each mode. */
  centres: Float64Array;
}

const KNOTS_PER_MODE = 2.5;
/** Knots closer than this share of the reach add nothing. */
const LEAST_GAP = 0.15;
/** A mode with less of the field's variance than this is left out. */
const LEAST_VARIANCE = 1e-3;

/** Each knot is the station farthest from those before it, so the order of the stations only breaks ties. */
function spreadKnots(points: Float64Array, most: number, leastGap: number): Float64Array {
  const gaps = new Float64Array(points.length / 2).fill(Infinity);
  const knots: number[] = [];
  let [x, y] = [0, 1].map((axis) => mean(gaps.map((_, i) => points[2 * i + axis])));
  while (knots.length < 2 * most) {
    let farthest = 0;
    for (let i = 0; i < gaps.length; i++) {
      const gap = (points[2 * i] - x) ** 2 + (points[2 * i + 1] - y) ** 2;
      // The centroid only picks the first knot.
      gaps[i] = knots.length > 2 ? Math.min(gaps[i], gap) : gap;
      if (gaps[i] > gaps[farthest]) farthest = i;
    }
    if (knots.length > 0 && gaps[farthest] < leastGap ** 2) break;
    [x, y] = [points[2 * farthest], points[2 * farthest + 1]];
    knots.push(x, y);
  }
  return Float64Array.from(knots);
}

function correlations({ knots, reach }: Pick<SmoothBasis, "knots" | "reach">, x: number, y: number, out: Float64Array) {
  for (let j = 0; j < out.length; j++)
    out[j] = Math.exp((-2 * ((x - knots[2 * j]) ** 2 + (y - knots[2 * j + 1]) ** 2)) / (reach * reach));
}

/** At most `most` modes. A reach of 0.3 of the stations' diameter takes about 25, and half that four times as many. */
export function smoothBasis(points: Float64Array, reach: number, most: number): SmoothBasis {
  const knots = spreadKnots(points, Math.ceil(KNOTS_PER_MODE * most), LEAST_GAP * reach);
  const size = knots.length / 2;
  const matrix = new Float64Array(size * size);
  const rowMeans = new Float64Array(size).map((_, j) => {
    const row = matrix.subarray(j * size, (j + 1) * size);
    correlations({ knots, reach }, knots[2 * j], knots[2 * j + 1], row);
    return mean(row);
  });
  const overall = mean(rowMeans);
  const centred = matrix.map((value, p) => value - rowMeans[p % size] - rowMeans[Math.floor(p / size)] + overall);
  const modes = symmetricEigen(centred, size)
    .filter(({ value }, k) => k < most && value > LEAST_VARIANCE * size)
    .map(({ value, vector }) => vector.map((entry) => entry / Math.sqrt(value)));
  const [row, total] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < points.length; i += 2) {
    correlations({ knots, reach }, points[i], points[i + 1], row);
    for (let j = 0; j < size; j++) total[j] += row[j];
  }
  return {
    reach,
    knots,
    weights: Float64Array.from(modes.flatMap((mode) => [...mode])),
    centres: Float64Array.from(modes, (mode) => dot(mode, total) / (points.length / 2)),
  };
}

/** b_k at each point, row-major with a row for each point. Far from every station the modes are constant. */
export function modesAt(basis: SmoothBasis, points: Float64Array): Float64Array {
  const { weights, centres } = basis;
  const row = new Float64Array(basis.knots.length / 2);
  const values = new Float64Array((points.length / 2) * centres.length);
  for (let i = 0, p = 0; i < points.length; i += 2) {
    correlations(basis, points[i], points[i + 1], row);
    for (let k = 0, first = 0; k < centres.length; k++, first += row.length) {
      let total = -centres[k];
      for (let j = 0; j < row.length; j++) total += weights[first + j] * row[j];
      values[p++] = total;
    }
  }
  return values;
}
