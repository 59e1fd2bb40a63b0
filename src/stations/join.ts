import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { pickRows, writtenText } from "../table/column.js";
import { type Labels, labelsOf } from "../table/groups.js";
import { findName, nameKey } from "../table/names.js";
import { checkTableSize, listNames, quoted, rowPlace, type Table } from "../table/table.js";
import { idFinder } from "./ids.js";
import { joinColumns } from "./join-columns.js";
import type { ArrangeOptions } from "./options.js";

/** The row of each wanted station; one listed twice must be listed alike. */
function rowOfEach(stations: Table, ids: Labels, wanted: Set<number>): Int32Array {
  const rows = new Int32Array(ids.names.length).fill(-1);
  ids.index.forEach((id, row) => {
    if (!wanted.has(id)) return;
    if (rows[id] < 0) {
      rows[id] = row;
      return;
    }
    const differing = stations.columns.findIndex(
      (column) => writtenText(column, row) !== writtenText(column, rows[id]),
    );
    if (differing < 0) return;
    throw new AnisofieldError(
      "duplicate-station",
      `The station table lists ${quoted(ids.names[id])} at ${rowPlace(stations, rows[id])} and ${rowPlace(stations, row)}, with different ${quoted(stations.names[differing])}. Keep one row for each station, or give ${option("id")} a column that tells them apart.`,
    );
  });
  return rows;
}

/** Adds the station table's columns to each reading. Where both have a column, the readings' stays. */
export function joinStations(readings: Table, stations: Table, options: ArrangeOptions): Table {
  const { id } = options;
  const { pair, byValue } = joinColumns(readings, stations, options);
  const [left, right] = pair;
  const [ours, theirs] = [labelsOf(readings.columns[left]), labelsOf(stations.columns[right])];
  const matches = ours.names.map(idFinder(theirs.names));
  const unknown = ours.names.filter((_, label) => matches[label] < 0);
  if (unknown.length === ours.names.length) {
    throw new AnisofieldError(
      "unknown-station",
      `No id of the readings (${listNames(ours.names, 3)}) is in the station table's column ${quoted(stations.names[right])} (${listNames(theirs.names, 3)}). Give the right columns to ${option("id")} and ${option("stationsId")}.`,
    );
  }
  const stationRows = rowOfEach(stations, theirs, new Set(matches));
  const rows = ours.index.map((label) => (matches[label] < 0 ? -1 : stationRows[matches[label]]));
  const taken = new Set(readings.names.map(nameKey));
  const added = stations.names.flatMap((name, column) =>
    column === right || taken.has(nameKey(name)) ? [] : [column],
  );
  checkTableSize(readings.rowCount, readings.names.length + added.length, "The joined table");
  const warnings = [
    ...readings.warnings,
    ...stations.warnings.map(({ code, message }) => ({ code, message: `Station table: ${message}` })),
  ];
  if (byValue) {
    warnings.push({
      code: "id-chosen",
      message: `The readings' ${quoted(readings.names[left])} is joined to the station table's ${quoted(stations.names[right])}, which holds the same ids. To join on others, give ${option("id")} and ${option("stationsId")}.`,
    });
  }
  if (unknown.length > 0) {
    warnings.push({
      code: "unknown-station",
      message: `The station table (${option("stations")}) lacks ${countOf(unknown.length, "station")} of the readings: ${listNames(unknown)}.`,
    });
  }
  return {
    ...readings,
    // An id that only the station table calls by the given name takes that name.
    names: [
      ...readings.names.map((name, column) =>
        column === left && id !== undefined && findName(readings.names, id) < 0 ? stations.names[right] : name,
      ),
      ...added.map((column) => stations.names[column]),
    ],
    columns: [...readings.columns, ...added.map((column) => pickRows(stations.columns[column], rows))],
    units: [...(readings.units ?? []), ...(stations.units ?? [])],
    geometry: readings.geometry ?? stations.geometry,
    warnings,
  };
}
