import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import type { Table, TableData } from "../table/table.js";
import { toTable } from "../table/to-table.js";
import { joinStations } from "./join.js";
import { type ArrangeOptions, checkOptions } from "./options.js";
import { stackDates } from "./wide.js";
import { hasStationColumns, stackStations } from "./wide-stations.js";

/** As `toTable`, but refuses one without rows. */
export function filledTable(data: TableData, what: string): Table {
  const table = toTable(data);
  if (table.rowCount === 0) throw new AnisofieldError("no-rows", `${what} has no rows. Give one row for each place.`);
  return table;
}

/** One row for each reading: joins the station table and stacks date columns, once. */
export function arrangeTable(data: TableData, options: ArrangeOptions): Table {
  checkOptions(options);
  if (typeof options.value !== "string" || options.value.trim() === "") {
    throw new AnisofieldError("invalid-option", `The option ${option("value")} must name the column of readings.`);
  }
  let table = filledTable(data, "The table of readings");
  if (table.arranged || !(options.wide || options.stations)) return table;
  if (options.wide)
    table = options.stations && hasStationColumns(table) ? stackStations(table, options) : stackDates(table, options);
  if (options.stations) table = joinStations(table, filledTable(options.stations, "The station table"), options.id);
  return { ...table, arranged: true };
}
