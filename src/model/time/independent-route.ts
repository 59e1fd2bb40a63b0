// Independent periods. Each is integrated out by itself, through B = I + W½ Z C Zᵀ W½, and adds its information on g.

import {
  addTo,
  addToDiagonal,
  type Matrix,
  matrix,
  type Packed,
  sandwich,
  scaledBy,
  scaleRows,
  submatrix,
  timesTransposed,
  transposeOf,
  unpacked,
} from "./matrix.js";
import type { Passage, PassageSlopes, StateLaw, TimeRoute } from "./periods.js";
import { addSparseTransposedTimes, sparseTimes, symmetricTimes, timesSparseTransposed } from "./row-products.js";

/** Stands in for √0, so that a row which is not used needs no formulas of its own. */
const LEAST_ROOT = 1e-100;

/** Multiplies each column by its factor, in place. */
function scaleColumns(a: Matrix, factors: Float64Array): Matrix {
  const { rows, columns, values } = a;
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) values[i * columns + j] *= factors[j];
  return a;
}

/** Adds a square matrix at some rows and the same columns. */
function addAt({ columns, values: total }: Matrix, places: Int32Array, { values }: Matrix): void {
  for (let a = 0, p = 0; a < places.length; a++)
    for (let b = 0, first = places[a] * columns; b < places.length; b++) total[first + places[b]] += values[p++];
}

/** w_i V_i is 1 − (B⁻¹)_ii, and also ((B − I)B⁻¹)_ii, which keeps its digits where it is small. `diagonal` is that of B − I. */
function explainedShares(
  { values: whole }: Matrix,
  diagonal: Float64Array,
  { size, padded, values }: Packed,
): Float64Array {
  const shares = new Float64Array(size);
  for (let j = 0, column = 0; j < size; column += padded - ++j) {
    let total = shares[j] + diagonal[j] * values[column + j];
    for (let i = j + 1; i < size; i++) {
      const term = whole[j * size + i] * values[column + i];
      total += term;
      shares[i] += term;
    }
    shares[j] = values[column + j] < 0.5 ? 1 - values[column + j] : total;
  }
  return shares;
}

interface Factored {
  /** B⁻¹. */
  inverse: Packed;
  logDeterminant: number;
  variance: Float64Array;
}

export class IndependentRoute implements TimeRoute {
  readonly gram: Matrix;
  readonly logDeterminantRatio: number = 0;
  private readonly passage: Passage;
  /** W½ in each period. */
  private readonly roots: Float64Array[];
  private kept: Factored[] = [];
  private keptBytes = 0;
  private latest: (StateLaw & { t: number }) | undefined;

  constructor(passage: Passage) {
    const { periods, width } = passage;
    this.passage = passage;
    this.roots = periods.map(({ precision }) => precision.map((own) => Math.max(Math.sqrt(own), LEAST_ROOT)));
    this.gram = matrix(width, width);
    for (const [t, { active, shared, precision }] of periods.entries()) {
      const { inverse, logDeterminant } = this.factored(t);
      const size = active.length;
      const own = addSparseTransposedTimes(matrix(size, size), shared, this.leftOfShared(t, inverse), precision);
      addAt(this.gram, active, own);
      this.logDeterminantRatio -= logDeterminant;
    }
  }

  private factored(t: number): Factored {
    if (this.kept[t]) return this.kept[t];
    const { periods, law, inverter, keptBytes } = this.passage;
    const roots = this.roots[t];
    const { passing } = periods[t];
    const weighted = { ...passing, weight: passing.weight.slice() };
    for (let i = 0; i < roots.length; i++)
      for (let a = passing.start[i]; a < passing.start[i + 1]; a++) weighted.weight[a] *= roots[i];
    const signal = timesSparseTransposed(sparseTimes(weighted, law.covariance), weighted);
    const diagonal = roots.map((_, i) => signal.values[i * (roots.length + 1)]);
    const { inverse, logDeterminant } = inverter.invert(addToDiagonal(signal, 1));
    const explained = explainedShares(signal, diagonal, inverse).map((share, i) => share / roots[i] ** 2);
    const factored = { inverse, logDeterminant, variance: explained };
    this.keptBytes += inverse.values.byteLength;
    if (this.keptBytes <= keptBytes) this.kept[t] = factored;
    return factored;
  }

  /** W⁻½B⁻¹W½E. */
  private leftOfShared(t: number, inverse: Packed): Matrix {
    const { shared, active } = this.passage.periods[t];
    const roots = this.roots[t];
    return scaleRows(
      symmetricTimes(unpacked(inverse), shared, active.length, roots),
      roots.map((root) => 1 / root),
    );
  }

  left(vectors: Matrix[]): Matrix[] {
    return vectors.map((own, t) => {
      const roots = this.roots[t];
      const solved = timesTransposed(scaleColumns(scaledBy(own, 1), roots), unpacked(this.factored(t).inverse));
      return scaleColumns(
        solved,
        roots.map((root) => 1 / root),
      );
    });
  }

  *eachPeriod(): Iterable<{ left: Matrix; variance: Float64Array }> {
    for (const t of this.passage.periods.keys()) {
      const { inverse, variance } = this.factored(t);
      yield { left: this.leftOfShared(t, inverse), variance };
    }
  }

  /** Σ⁻¹ and Σ⁻¹E in one period. */
  private solved(t: number): { inverse: Matrix; ofShared: Matrix } {
    const { shared, active } = this.passage.periods[t];
    const inverse = scaleColumns(scaleRows(unpacked(this.factored(t).inverse), this.roots[t]), this.roots[t]);
    return { inverse, ofShared: symmetricTimes(inverse, shared, active.length) };
  }

  /** The adjoint is Σ_t Zᵀ(Σ⁻¹E · E[ccᵀ] · EᵀΣ⁻¹ − Σ⁻¹)Z. */
  slopes(moment: Matrix): PassageSlopes {
    const { periods, law, carry } = this.passage;
    const size = law.covariance.rows;
    const adjoint = matrix(size, size);
    for (const [t, { passing, active }] of periods.entries()) {
      const { inverse, ofShared } = this.solved(t);
      const own = addTo(sandwich(ofShared, submatrix(moment, active, active)), inverse, -1);
      addSparseTransposedTimes(adjoint, passing, symmetricTimes(own, passing, size));
    }
    return { adjoint, byCarry: carry.map(() => 0), byFresh: carry.map(() => 0) };
  }

  state(t: number): StateLaw {
    if (this.latest?.t === t) return this.latest;
    const { periods, law } = this.passage;
    const { inverse, ofShared } = this.solved(t);
    const seen = transposeOf(sparseTimes(periods[t].passing, law.root().root));
    this.latest = {
      t,
      response: timesTransposed(transposeOf(ofShared), seen),
      covariance: addToDiagonal(scaledBy(sandwich(seen, inverse), -1), 1),
    };
    return this.latest;
  }

  transition(t: number): StateLaw & { link: number } {
    return { ...this.state(t), link: 0 };
  }

  forget(): void {
    [this.kept, this.keptBytes] = [[], 0];
  }
}
