// What a fit in time needs to answer for new times, and for readings at its own stations.

import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { invalidOption } from "../../base/option-checks.js";
import { type Fit, type FitPosterior, type FitTime, STATION, stateOf } from "../../fit/fit.js";
import { boundsOf } from "../../geo/polygon.js";
import type { GroupEffectSpec } from "../../model/components/group-effect.js";
import type { Support } from "../../model/model-data.js";
import { standardDeviation } from "../../numeric/statistics.js";
import { withPeriods } from "../../predict/time/added-periods.js";
import { SAME_TIME, stepsOf } from "../../stations/time-axis.js";
import { writtenText } from "../../table/column.js";
import { hasTime, isoDates } from "../../table/dates.js";
import { findName } from "../../table/names.js";
import { quoted, type Table } from "../../table/table.js";

/** Each added period costs as much as a fitted one. */
const MOST_ADDED = 2000;
/** Past this many, new gauges share one effect, which leaves each one's own law as it is. */
const MOST_NEW_STATIONS = 5000;
/** In the stations' span. */
const SAME_PLACE = 1e-6;

/** The periods of a fit, and after them the other times that have been asked for. */
export class Periods {
  readonly names: string[];
  readonly times: number[];
  private readonly fit: Fit;
  private readonly axis: FitTime;
  private readonly fitted: string[];

  constructor(fit: Fit, axis: FitTime) {
    this.fit = fit;
    this.axis = axis;
    this.fitted = stateOf(fit).replicates?.names ?? [];
    this.names = [...this.fitted];
    this.times = this.fitted.map((name) => stepsOf(name, axis, this.fitted));
  }

  /** The period at a label's time, which is added if there is none. */
  indexOf(label: string): number {
    const { axis, fitted, names, times } = this;
    const name =
      (axis.unit !== "number" && isoDates([label], option("replicate"), undefined, hasTime(fitted[0]))[0]) || label;
    const time = stepsOf(name, axis, fitted);
    if (!Number.isFinite(time)) {
      const example = quoted(fitted[fitted.length - 1]);
      throw invalidOption(
        option("replicate"),
        `or the column ${quoted(axis.column)} holds ${quoted(label)}, which is no time of this fit's kind, such as ${example}`,
      );
    }
    const known = times.findIndex((own) => Math.abs(own - time) < SAME_TIME);
    if (known >= 0) return known;
    if (names.length >= fitted.length + MOST_ADDED)
      throw invalidOption(option("at"), `holds over ${MOST_ADDED} times that the fit has not. Ask for fewer at once`);
    times.push(time);
    return names.push(name) - 1;
  }

  /** The fitted posterior with the added periods, and with an effect for each new gauge among the targets. */
  extended(posterior: FitPosterior, targets?: Support, level: "level" | "positiveLevel" = "level"): FitPosterior {
    const amount = posterior.amount && { amount: this.extended(posterior.amount, targets, "positiveLevel") };
    const wanted = (targets?.extra?.[STATION]?.reduce((a, b) => Math.max(a, b), 0) ?? 0) + 1;
    const { data } = posterior;
    const components = data.spec.components.map((own) =>
      own.name === STATION ? { ...own, groups: Math.max((own as GroupEffectSpec).groups, wanted) } : own,
    );
    const whole = { ...posterior, ...amount, data: { ...data, spec: { ...data.spec, components } } };
    const added = this.times.slice(this.fitted.length);
    if (added.length === 0) return whole;
    const levels = Float64Array.from(this.fit.perReplicate ?? [], (own) => own[level]?.estimate ?? 0);
    return withPeriods(whole, added, (1 + 1 / levels.length) * standardDeviation(levels) ** 2 + Number.EPSILON);
  }

  /** What to say of answers for these periods. */
  notes(replicates: readonly number[]): Warning[] {
    const isAdded = replicates.some((r) => r >= this.fitted.length);
    const causes = [
      this.axis.model === "independent" &&
        `The periods are independent, so only what lasts carries over to it. To carry the field over too, fit with ${option("timeModel", "ar1")}.`,
      this.fit.perReplicate &&
        "Its own level and spread are unknown, and are taken to be like those of the fitted periods.",
    ].filter((cause) => typeof cause === "string");
    if (!isAdded || causes.length === 0) return [];
    return [{ code: "new-period", message: `A time was asked for that has no readings. ${causes.join(" ")}` }];
  }
}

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
