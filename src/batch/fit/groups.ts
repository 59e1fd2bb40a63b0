import type { FitSettings } from "../../api/fit/settings.js";
import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unsupported } from "../../base/option-checks.js";
import { arrangeTable } from "../../stations/arrange.js";
import { withDatedColumns } from "../../stations/dated/columns.js";
import { TIMING_OPTIONS } from "../../stations/dated/options.js";
import { rowsWithout } from "../../stations/exclude.js";
import { groupRows, oddDatesNote } from "../../table/groups.js";
import { findName, requireColumn } from "../../table/names.js";
import { selectRows, type Table, type TableData } from "../../table/table.js";

/** A table cut into groups by one column. */
export interface Groups {
  column: string;
  names: string[];
  /** Made when asked for, so that only the whole table is held. */
  tableOf(group: number): Table;
  /** For one group's table: what has been done to the whole is left out, and so is how the call is run. */
  settings: FitSettings;
  /** About the whole table. */
  warnings: Warning[];
}

export function splitGroups(data: TableData, each: string, given: FitSettings): Groups {
  const { stations: _s, wide: _w, exclude, signal: _a, onProgress: _p, threads: _t, ...settings } = given;
  const table = arrangeTable(data, { ...given, each });
  const column = requireColumn(table, each, option("each"));
  for (const name of ["value", "time", "replicate"] as const) {
    if (findName(table.names, settings[name] ?? "") !== column || settings[name] === undefined) continue;
    throw unsupported(
      `${option("each")} and ${option(name)} of the same column`,
      "Give each its own column, or leave one out",
    );
  }
  const groups = groupRows(table, each, settings);
  const warnings = [
    ...table.warnings,
    ...oddDatesNote(
      table.names[column],
      groups.map(({ name }) => name),
    ),
  ];
  // Here, since a station to exclude need not appear in every group.
  if (exclude?.length) {
    const kept = new Uint8Array(table.rowCount);
    const { rows, note } = rowsWithout(table, { ...given, each });
    for (const row of rows) kept[row] = 1;
    for (const group of groups) group.rows = group.rows.filter((row) => kept[row]);
    warnings.push(note);
  }
  return {
    column: table.names[column],
    names: groups.map(({ name }) => name),
    tableOf: (group) => ({
      ...selectRows(table, groups[group].rows),
      warnings: [],
    }),
    settings,
    warnings,
  };
}

/** Rasters that have a slice for each date are read here, once, so that each group's table holds its own values. */
export async function splitDatedGroups(data: TableData, each: string, given: FitSettings): Promise<Groups> {
  const preferPlanar = given.mesh !== undefined;
  const { table, rasters, timingOf } = await withDatedColumns(data, { ...given, each, preferPlanar });
  const settings = { ...given, rasters };
  for (const name of TIMING_OPTIONS) delete settings[name];
  const groups = splitGroups(table, each, settings);
  return { ...groups, tableOf: (group) => ({ ...groups.tableOf(group), timing: timingOf(groups.names[group]) }) };
}
