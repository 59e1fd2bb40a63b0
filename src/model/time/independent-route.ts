// Independent periods. Each is integrated out by itself, through B = I + W½ Z C Zᵀ W½, and adds its information on g.

import {
  addTo,
  addToDiagonal,
  type Matrix,
  matrix,
  sandwich,
  scaleColumns,
  scaledBy,
  scaleRows,
  submatrix,
  timesTransposed,
  transposeOf,
} from "./matrix.js";
import { type Packed, packedSandwich, symmetricTimes, timesPacked, transposedSandwich, unpacked } from "./packed.js";
import type { Passage, PassageSlopes, StateLaw, TimeRoute } from "./periods.js";
import { sparseTimes, timesFactors } from "./row-products.js";

/** Stands in for √0, so that a row which is not used needs no formulas of its own. */
const LEAST_ROOT = 1e-100;
/** A difference from 1 that is smaller than this has lost too many digits. */
const LEAST_SHARE = 1e-4;

/** Adds a square matrix at some rows and the same columns. */
function addAt({ columns, values: total }: Matrix, places: Int32Array, { values }: Matrix): void {
  for (let a = 0, p = 0; a < places.length; a++)
    for (let b = 0, first = places[a] * columns; b < places.length; b++) total[first + places[b]] += values[p++];
}

/** w_i V_i is 1 − (B⁻¹)_ii, and also ((B − I)B⁻¹)_ii, which keeps its digits where it is small. `signal` is B − I. */
function explainedShares({ values: signal }: Packed, { size, padded, values }: Packed): Float64Array {
  const placeOf = (i: number, j: number): number => j * padded - (j * (j + 1)) / 2 + i;
  return new Float64Array(size).map((_, j) => {
    const share = 1 - values[placeOf(j, j)];
    if (share > LEAST_SHARE) return share;
    let total = 0;
    for (let i = 0; i < size; i++) {
      const p = i < j ? placeOf(j, i) : placeOf(i, j);
      total += signal[p] * values[p];
    }
    return total;
  });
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
    for (const [t, { active, shared }] of periods.entries()) {
      const { inverse, logDeterminant } = this.factored(t);
      addAt(this.gram, active, transposedSandwich(inverse, timesFactors(shared, this.roots[t]), active.length));
      this.logDeterminantRatio -= logDeterminant;
    }
  }

  private factored(t: number): Factored {
    if (this.kept[t]) return this.kept[t];
    const { periods, law, inverter, keptBytes } = this.passage;
    const roots = this.roots[t];
    const signal = packedSandwich(timesFactors(periods[t].passing, roots), law.covariance);
    const { inverse, logDeterminant } = inverter.invert(signal, 1);
    const explained = explainedShares(signal, inverse).map((share, i) => share / roots[i] ** 2);
    const factored = { inverse, logDeterminant, variance: explained };
    this.keptBytes += inverse.values.byteLength;
    if (this.keptBytes <= keptBytes) this.kept[t] = factored;
    return factored;
  }

  /** B⁻¹W½E. */
  private solvedShared(t: number, inverse: Packed): Matrix {
    const { shared, active } = this.passage.periods[t];
    return symmetricTimes(inverse, timesFactors(shared, this.roots[t]), active.length);
  }

  left(vectors: Matrix[]): Matrix[] {
    return vectors.map((own, t) => {
      const roots = this.roots[t];
      const solved = timesPacked(scaleColumns(scaledBy(own, 1), roots), this.factored(t).inverse);
      return scaleColumns(
        solved,
        roots.map((root) => 1 / root),
      );
    });
  }

  rowsAt(t: number): { left: Matrix; variance: Float64Array } {
    const { inverse, variance } = this.factored(t);
    const factors = this.roots[t].map((root) => 1 / root);
    return { left: scaleRows(this.solvedShared(t, inverse), factors), variance };
  }

  /** The adjoint is Σ_t Zᵀ(Σ⁻¹E · E[ccᵀ] · EᵀΣ⁻¹ − Σ⁻¹)Z. */
  slopes(moment: Matrix): PassageSlopes {
    const { periods, law, carry } = this.passage;
    const size = law.covariance.rows;
    const adjoint = matrix(size, size);
    for (const [t, { passing, active }] of periods.entries()) {
      const { inverse } = this.factored(t);
      const own = sandwich(this.solvedShared(t, inverse), submatrix(moment, active, active));
      addTo(adjoint, transposedSandwich(addTo(own, unpacked(inverse), -1), timesFactors(passing, this.roots[t]), size));
    }
    return { adjoint, byCarry: carry.map(() => 0), byFresh: carry.map(() => 0) };
  }

  state(t: number): StateLaw {
    if (this.latest?.t === t) return this.latest;
    const { periods, law } = this.passage;
    const { inverse } = this.factored(t);
    const seen = transposeOf(sparseTimes(timesFactors(periods[t].passing, this.roots[t]), law.root().root));
    this.latest = {
      t,
      response: timesTransposed(transposeOf(this.solvedShared(t, inverse)), seen),
      covariance: addToDiagonal(scaledBy(sandwich(seen, unpacked(inverse)), -1), 1),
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
