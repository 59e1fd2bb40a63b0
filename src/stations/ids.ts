import { option } from "../base/mentions.js";
import { idColumns, nameKey, requireColumn } from "../table/names.js";
import type { Table } from "../table/table.js";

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
