// What a fit needs to know of each point, besides its place and covariates.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import type { FitState } from "../../fit/fit.js";
import { findIdColumn } from "../../stations/ids.js";
import { readSizes } from "../../stations/sizes.js";
import { findName } from "../../table/names.js";
import { type CellOptions, rowsWhere, type Source } from "../../table/numbers.js";
import { listRows, quoted, type Table } from "../../table/table.js";

export function sourceOf(table: Table, { missing, decimal }: CellOptions, warnings: Warning[]): Source {
  return { table, idColumn: findIdColumn(table, undefined), warnings, missing, decimal };
}

/** A reading needs its trials or its exposure, which only a table of points can give. */
export function refuseReadingWithoutSize({ size }: FitState, table?: Table): void {
  if (!size || (table && findName(table.names, size.column) >= 0)) return;
  throw new AnisofieldError(
    "missing-covariate",
    `${option("reading")} needs each reading's ${size.kind}. Give ${option("at")} a table with the column ${quoted(size.column)}, or leave out ${option("reading")} for the mean of one ${size.kind === "trials" ? "trial" : "unit of exposure"}.`,
  );
}

/** A point without a size loses its place, and so has no answer. */
export function sizesAt(state: FitState, source: Source, points: Float64Array): { size?: Float64Array } {
  const { table, idColumn, warnings } = source;
  if (!state.size) return {};
  refuseReadingWithoutSize(state, table);
  const { values, column } = readSizes(source, state.size, () => true);
  const lacking = rowsWhere(values.length, (row) => Number.isNaN(values[row]) && !Number.isNaN(points[2 * row]));
  for (const row of lacking) points.fill(Number.NaN, 2 * row, 2 * row + 2);
  const message = `No answer for ${countOf(lacking.length, "row")} without ${quoted(column)}: ${listRows(table, idColumn, lacking)}.`;
  if (lacking.length > 0) warnings.push({ code: "missing-covariate", message });
  return { size: values };
}
