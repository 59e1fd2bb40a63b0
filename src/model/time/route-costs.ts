// The work of one pass over the periods with the rows' variances, in flops.

import { sum } from "../../numeric/statistics.js";

export interface TimeSizes {
  /** The number of rows in each period. */
  rows: number[];
  /** The numbers of anchors. */
  passing: number;
  lasting: number;
  /** The columns of the design, and all the coefficients, of which each period may have its own level. */
  columns: number;
  coefficients: number;
}

/** The calls for one period, and the plain loops over one entry of a matrix, take as long as this many flops. */
const OVERHEAD = { period: 5e5, entry: 200 };

export function routeCosts(sizes: TimeSizes): { independent: number; chain: number } {
  const { rows, passing: n, lasting, columns, coefficients } = sizes;
  const [own, all] = [lasting + columns, lasting + coefficients];
  const joining = 8 * all ** 3;
  const alone = (m: number): number => m * (m * m + own * own + OVERHEAD.entry * (m + own));
  const linked = (m: number): number =>
    n * n * (4 * n + 2 * m + 4 * all) + all * (n + m) * (all + OVERHEAD.entry) + 2 * m * n * all;
  const total = (cost: (m: number) => number): number => joining + sum(rows.map((m) => cost(m) + OVERHEAD.period));
  return { independent: total(alone), chain: total(linked) };
}
