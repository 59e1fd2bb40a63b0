import { withFlags } from "../../base/flag-spelling.js";
import { type Properties, recordsCsv } from "../../formats/vector/features.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { csvCell } from "../../table/csv-writer.js";
import { nameKey } from "../../table/names.js";
import type { Failure } from "../failure.js";
import type { GroupSummary } from "../folder.js";

export type SummaryEntry = { name: string; folder: string } & ({ summary: GroupSummary } | { error: Failure });

const LAST_COLUMNS = ["flagged", "warnings", "error_code", "error"];

/** NaN and infinities are null once a summary has been through JSON, so they are left empty in every case. */
function finite(value: number | null = null): number | null {
  return Number.isFinite(value) ? value : null;
}

/** range, range_lower, range_upper, …, broad.range, … */
function estimateCells(estimates: object, prefix: string): [string, number | null][] {
  return Object.entries(estimates).flatMap(([key, value]): [string, number | null][] => {
    const name = prefix + key;
    if (value === undefined) return [];
    if (value !== null && !("lower" in value)) return estimateCells(value, `${name}.`);
    const { estimate, lower, upper }: Partial<Estimate> = value ?? {};
    return [
      [name, finite(estimate)],
      [`${name}_lower`, finite(lower)],
      [`${name}_upper`, finite(upper)],
    ];
  });
}

function cellsOf(entry: SummaryEntry): Properties {
  // A spreadsheet would run -rf as a formula, and the apostrophe that prevents it would name another folder.
  const folder = /^"?'/.test(csvCell(entry.folder)) ? `./${entry.folder}` : entry.folder;
  if ("error" in entry)
    return { folder, status: "failed", error_code: entry.error.code, error: withFlags(entry.error.message) };
  const { observations, method, converged, mesh, parameters, coefficients, scores, flagged, warnings } = entry.summary;
  return {
    folder,
    status: "ok",
    observations,
    transform: entry.summary.model.transform,
    method,
    converged,
    vertices: mesh.vertices,
    ...Object.fromEntries([...estimateCells(parameters, ""), ...estimateCells(coefficients, "coefficient.")]),
    logLikelihood: entry.summary.logLikelihood,
    ...(entry.summary.aic !== undefined && { aic: entry.summary.aic }),
    ...Object.fromEntries(Object.entries(scores).map(([name, value]) => [name, finite(value)])),
    flagged: flagged.join(" "),
    warnings: [...new Set(warnings.map(({ code }) => code))].join(" "),
  };
}

/** One row for each group. The first column takes the grouping column's name, unless another has it. */
export function summaryCsv(column: string, entries: readonly SummaryEntry[]): Iterable<string> {
  const rows = entries.map(cellsOf);
  const found = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) if (!LAST_COLUMNS.includes(name)) found.add(name);
  const names = [...found, ...LAST_COLUMNS];
  const first = names.some((name) => nameKey(name) === nameKey(column)) ? "group" : column;
  const blank = Object.fromEntries(names.map((name) => [name, null]));
  return recordsCsv(
    rows.map((row, k) => ({ [first]: entries[k].name, ...blank, ...row })),
    [],
  );
}
