// Pairs the readings of two fits, whose rows may have come in different orders.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { quoted } from "../../table/table.js";

export interface NamedFit {
  name: string;
  fit: Fit;
}

type Key = (fit: Fit) => string[];

/** Each reading's replicate, by name. */
export function replicateNames(fit: Fit): string[] | null {
  const { replicates, posterior } = stateOf(fit);
  const index = posterior?.data.replicate;
  return replicates && index ? Array.from(index, (r) => replicates.names[r]) : null;
}

const byPoint: Key = ({ stations: { points, ids } }) => ids.map((_, i) => `${points[2 * i]} ${points[2 * i + 1]}`);
const byId: Key = ({ stations }) => stations.ids;

interface Pairing {
  /** For each reading of the first fit, its row in the other; −1 if it has none. */
  rows: Int32Array;
  /** The other's rows that are left over. */
  spare: number[];
}

function pairBy(stationKeys: Key, first: Fit, other: Fit): Pairing {
  const haveReplicates = [first, other].every((fit) => replicateNames(fit));
  const [wanted, offered] = [first, other].map((fit) => {
    const replicates = haveReplicates ? replicateNames(fit) : null;
    return stationKeys(fit).map((key, i) => JSON.stringify([key, replicates?.[i], fit.stations.values[i]]));
  });
  const waiting = new Map<string, number[]>(offered.map((key) => [key, []]));
  for (let row = offered.length - 1; row >= 0; row--) waiting.get(offered[row])?.push(row);
  const rows = Int32Array.from(wanted, (key) => waiting.get(key)?.pop() ?? -1);
  return { rows, spare: [...waiting.values()].flat() };
}

function describeUnpaired({ name, fit }: NamedFit, rows: number[]): string[] {
  if (rows.length === 0) return [];
  const listed = listSome(
    rows.map((row) => `${fit.stations.ids[row]}: ${fit.stations.values[row]}`),
    3,
  );
  return [`only ${quoted(name)} has ${countOf(rows.length, "reading")} of ${quoted(fit.value.column)} (${listed})`];
}

/** For each reading of `first`, its row in `other`. Stations are matched by place, or failing that by their ids. */
export function pairReadings(first: NamedFit, other: NamedFit): Int32Array {
  const haveIds = [first, other].every(({ fit }) => stateOf(fit).columns.id !== null);
  const pairings = (haveIds ? [byPoint, byId] : [byPoint]).map((key) => pairBy(key, first.fit, other.fit));
  const { rows, spare } = pairings.reduce((best, next) => (next.spare.length < best.spare.length ? next : best));
  const missing = [...rows.keys()].filter((row) => rows[row] < 0);
  if (missing.length === 0 && spare.length === 0) return rows;
  const gaps = [...describeUnpaired(first, missing), ...describeUnpaired(other, spare)].join(", and ");
  throw new AnisofieldError(
    "different-data",
    `${quoted(first.name)} and ${quoted(other.name)} are fits of different data: ${gaps}. Fit the same column of the same ` +
      `rows; where a missing covariate drops rows from one fit, leave them out of the others with ${option("exclude")}.`,
    { fits: [first.name, other.name] },
  );
}
