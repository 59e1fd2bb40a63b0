// What a fit needs to know of each point, besides its place and covariates.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { type Fit, type FitState, stateOf, termName } from "../../fit/fit.js";
import type { Support } from "../../model/model-data.js";
import { levelKey } from "../../stations/covariates.js";
import { readGroups } from "../../stations/effects.js";
import { readSizes } from "../../stations/sizes.js";
import { findName } from "../../table/names.js";
import { rowsWhere, type Source } from "../../table/numbers.js";
import { listNames, listRows, quoted, type Table } from "../../table/table.js";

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

/** Each effect once: a delta model lists it for both its parts. */
function effectsOf({ terms = [] }: Fit): { name: string; column: string; levels: string[] }[] {
  return terms.flatMap(({ name, column, levels }) =>
    levels && name === termName("effect", column) ? [{ name, column, levels }] : [],
  );
}

/** Each point's group, for the effects whose columns the table has. −1 is none that the fit knows. */
export async function groupsAt(fit: Fit, source: Source): Promise<Record<string, Float64Array>> {
  const groups: Record<string, Float64Array> = {};
  for (const { name, column, levels } of effectsOf(fit)) {
    if (findName(source.table.names, column) < 0) continue;
    const { frame } = stateOf(fit);
    const { names, index } = (await readGroups(source, column, { frame, inputPoints: new Float64Array(0) })).levels;
    const known = new Map(levels.map((level, k) => [levelKey(level), k]));
    const matched = names.map((label) => known.get(levelKey(label)) ?? -1);
    groups[name] = Float64Array.from(index, (label) => matched[label] ?? -1);
    const unknown = names.filter((_, k) => matched[k] < 0);
    const message = `${quoted(column)} holds ${listNames(unknown)}, which the fit never saw. Those rows are predicted as for a typical group.`;
    if (unknown.length > 0) source.warnings.push({ code: "unknown-level", message });
  }
  return groups;
}

/** A reading that belongs to no known group belongs to a new one, whose effect is as uncertain as its prior. */
export function withNewGroups<Rows extends Support>(fit: Fit, rows: Rows): Rows {
  const extra = { ...rows.extra };
  for (const { name, levels } of effectsOf(fit)) {
    const own = extra[name] ?? new Float64Array(rows.points.length / 2).fill(-1);
    extra[name] = own.map((group) => (group < 0 ? levels.length : group));
  }
  return { ...rows, extra };
}
