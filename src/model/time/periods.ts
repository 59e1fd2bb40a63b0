// What the two routes through time share. The rows are y = Z u_t + E g + ε, where u_t is the passing field at its
// anchors, and g holds what lasts and then the coefficients. With y as E's last column and c = (−g, 1), Ec = Z u_t + ε.

import type { SparseRows } from "../system/sparse-rows.js";
import type { AnchorLaw } from "./anchors.js";
import type { Matrix } from "./matrix.js";
import type { Inverter } from "./packed.js";

/** One period's rows, divided by its spread. */
export interface Period {
  rows: Int32Array;
  precision: Float64Array;
  /** Z. */
  passing: SparseRows;
  /** The columns of E that the route needs here. */
  active: Int32Array;
  /** E, on those columns. */
  shared: SparseRows;
}

/** All that a route works from. The periods are in order of time, and u_t = carry_t · u_{t−1} + √fresh_t · w_t. */
export interface Passage {
  periods: Period[];
  carry: Float64Array;
  fresh: Float64Array;
  /** Of each w_t. */
  law: AnchorLaw;
  /** The number of E's columns. */
  width: number;
  inverter: Inverter;
  /** The memory that the periods' factors may keep. Those that do not fit are computed again. */
  keptBytes: number;
}

/** The normal law of ξ_t = L⁻¹u_t given c. Its mean is cᵀ·response, on the period's active columns. */
export interface StateLaw {
  response: Matrix;
  covariance: Matrix;
}

/** The slopes of the log likelihood: ½ tr(adjoint · ∂C), and in each period's carry and fresh variance. */
export interface PassageSlopes {
  adjoint: Matrix;
  byCarry: Float64Array;
  byFresh: Float64Array;
}

/** Integrates the passing field out. Σ is the covariance of Z u + ε over all periods, and W the rows' precisions. */
export interface TimeRoute {
  /** EᵀΣ⁻¹E. */
  readonly gram: Matrix;
  /** −log |WΣ|. */
  readonly logDeterminantRatio: number;
  /** W⁻¹Σ⁻¹ times some vectors, which each period holds as the rows of a matrix. */
  left(vectors: Matrix[]): Matrix[];
  /** One period's rows of W⁻¹Σ⁻¹E, and their variances of Z u given c. Cheapest in order of time. */
  rowsAt(t: number): { left: Matrix; variance: Float64Array };
  /** `moment` is E[ccᵀ]. */
  slopes(moment: Matrix): PassageSlopes;
  /** Given c, and cheapest in order of time. */
  state(t: number): StateLaw;
  /** Given c and also ξ_{t−1}, which adds link · covariance · ξ_{t−1} to the mean. */
  transition(t: number): StateLaw & { link: number };
  /** Gives back the memory of the factors. */
  forget(): void;
}

/**
 * A sequence in which each item comes from the one before. If they do not all fit in memory, one in every √count is
 * kept, with the run that follows the last one used, so that a pass in either direction computes each item once.
 */
export class Recurrence<Item> {
  private readonly next: (k: number, before: Item | undefined) => Item;
  private readonly stride: number;
  private items: (Item | undefined)[] = [];
  private run = 0;

  constructor(count: number, fits: boolean, next: (k: number, before: Item | undefined) => Item) {
    this.next = next;
    this.stride = fits ? 1 : Math.ceil(Math.sqrt(count));
  }

  at(k: number): Item {
    const { items, stride } = this;
    let from = k;
    while (from >= 0 && items[from] === undefined) from--;
    for (let j = from + 1; j <= k; j++) {
      const item = this.next(j, items[j - 1]);
      const run = j - (j % stride);
      if (run !== this.run) items.fill(undefined, this.run + 1, this.run + stride);
      [this.run, items[j]] = [run, item];
    }
    return items[k] as Item;
  }

  forget(): void {
    this.items = [];
  }
}
