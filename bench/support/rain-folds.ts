import { cellText, type Fit, type FitOptions, fit, predict, type Table } from "../../src/index.js";
import { selectRows } from "../../src/table/table.js";

/** Each held-out reading's CRPS, and 1 where its 95% interval holds it. */
export interface HeldOutRows {
  crps: Float64Array;
  covered: Float64Array;
  fits: Fit[];
  /** Of the fits alone, on the processor. */
  seconds: number;
}

const THRESHOLDS = 100;

export function numbersIn(table: Table, column: string): Float64Array {
  return Float64Array.from({ length: table.rowCount }, (_, row) => Number(cellText(table, column, row) || Number.NaN));
}

/** ∫ (F(t) − 1{y ≤ t})² dt from the chances of exceeding some thresholds, between which F is taken as linear. */
function crpsFrom(thresholds: number[], chances: number[], observed: number): number {
  const piece = (width: number, a: number, b: number): number => (width * (a * a + a * b + b * b)) / 3;
  let total = 0;
  for (let k = 1; k < thresholds.length; k++) {
    const [from, to] = [thresholds[k - 1], thresholds[k]];
    const cut = Math.min(to, Math.max(from, observed));
    const middle = chances[k - 1] + ((chances[k] - chances[k - 1]) * (cut - from)) / (to - from);
    total += piece(cut - from, 1 - chances[k - 1], 1 - middle) + piece(to - cut, middle, chances[k]);
  }
  return total;
}

/** Row i is in fold i mod `folds`. Rows of folds past the first `tried` are NaN. */
export async function heldOutRows(
  table: Table,
  options: FitOptions,
  folds: number,
  tried = folds,
): Promise<HeldOutRows> {
  const observed = numbersIn(table, options.value);
  const [least, most] = [Math.min(...observed), Math.max(...observed)];
  // Amounts need the finest steps near 0.
  const thresholds = Array.from({ length: THRESHOLDS }, (_, k) => {
    const share = k / (THRESHOLDS - 1);
    return least >= 0 ? 1.5 * most * share ** 2 : least + (most - least) * (1.6 * share - 0.3);
  });
  const [crps, covered] = [0, 1].map(() => observed.map(() => Number.NaN));
  const result = { crps, covered, fits: [] as Fit[], seconds: 0 };
  for (let fold = 0; fold < tried; fold++) {
    const [kept, left] = [false, true].map((isLeft) =>
      [...observed.keys()].filter((i) => (i % folds === fold) === isLeft),
    );
    const before = process.cpuUsage();
    const model = await fit(selectRows(table, kept), options);
    const { user, system } = process.cpuUsage(before);
    result.seconds += (user + system) / 1e6;
    result.fits.push(model);
    const { threads } = options;
    const found = await predict(model, { at: selectRows(table, left), reading: true, exceed: thresholds, threads });
    const exceeding = found.bands.filter(({ name }) => name.startsWith("p_exceed_"));
    left.forEach((row, i) => {
      const chances = exceeding.map(({ values }) => values[i]);
      crps[row] = crpsFrom(thresholds, chances, observed[row]);
      covered[row] = Number(observed[row] >= found.lower[i] && observed[row] <= found.upper[i]);
    });
  }
  return result;
}
