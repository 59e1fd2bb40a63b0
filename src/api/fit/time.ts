// A fit in time: its options, its components, and what it reports of its periods.

import type { TailStatement } from "../../../priors/parameter-prior.js";
import { option } from "../../base/mentions.js";
import { checkChoice, invalidOption, unsupported } from "../../base/option-checks.js";
import { type FitTime, STATION } from "../../fit/fit.js";
import type { GroupEffectSpec } from "../../model/components/group-effect.js";
import type { FieldSpec } from "../../model/components/matern.js";
import type { TimeSpec } from "../../model/components/time.js";
import { TIME_MODELS } from "../../model/time/timeline.js";
import type { Stations } from "../../stations/stations.js";
import { stepsOf, timeAxisOf } from "../../stations/time-axis.js";
import type { FitOptions } from "./options.js";

export type TimeOptions = Pick<FitOptions, "time" | "timeModel" | "lasting" | "shareRange">;

/** Whether the periods depend on each other, by what carries over or by what lasts. */
export function isJoined(options: Partial<FitOptions>): boolean {
  const { time, timeModel = "independent", lasting, smooths, effects, varyingSlopes, terrain } = options;
  const lasts = terrain !== undefined || [lasting, smooths, effects, varyingSlopes].some((list) => list?.length);
  return time !== undefined && (timeModel !== "independent" || lasts);
}

/** Checked options. The periods are read as the replicates are, and the parameters stay at their mode unless asked otherwise. */
export function withTime(options: FitOptions): FitOptions {
  const { time, replicate, method = "auto", draws } = options;
  const timeModel = checkChoice("timeModel", options.timeModel, TIME_MODELS);
  const lasting = [...new Set([options.lasting ?? []].flat())].sort();
  for (const part of lasting) checkChoice("lasting", part, ["field", "station"]);
  if (options.shareRange && !lasting.includes("field"))
    throw invalidOption(
      option("shareRange"),
      `needs ${option("lasting", ["field"])}, whose range it ties to the main one`,
    );
  if (time === undefined) {
    const stray = timeModel ? "timeModel" : lasting.length > 0 && "lasting";
    if (stray) throw invalidOption(option(stray), `needs ${option("time")}, the column of dates or times`);
    return options;
  }
  if (typeof time !== "string") throw invalidOption(option("time"), "must name a column");
  const refuse = (other: string, remedy: string): Error => unsupported(`${option("time")} and ${other}`, remedy);
  if (replicate !== undefined && replicate !== time)
    throw refuse(option("replicate"), "Each time is a replicate already");
  const checked = { ...options, replicate: time, timeModel: timeModel ?? "independent", lasting };
  if (!isJoined(checked)) return checked;
  if (options.vary?.length || options.varyWith?.length)
    throw unsupported(
      `${option("vary")} and periods that depend on each other`,
      `Leave out ${option("vary")}, or use ${option("replicate")}`,
    );
  if (options.model === "auto")
    throw unsupported(
      `${option("model", "auto")} and periods that depend on each other`,
      `Leave out ${option("model")}, or use ${option("replicate")}`,
    );
  return method === "auto" && draws === undefined ? { ...checked, method: "mode" } : checked;
}

/** Each row's station, counted from 0. Stations without ids are told apart by their places. */
export function stationIndex({ columns, ids, inputPoints }: Stations): Float64Array {
  const known = new Map<string, number>();
  return new Float64Array(ids.length).map((_, i) => {
    const key = columns.id === null ? `${inputPoints[2 * i]} ${inputPoints[2 * i + 1]}` : ids[i];
    if (!known.has(key)) known.set(key, known.size);
    return known.get(key) as number;
  });
}

export function timeOf(
  { replicates }: Stations,
  { time, timeModel = "independent", lasting = [] }: TimeOptions,
): FitTime | undefined {
  if (time === undefined || !replicates) return undefined;
  return { column: replicates.column, model: timeModel, lasting, ...timeAxisOf(replicates.column, replicates.names) };
}

/** What lasts, and the timeline. Without `stations`, they serve only to declare their parameters. */
export function timeSpecs(
  options: TimeOptions,
  { prior, sigma }: Pick<FieldSpec, "prior"> & { sigma: TailStatement },
  stations?: Stations,
): (FieldSpec | GroupEffectSpec | TimeSpec)[] {
  const { time, timeModel: model = "independent", lasting = [] } = options;
  if (time === undefined) return [];
  const axis = stations && timeOf(stations, options);
  const names = stations?.replicates?.names ?? [];
  const field: FieldSpec = {
    kind: "lasting-field",
    name: "lasting",
    prior,
    sigma,
    ...(options.shareRange && { sharesShape: true }),
  };
  const hasStations = lasting.includes("station");
  // The last group stands for a gauge that the fit has not seen.
  const groups = stations && hasStations ? stationIndex(stations).reduce((a, b) => Math.max(a, b)) + 2 : 2;
  return [
    ...(lasting.includes("field") ? [field] : []),
    ...(hasStations ? [{ kind: "group-effect", name: STATION, sigma, groups }] : []),
    { kind: "time", name: "time", model, times: axis ? names.map((name) => stepsOf(name, axis, names)) : [] },
  ];
}
