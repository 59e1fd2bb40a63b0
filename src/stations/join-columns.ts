import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { labelsOf } from "../table/groups.js";
import { findName, idColumns, nameKey, requireColumn } from "../table/names.js";
import { listNames, type Table } from "../table/table.js";
import { idFinder } from "./ids.js";
import type { ArrangeOptions } from "./options.js";

/** A column of the readings and one of the station table. */
type Pair = [left: number, right: number];

/** Ids are sought by their values in this many of each table's first columns. */
const MOST_SEARCHED = 24;

/** The named columns, else a shared id-like name, else each table's own, else the one shared name. */
function pairByName(readings: Table, stations: Table, [left, right]: Pair): Pair | undefined {
  const [ours, theirs] = [idColumns(readings.names), idColumns(stations.names)];
  const position = new Map(stations.names.map((name, column) => [nameKey(name), column]));
  const partners = readings.names.map((name) => position.get(nameKey(name)) ?? -1);
  if (left >= 0 || right >= 0) {
    const namesake = right < 0 ? -1 : partners.indexOf(right);
    const pair: Pair = [left >= 0 ? left : namesake >= 0 ? namesake : ours[0], right < 0 ? theirs[0] : right];
    return pair.every((column) => column !== undefined) ? pair : undefined;
  }
  const shared = partners.flatMap((partner, column) => (partner < 0 ? [] : [column]));
  const best = ours.find((column) => partners[column] >= 0);
  if (best !== undefined) return [best, partners[best]];
  if (ours.length > 0 && theirs.length > 0) return [ours[0], theirs[0]];
  return shared.length === 1 ? [shared[0], partners[shared[0]]] : undefined;
}

/** How many distinct ids a pair of columns matches; 0 unless that is over half of the readings' ids. */
function matchCount(ids: string[], find: (id: string) => number): number {
  const count = ids.filter((id) => find(id) >= 0).length;
  return 2 * count > ids.length ? count : 0;
}

/** The pairs of columns that match most ids. */
function pairsByValue(readings: Table, stations: Table, [left, right]: Pair, value: string): Pair[] {
  const searched = ({ names }: Table, given: number): number[] =>
    given >= 0 ? [given] : [...names.keys()].slice(0, MOST_SEARCHED);
  const finders = searched(stations, right).flatMap((column) => {
    const { names } = labelsOf(stations.columns[column]);
    return 2 * names.length > stations.rowCount ? [{ column, find: idFinder(names) }] : [];
  });
  const scored = searched(readings, left).flatMap((ours) => {
    const ids = ours === findName(readings.names, value) ? [] : labelsOf(readings.columns[ours]).names;
    return finders.map(({ column, find }) => ({ pair: [ours, column] as Pair, count: matchCount(ids, find) }));
  });
  const most = Math.max(3, ...scored.map(({ count }) => count));
  return scored.filter(({ count }) => count === most).map(({ pair }) => pair);
}

/** The id column of each table: by their names, or by their values where the names lead to few matches or none. */
export function joinColumns(
  readings: Table,
  stations: Table,
  options: ArrangeOptions,
): { pair: Pair; byValue: boolean } {
  const { id, stationsId } = options;
  const given: Pair = id === undefined ? [-1, -1] : [findName(readings.names, id), findName(stations.names, id)];
  const isUnknown = id !== undefined && Math.max(...given) < 0;
  if (stationsId !== undefined) given[1] = requireColumn(stations, stationsId, option("stationsId"));
  const named = isUnknown ? undefined : pairByName(readings, stations, given);
  const ids = (table: Table, column: number): string[] => labelsOf(table.columns[column]).names;
  if (named && matchCount(ids(readings, named[0]), idFinder(ids(stations, named[1]))) > 0)
    return { pair: named, byValue: false };
  const found = isUnknown ? [] : pairsByValue(readings, stations, given, options.value);
  // One column of the readings that fits two of the station table may mean either.
  const rivals = found.filter(([left]) => left === found[0][0]).map(([, right]) => stations.names[right]);
  if (rivals.length === 1) return { pair: found[0], byValue: true };
  if (named && rivals.length === 0) return { pair: named, byValue: false };
  const problem =
    rivals.length > 1
      ? `The readings' ids are in several columns of the station table (${listNames(rivals)}).`
      : `The readings and the station table share no ${id === undefined ? "obvious id column" : `column ${listNames([id])}`}.`;
  throw new AnisofieldError(
    "missing-column",
    `${problem} The readings have ${listNames(readings.names)}; the station table has ${listNames(stations.names)}. Give the readings' id to ${option("id")}, and the station table's to ${option("stationsId")}.`,
  );
}
