import { ColumnBuilder, pickRows, writtenText } from "../table/column.js";
import { fromSerialDay, isDateName, spellingOf } from "../table/dates.js";
import { settleDecimalMarks, sharedMark } from "../table/decimal-mark.js";
import { idColumns } from "../table/names.js";
import { checkTableSize, type Table } from "../table/table.js";
import type { ArrangeOptions } from "./options.js";

/** Whether dates run down the first column, and no other column holds ids, so that the header must. */
export function hasStationColumns(table: Table): boolean {
  const first = writtenText(table.columns[0], 0);
  return (
    spellingOf(isDateName(table.names[0]) ? fromSerialDay(first) : first) !== null &&
    idColumns(table.names).length === 0
  );
}

/** One row for each station and date, from a table with a column for each station. */
export function stackStations(table: Table, options: ArrangeOptions): Table {
  const [dates, ...readings] = table.columns;
  const rowCount = table.rowCount * readings.length;
  checkTableSize(rowCount, 3, "The stacked table");
  const [ids, values] = [new ColumnBuilder(rowCount), new ColumnBuilder(rowCount)];
  const rows = new Int32Array(rowCount).map((_, i) => i % table.rowCount);
  rows.forEach((row, i) => {
    const station = (i - row) / table.rowCount;
    ids.setText(i, table.names[station + 1]);
    values.copy(i, readings[station], row);
  });
  const value = values.finish(rowCount);
  settleDecimalMarks([value], sharedMark(readings));
  return {
    ...table,
    names: [options.id ?? "station", "date", options.value],
    columns: [{ ...ids.finish(rowCount), mark: null }, pickRows(dates, rows), value],
    rowCount,
    lines: rows.map((row) => table.lines[row]),
  };
}
