import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { labelsOf } from "../table/groups.js";
import { idColumns, nameKey, requireColumn } from "../table/names.js";
import { rowsWhere } from "../table/numbers.js";
import { listNames, quoted, type Table } from "../table/table.js";

/** The named column, else the one whose name says so, else −1. */
export function findIdColumn(table: Table, id: string | undefined): number {
  return id === undefined ? (idColumns(table.names)[0] ?? -1) : requireColumn(table, id, option("id"));
}

/** Spreadsheets drop an id's leading zeros, and data frames add ".0". */
function looseId(id: string): string {
  return nameKey(id).replace(/^0+(?=\d)|(?<=\d)\.0$/g, "");
}

/** Finds an id among distinct ones: as written, else by its loose form where only one has that. −1 if absent. */
export function idFinder(ids: readonly string[]): (id: string) => number {
  const exact = new Map(ids.map((id, index) => [id, index]));
  let loose: Map<string, number> | undefined;
  return (id) => {
    const found = id === "" ? -1 : exact.get(id.normalize());
    if (found !== undefined) return found;
    if (!loose) {
      loose = new Map();
      for (const [index, key] of ids.map(looseId).entries()) loose.set(key, loose.has(key) ? -1 : index);
    }
    return loose.get(looseId(id)) ?? -1;
  };
}

/** The rows that remain without the given stations; an unknown id is refused. */
export function rowsWithout(table: Table, idColumn: number, exclude: readonly string[]): Int32Array {
  if (idColumn < 0) {
    throw new AnisofieldError(
      "missing-column",
      `${option("exclude")} needs a column of station ids. Give one of ${listNames(table.names)} to ${option("id")}.`,
    );
  }
  const { names, index } = labelsOf(table.columns[idColumn]);
  const found = exclude.map((id) => String(id).trim()).map(idFinder(names));
  const unknown = exclude.filter((_, position) => found[position] < 0).map(String);
  if (unknown.length > 0) {
    throw new AnisofieldError(
      "unknown-station",
      `${option("exclude")} names ${countOf(unknown.length, "station")} that column ${quoted(table.names[idColumn])} does not hold: ${listNames(unknown)}. Its ids look like ${listNames(names, 3)}; give ${option("id")} to use another column.`,
      { ids: unknown },
    );
  }
  const excluded = new Set(found);
  return rowsWhere(table.rowCount, (row) => !excluded.has(index[row]));
}
