import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { withComposedDate } from "../table/date-parts.js";
import type { Table, TableData } from "../table/table.js";
import { toTable } from "../table/to-table.js";
import { joinStations } from "./join.js";
import { type ArrangeOptions, checkOptions } from "./options.js";
import { keepWhere } from "./where.js";
import { stackDates } from "./wide.js";
import { hasStationColumns, stackStations } from "./wide-stations.js";

/** As `toTable`, but refuses one without rows. */
export function filledTable(data: TableData, what: string): Table {
  const table = toTable(data);
  if (table.rowCount === 0) throw new AnisofieldError("no-rows", `${what} has no rows. Give one row for each place.`);
  return table;
}

/** One row for each reading: stacks date columns, joins the station table, filters rows and composes a date, once. */
export function arrangeTable(data: TableData, options: ArrangeOptions): Table {
  checkOptions(options);
  if (typeof options.value !== "string" || options.value.trim() === "") {
    throw new AnisofieldError("invalid-option", `The option ${option("value")} must name the column of readings.`);
  }
  const given = filledTable(data, "The table of readings");
  if (given.arranged) return given;
  const { each, replicate, dateOrder } = options;
  const stations = options.stations ?? given.stationTable;
  let table = given;
  if (options.wide)
    table = stations && hasStationColumns(table) ? stackStations(table, options) : stackDates(table, options);
  if (stations) table = joinStations(table, filledTable(stations, "The station table"), options);
  for (const condition of options.where ?? []) table = keepWhere(table, condition, dateOrder);
  for (const name of [each, replicate]) table = withComposedDate(table, name, dateOrder);
  return table === given ? table : { ...table, stationTable: undefined, arranged: true };
}
