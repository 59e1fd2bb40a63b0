import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { isDateName, isIsoDate, labelFor, spellingOf } from "../table/dates.js";
import { compareLabels, groupLabels, labelsOf } from "../table/groups.js";
import { findName, idColumns } from "../table/names.js";
import { rowsWhere } from "../table/numbers.js";
import { listNames, quoted, type Table } from "../table/table.js";
import { findIdColumn, idFinder } from "./ids.js";
import type { ArrangeOptions } from "./options.js";

type RowTest = (row: number) => boolean;

/** Finds the rows of a station, by its id or by a place in the file such as "line 12". */
function rowFinder(table: Table, idColumn: number): (id: string) => number[] {
  const { names, index } = idColumn < 0 ? { names: [], index: [] } : labelsOf(table.columns[idColumn]);
  const find = idFinder(names);
  const rowsOf = names.map((): number[] => []);
  for (let row = 0; row < index.length; row++) rowsOf[index[row]].push(row);
  return (id) => {
    const line = Number(/^(?:line|row|feature) ?(\d+)$/i.exec(id)?.[1]);
    return rowsOf[find(id)] ?? (line ? [...rowsWhere(table.rowCount, (row) => table.lines[row] === line)] : []);
  };
}

/** An end of a spell need not be among the labels, so a date is spelt as they are. */
function spelt(end: string, names: readonly string[]): string {
  const { dmy, mdy } = spellingOf(end) ?? {};
  return labelFor(end, [...names, ...(isIsoDate(end) ? [] : [dmy ?? mdy ?? end])]);
}

/** Which labels a text stands for: one, or those of FROM..TO, where either end may be open. Null if it names none. */
function labelsMeant(text: string, names: readonly string[]): boolean[] | null {
  const label = labelFor(text, names);
  if (names.includes(label)) return names.map((name) => name === label);
  const ends = text.split("..").map((end) => spelt(end.trim(), names));
  const isEnd = (end: string): boolean =>
    end === "" || names.includes(end) || (isIsoDate(end) && names.some(isIsoDate));
  const [from, to] = ends;
  if (ends.length !== 2 || !ends.every(isEnd) || (from && to && compareLabels(from, to) > 0)) return null;
  // A month or a day at the end takes in its days or hours.
  const isUpTo = (name: string): boolean => compareLabels(name, to) <= 0 || (isIsoDate(to) && name.startsWith(to));
  return names.map((name) => (!from || compareLabels(from, name) <= 0) && (!to || isUpTo(name)));
}

/** Tests for the rows of a date or spell, or of other values of the column that parts the groups or replicates. */
function dateTests(table: Table, { each, replicate, dateOrder }: ArrangeOptions): (date: string) => RowTest | null {
  const named = [each, replicate].flatMap((name) => (name === undefined ? [] : [findName(table.names, name)]));
  const columns = [...named, table.names.findIndex(isDateName)].filter((column) => column >= 0);
  const labels = [...new Set(columns)].map((column) => groupLabels(table, column, dateOrder));
  return (date) => {
    for (const { names, index } of labels) {
      const isMeant = labelsMeant(date, names);
      if (isMeant) return (row) => isMeant[index[row]];
    }
    return null;
  };
}

function unknownStations(table: Table, idColumn: number, unknown: string[]): AnisofieldError {
  if (idColumn < 0) {
    return new AnisofieldError(
      "missing-column",
      `${option("exclude")} needs a column of station ids, or a row's place such as "${table.lineWord} ${table.lines[0]}". Give one of ${listNames(table.names)} to ${option("id")}.`,
    );
  }
  return new AnisofieldError(
    "unknown-station",
    `${option("exclude")} names ${countOf(unknown.length, "station or reading", "stations or readings")} that column ${quoted(table.names[idColumn])} does not hold: ${listNames(unknown)}. Its ids look like ${listNames(labelsOf(table.columns[idColumn]).names, 3)}; give ${option("id")} to use another column.`,
    { ids: unknown },
  );
}

function unknownDates(unknown: string[]): AnisofieldError {
  return new AnisofieldError(
    "unknown-station",
    `${option("exclude")} names a date for which the station has no row: ${listNames(unknown)}. Give one of its dates, or a spell as FROM..TO with the earlier date first.`,
    { ids: unknown },
  );
}

/** The rows that remain without the given stations (ID), readings (ID@DATE) and spells (ID@FROM..TO). One that the table lacks is refused. */
export function rowsWithout(table: Table, options: ArrangeOptions): { rows: Int32Array; note: Warning } {
  const exclude = (options.exclude ?? []).map((item) => String(item).trim());
  const idColumn = findIdColumn(table, options.id);
  // A joined table may have both an id and a name.
  const columns = options.id === undefined && idColumn >= 0 ? idColumns(table.names).slice(0, 4) : [idColumn];
  const finders: ReturnType<typeof rowFinder>[] = [];
  const stationRows = (id: string): number[] => {
    for (const [k, column] of columns.entries()) {
      finders[k] ??= rowFinder(table, column);
      const rows = finders[k](id);
      if (rows.length > 0) return rows;
    }
    return [];
  };
  let dateTest: ReturnType<typeof dateTests> | undefined;
  const rowsOf = (item: string): number[] | null => {
    const [rows, at] = [stationRows(item), item.lastIndexOf("@")];
    if (rows.length > 0) return rows;
    if (at < 0) return null;
    dateTest ??= dateTests(table, options);
    const [own, date] = [stationRows(item.slice(0, at).trim()), item.slice(at + 1).trim()];
    const test = own.length > 0 && dateTest(date);
    const meant = test ? own.filter(test) : [];
    // One list of spells serves fits of any part of the record.
    return meant.length > 0 || (test && date.includes("..")) ? meant : null;
  };
  const excluded = new Uint8Array(table.rowCount);
  const unknown = exclude.filter((item) => {
    const rows = rowsOf(item);
    for (const row of rows ?? []) excluded[row] = 1;
    return rows === null;
  });
  const hasStation = (item: string): boolean =>
    item.includes("@") && stationRows(item.slice(0, item.lastIndexOf("@")).trim()).length > 0;
  if (unknown.length > 0)
    throw unknown.every(hasStation) ? unknownDates(unknown) : unknownStations(table, idColumn, unknown);
  const rows = rowsWhere(table.rowCount, (row) => !excluded[row]);
  const message = `Left out ${countOf(table.rowCount - rows.length, "row")} as ${option("exclude")} asks: ${listNames(exclude)}.`;
  return { rows, note: { code: "excluded-stations", message } };
}
