// A reading at a fitted station has that station's lasting effect, and any other has a new one.

import { type Fit, type FitPosterior, STATION, stateOf } from "../../fit/fit.js";
import { boundsOf } from "../../geo/polygon.js";
import type { GroupEffectSpec } from "../../model/components/group-effect.js";
import type { Support } from "../../model/model-data.js";
import { writtenText } from "../../table/column.js";
import { findName } from "../../table/names.js";
import type { Table } from "../../table/table.js";

/** Past this many, new gauges share one effect, which leaves each one's own law as it is. */
const MOST_NEW_STATIONS = 5000;
/** In the stations' span. */
const SAME_PLACE = 1e-6;

/**
 * Each point's station, for a fit whose stations have lasting effects. A point is a fitted station if it stands at
 * its place, and has its id where both have ids. Every other place or id is a new gauge. `points` are in the model's coordinates.
 */
export function stationsAt(fit: Fit, table: Table, points: Float64Array): Record<string, Float64Array> {
  const { columns, posterior } = stateOf(fit);
  const fitted = posterior?.data.extra?.[STATION];
  if (!fitted) return {};
  const { west, south, east, north } = boundsOf(posterior.data.points);
  const unit = SAME_PLACE * Math.hypot(east - west, north - south);
  const idColumn = columns.id === null ? -1 : findName(table.names, columns.id);
  const keyOf = (at: Float64Array, i: number, id: string): string =>
    `${Math.round(at[2 * i] / unit)} ${Math.round(at[2 * i + 1] / unit)} ${idColumn < 0 ? "" : id.replace(/^0+(?=\d)/, "")}`;
  const known = new Map<string, number>();
  for (const [i, station] of fitted.entries()) known.set(keyOf(posterior.data.points, i, fit.stations.ids[i]), station);
  const first = fitted.reduce((a, b) => Math.max(a, b)) + 1;
  let added = 0;
  const stations = new Float64Array(table.rowCount).map((_, row) => {
    const key = keyOf(points, row, idColumn < 0 ? "" : writtenText(table.columns[idColumn], row));
    if (!known.has(key)) known.set(key, first + Math.min(added++, MOST_NEW_STATIONS));
    return known.get(key) as number;
  });
  return { [STATION]: stations };
}

/** Readings at places that name no station are those of a new gauge, whose effect is the last. */
export function withNewStation<Rows extends Support>(rows: Rows, { data }: Pick<FitPosterior, "data">): Rows {
  const spec = data.spec.components.find(({ name }) => name === STATION) as GroupEffectSpec | undefined;
  if (!spec || rows.extra?.[STATION]) return rows;
  return {
    ...rows,
    extra: { ...rows.extra, [STATION]: new Float64Array(rows.points.length / 2).fill(spec.groups - 1) },
  };
}

/** The posterior with an effect for each new gauge among the targets. */
export function withStations(posterior: FitPosterior, targets: Support | undefined): FitPosterior {
  const stations = targets?.extra?.[STATION];
  if (!stations) return posterior;
  const { data, amount } = posterior;
  const wanted = stations.reduce((a, b) => Math.max(a, b)) + 1;
  const components = data.spec.components.map((own) =>
    own.name === STATION ? { ...own, groups: Math.max((own as GroupEffectSpec).groups, wanted) } : own,
  );
  return {
    ...posterior,
    ...(amount && { amount: withStations(amount, targets) }),
    data: { ...data, spec: { ...data.spec, components } },
  };
}
