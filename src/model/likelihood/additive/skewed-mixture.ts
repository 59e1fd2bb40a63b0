// The law of S0(α, β, 1/√2, 0) as a mixture of normals, whose means lie on a sinh scale and whose widths grow with it.
// The weights are found by deconvolution on a lattice of (α, β), once each, and interpolated between.
import { normalPdf } from "../../../numeric/special.js";
import { clamp, sum } from "../../../numeric/statistics.js";
import { StandardStable } from "../../../stable/standard.js";
import type { NormalMixture } from "../../mixture-terms.js";

/** Term k has the mean centre + reach · sinh((k − MIDDLE) · STEP). The last lies past 1e10. */
export const MIDDLE = 100;
export const STEP = 0.26;
const SIZE = 2 * MIDDLE + 1;
/** A far term's sd over its mean. Wide terms let a Gibbs sampler move freely; narrow ones follow a thin tail. */
const WIDTH = 0.22;
/** A term's mass lies within this many places of its own. */
const BAND = 16;
const DECONVOLUTION_STEPS = 120;
const QUADRATURE_TOLERANCE = 1e-4;
const LATTICE = { alpha: { first: 0.5, step: 0.1, count: 16 }, skew: { first: -1, step: 0.2, count: 11 } };

const SINH = Float64Array.from({ length: SIZE }, (_, k) => Math.sinh((k - MIDDLE) * STEP));
const COSH = SINH.map((value) => Math.hypot(1, value));
const LOG_COSH = COSH.map(Math.log);

/** The terms are narrowest at the law's steep flank, which sharpens as α falls. */
export function placement(alpha: number, skew: number): { centre: number; reach: number } {
  return { centre: -0.62 * skew, reach: 0.55 * alpha * alpha };
}

let shares: Float64Array[] | undefined;

/** The share of term k's mass in the cell around each of the means from k − BAND to k + BAND. */
function sharesOf(k: number): Float64Array {
  return Float64Array.from({ length: 2 * BAND + 1 }, (_, place) => {
    const [j, sd] = [k + place - BAND, WIDTH * COSH[k]];
    return j < 0 || j >= SIZE ? 0 : (normalPdf((SINH[j] - SINH[k]) / sd) * STEP * COSH[j]) / sd;
  });
}

/** Richardson and Lucy's iteration, which keeps the weights positive. */
function deconvolve(masses: Float64Array): Float64Array {
  shares ??= Array.from(masses, (_, k) => sharesOf(k));
  const totals = shares.map(sum);
  const weights = masses.slice();
  const cells = new Float64Array(SIZE + 2 * BAND);
  for (let step = 0; step < DECONVOLUTION_STEPS; step++) {
    cells.fill(0);
    for (let k = 0; k < SIZE; k++) {
      const [own, weight] = [shares[k], weights[k]];
      for (let place = 0; place < own.length; place++) cells[k + place] += weight * own[place];
    }
    for (let j = 0; j < SIZE; j++) cells[j + BAND] = masses[j] / (cells[j + BAND] + 1e-200);
    for (let k = 0; k < SIZE; k++) {
      const own = shares[k];
      let factor = 0;
      for (let place = 0; place < own.length; place++) factor += own[place] * cells[k + place];
      weights[k] = weights[k] * factor > 1e-100 ? (weights[k] * factor) / totals[k] : 0;
    }
  }
  return weights;
}

const lattice = new Map<number, Float64Array>();

/** The weights at a point of the lattice, divided by their power law, so that they vary slowly with α. */
function levelledWeights(row: number, column: number): Float64Array {
  const key = row * LATTICE.skew.count + column;
  const known = lattice.get(key);
  if (known) return known;
  const mirrored = LATTICE.skew.count - 1 - column;
  const alpha = Math.round(100 * (LATTICE.alpha.first + row * LATTICE.alpha.step)) / 100;
  const skew = (column - mirrored) / (column + mirrored);
  const levelled = skew < 0 ? levelledWeights(row, mirrored).toReversed() : levelledAt(alpha, skew);
  lattice.set(key, levelled);
  return levelled;
}

function levelledAt(alpha: number, skew: number): Float64Array {
  const law = new StandardStable(alpha, skew, QUADRATURE_TOLERANCE);
  const { centre, reach } = placement(alpha, skew);
  const masses = SINH.map(
    (place, k) => Math.exp(law.logPdf(Math.SQRT2 * (centre + reach * place))) * Math.SQRT2 * reach * STEP * COSH[k],
  );
  return deconvolve(masses).map((weight, k) => weight * COSH[k] ** alpha);
}

/** The four nearest points of one axis of the lattice, with Lagrange's coefficients. */
function neighbours(axis: (typeof LATTICE)["alpha"], value: number): { index: number; share: number }[] {
  const position = (value - axis.first) / axis.step;
  const first = clamp(Math.floor(position) - 1, 0, axis.count - 4);
  const indices = [first, first + 1, first + 2, first + 3];
  const shareOf = (index: number): number =>
    indices.reduce((share, other) => (other === index ? share : (share * (position - other)) / (index - other)), 1);
  return indices.map((index) => ({ index, share: shareOf(index) })).filter(({ share }) => Math.abs(share) > 1e-13);
}

/** For α from 0.5 to 2, and β from −1 to 1. */
export function skewedMixture(alpha: number, skew: number): NormalMixture {
  const weights = new Float64Array(SIZE);
  const columns = neighbours(LATTICE.skew, skew);
  for (const row of neighbours(LATTICE.alpha, alpha)) {
    for (const column of columns) {
      const levelled = levelledWeights(row.index, column.index);
      for (let k = 0; k < SIZE; k++) weights[k] += row.share * column.share * levelled[k];
    }
  }
  for (let k = 0; k < SIZE; k++) weights[k] = Math.max(weights[k], 0) * Math.exp(-alpha * LOG_COSH[k]);
  const total = sum(weights);
  const { centre, reach } = placement(alpha, skew);
  const [means, variances] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  for (let k = 0; k < SIZE; k++) {
    weights[k] /= total;
    means[k] = centre + reach * SINH[k];
    variances[k] = (WIDTH * reach * COSH[k]) ** 2;
  }
  return { weights, means, variances };
}
