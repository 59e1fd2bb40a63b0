import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { composedName } from "../table/date-parts.js";
import { isDateName } from "../table/dates.js";
import { type Labels, labelsOf } from "../table/groups.js";
import { rowsWhere, type Source } from "../table/numbers.js";
import { listRows, quoted } from "../table/table.js";
import { numberPlaces, roundingOf, thinness } from "./places.js";

export const LEAST_PLACES = 5;
/** Rows at a place already taken are co-located gauges up to this share, and unsorted dates beyond it. */
const MOST_REPEATS = 0.25;
const THINNEST = 0.01;
/** A millimetre, in km. */
const SAME_PLACE_ON_EARTH = 1e-6;

export interface Network {
  inputPoints: Float64Array;
  points: Float64Array;
  degrees: boolean;
  replicates: Labels | null;
  allowRepeats: boolean;
  /** How many exact copies of rows were left out. */
  copies: number;
  covariateColumns: number[];
}

export function tooFewPlaces(count: number, detail: string): AnisofieldError {
  return new AnisofieldError(
    "too-few-stations",
    `The usable rows lie at ${countOf(count, "distinct place")}, and a fit needs at least ${LEAST_PLACES}. ${detail || `Add stations, or check that ${option("x")} and ${option("y")} name the coordinates.`}`,
    { places: count },
  );
}

/** For each row, the first row with the same key in the same replicate. */
function firstOccurrences(keys: Int32Array, keyCount: number, replicates: Labels | null): Int32Array {
  const first = new Int32Array(keys.length);
  const seen = new Int32Array(keyCount).fill(-1);
  if (!replicates) {
    for (let row = 0; row < keys.length; row++) {
      if (seen[keys[row]] < 0) seen[keys[row]] = row;
      first[row] = seen[keys[row]];
    }
    return first;
  }
  // Chains the rows of each replicate, so that one array of keys serves them in turn.
  const head = new Int32Array(replicates.names.length).fill(-1);
  const next = new Int32Array(keys.length);
  for (let row = keys.length - 1; row >= 0; row--) {
    next[row] = head[replicates.index[row]];
    head[replicates.index[row]] = row;
  }
  head.forEach((start, replicate) => {
    for (let row = start; row >= 0; row = next[row]) {
      if (replicates.index[seen[keys[row]]] !== replicate) seen[keys[row]] = row;
      first[row] = seen[keys[row]];
    }
  });
  return first;
}

/** Among many replicates, one that was pasted twice is a small share of the rows. */
function refuseDoubledReplicate({ table, idColumn }: Source, { names, index }: Labels, repeats: Int32Array): void {
  const [sizes, repeated] = [new Int32Array(names.length), new Int32Array(names.length)];
  for (const replicate of index) sizes[replicate]++;
  for (const row of repeats) repeated[index[row]]++;
  const doubled = repeated.findIndex((count, replicate) => count > 3 && 2 * count >= sizes[replicate]);
  if (doubled < 0) return;
  const rows = repeats.filter((row) => index[row] === doubled);
  throw new AnisofieldError(
    "repeated-stations",
    `Stations are repeated within the replicate ${quoted(names[doubled])}: ${listRows(table, idColumn, rows)}. Keep one reading of each. For gauges that stand together, give ${option("allowRepeats")}.`,
  );
}

/** A sentence on coordinates that are rounded too coarsely for their network, or "". */
function roundingNote({ inputPoints }: Network, placeCount: number): string {
  const step = roundingOf(inputPoints, placeCount);
  return step > 0
    ? `Coordinates are rounded to steps of ${step}, which is coarse beside the stations' spacing: export them with all their digits. `
    : "";
}

function checkRepeats(source: Source, network: Network, place: Int32Array, placeCount: number): void {
  const { table, idColumn } = source;
  const { copies } = network;
  const first = firstOccurrences(place, placeCount, network.replicates);
  const repeats = rowsWhere(table.rowCount, (row) => first[row] !== row);
  if (repeats.length === 0) return;
  const shown = rowsWhere(table.rowCount, (row) => first[row] === first[repeats[0]]);
  const differs = (column: number, row: number): boolean => {
    const { numbers, forms } = table.columns[column];
    return numbers[row] !== numbers[first[row]] || forms[row] !== forms[first[row]];
  };
  const sameId = idColumn < 0 ? repeats : repeats.filter((row) => !differs(idColumn, row));
  // Among several dates, the dry readings of a station look like copies.
  const many = ({ length }: Int32Array): boolean =>
    length > 3 && length + copies > MOST_REPEATS * (table.rowCount + copies);
  const dates = table.names.filter(
    (name, column) => isDateName(name) && (many(repeats) ? repeats : sameId).some((row) => differs(column, row)),
  );
  // Gauges with ids of their own may stand in pairs at many sites, but not at all of them.
  const pooled = many(sameId) || 2 * repeats.length >= table.rowCount || dates.length > 0;
  if (pooled && !network.allowRepeats) {
    const varies = (column: number): boolean => repeats.some((row) => differs(column, row));
    const column = composedName(table, varies) ?? dates[0] ?? "COLUMN";
    throw new AnisofieldError(
      "repeated-stations",
      `Stations are repeated${network.replicates ? " within one replicate" : ""}: ${countOf(table.rowCount, "row")} lie at ${countOf(placeCount, "place")}, one of them holding ${listRows(table, idColumn, shown)}. ${dates.length > 0 ? "" : roundingNote(network, placeCount)}For several dates, give ${option("each", column)} to fit each by itself, or ${option("replicate", column)} to share the parameters. For gauges that stand together, give ${option("allowRepeats")}.`,
    );
  }
  if (network.replicates && !network.allowRepeats) refuseDoubledReplicate(source, network.replicates, sameId);
  const sharing = new Set(repeats.map((row) => first[row]));
  const rows = Array.from(rowsWhere(table.rowCount, (row) => sharing.has(first[row]))).sort(
    (a, b) => first[a] - first[b],
  );
  source.warnings.push({
    code: "shared-place",
    message: `${countOf(rows.length, "reading")} share their place with another, and all are kept: ${listRows(table, idColumn, rows)}. If one is a copy, remove it.`,
  });
}

/** Readings of one moment at several dates are legitimate only if the user means them so. */
function noteMixedDates(source: Source, { covariateColumns }: Network): void {
  const { table } = source;
  if (covariateColumns.some((column) => isDateName(table.names[column] ?? ""))) return;
  const datesIn = (column: number): number => labelsOf(table.columns[column]).names.filter(Boolean).length;
  const column = table.names.findIndex((name, index) => isDateName(name) && !/time/i.test(name) && datesIn(index) > 1);
  if (column < 0) return;
  const name = composedName(table, () => false) ?? table.names[column];
  source.warnings.push({
    code: "mixed-dates",
    message: `Column ${quoted(table.names[column])} holds ${datesIn(column)} different values, and their rows are fitted as one map. To keep them apart, give ${option("each", name)} or ${option("replicate", name)}.`,
  });
}

/** Refuses too few places and stations repeated by date; notes shared places and networks along a line. */
export function checkNetwork(source: Source, network: Network, leftOut: string): void {
  const { place, count } = numberPlaces(network.points, network.degrees ? SAME_PLACE_ON_EARTH : 0);
  if (count < LEAST_PLACES) throw tooFewPlaces(count, leftOut);
  if (count < place.length) checkRepeats(source, network, place, count);
  if (!network.replicates) noteMixedDates(source, network);
  const rounding = network.allowRepeats || network.replicates ? "" : roundingNote(network, count);
  if (rounding) source.warnings.push({ code: "coarse-coordinates", message: rounding.trim() });
  if (thinness(network.points) > THINNEST && !(network.degrees && thinness(network.inputPoints) < 1e-3)) return;
  source.warnings.push({
    code: "stations-on-line",
    message: `The stations lie nearly on one line, so the direction of anisotropy cannot be learned, which calls for ${option("isotropic")}. Trust the map only near the line.`,
  });
}
