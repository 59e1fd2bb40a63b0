import type { CovariateRows } from "../../inference/regression.js";
import type { Support } from "../../model/model-data.js";

export type Block = CovariateRows & Support;

/** The first `kept` of each row's `width` numbers, for some rows. */
export function pick(values: Float64Array, width: number, rows: Int32Array, kept = width): Float64Array {
  const picked = new Float64Array(rows.length * kept);
  for (let i = 0; i < rows.length; i++)
    for (let c = 0; c < kept; c++) picked[i * kept + c] = values[rows[i] * width + c];
  return picked;
}
