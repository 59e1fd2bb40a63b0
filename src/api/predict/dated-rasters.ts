// Gives a prediction the rasters of its own date.

import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unsupported } from "../../base/option-checks.js";
import { fromModel } from "../../geo/frame.js";
import type { RasterSeries, Timing } from "../../geo/raster-series.js";
import { windowAround } from "../../geo/sample.js";
import { meshesOf } from "../../model/model-data.js";
import type { Rasters } from "../../stations/covariates.js";
import { hasTimingOption } from "../../stations/dated/options.js";
import {
  asSeries,
  coverageNotes,
  firstSlice,
  type PeriodReading,
  rasterOver,
  sampleByDate,
} from "../../stations/dated/read.js";
import { datedRaster, settleTiming, timingNote } from "../../stations/dated/timing.js";
import { voidsOf } from "../../stations/design.js";
import type { TargetOptions } from "../../stations/targets.js";
import { labelFor } from "../../table/dates.js";
import { groupLabels, rowsByLabel } from "../../table/groups.js";
import { findName } from "../../table/names.js";
import { durationText, stampOf, timeOf } from "../../table/periods.js";
import { quoted } from "../../table/table.js";
import { toTable } from "../../table/to-table.js";
import type { PredictJob } from "./job.js";
import type { PointOptions, PredictOptions } from "./options.js";

type DateOptions = Partial<PointOptions>;

const settled = new WeakMap<RasterSeries, { key: string; timing: Timing }>();

/** The fit's own, unless it has none for these rasters or the options overrule it. A batch settles it once for all its days. */
function timingFor(job: PredictJob, all: [string, RasterSeries][], options: DateOptions): Timing | null {
  const { timing: saved, replicates } = job.state;
  const isKnown = ([name, { times }]: [string, RasterSeries]): boolean =>
    saved?.rasters.some((own) => findName([own.name], name) === 0 && (own.first === undefined) === (times !== null)) ??
    false;
  if (saved && all.every(isKnown) && !hasTimingOption(options)) return saved;
  const stamps = saved?.stamps ?? (job.batch && !replicates ? [["", job.batch.group] as [string, string]] : []);
  const { period, timeMarks, rasterMarks, rasterStart, rasterShift } = options;
  const asked = {
    period: period ?? (saved?.seconds ? durationText(1000 * saved.seconds) : undefined),
    timeMarks: timeMarks ?? saved?.marks,
    rasterMarks,
    rasterStart: rasterStart ?? saved?.rasters.find(({ first }) => first)?.first,
    rasterShift: rasterShift ?? (saved && durationText(1000 * saved.shiftSeconds)),
  };
  const dates = (job.batch?.names ?? replicates?.names ?? [""]).map((name) => stampOf({ stamps }, name)).filter(timeOf);
  if (dates.length === 0) return null;
  const key = JSON.stringify([asked, all.map(([name]) => name), dates]);
  const known = settled.get(all[0][1]);
  const timing = known?.key === key ? known.timing : settleTiming(all, dates, asked);
  settled.set(all[0][1], { key, timing });
  return { ...timing, stamps };
}

/** A total reads each place's covariates once, for all its periods. */
function sumOfDatedRasters(): Error {
  return unsupported(
    `${option("sum")} and a raster for each date`,
    `Give points that name their dates, or add up the members of ${option("ensemble")} over time`,
  );
}

/** A map takes the rasters of one date. Only points can name a date for each row. */
export function refuseSumOfDatedRasters(job: PredictJob, options: PredictOptions): void {
  if (
    options.sum === undefined ||
    !Object.values(options.rasters ?? {}).some((given) => (asSeries(given)?.count ?? 0) > 1)
  )
    return;
  const { column } = job.periodsFor("sum");
  if ("at" in options && options.replicate === undefined && findName(toTable(options.at).names, column) >= 0) return;
  throw unsupported(
    `${option("sum")} and a raster for each date`,
    `Give ${option("at")} a row for each place and ${quoted(column)}, or predict each date with ${option("draws")} and add up the draws`,
  );
}

export interface RastersOfDate {
  /** Those that are one map. */
  fixed: Rasters;
  /** The others over the period that is mapped, as far as the mesh reaches. */
  dated: Rasters;
  /** For points, which may each be of another date. */
  sampleDated: TargetOptions["sampleDated"];
  /** It grows as points are sampled. */
  warnings: Warning[];
}

export async function rastersOfDate(job: PredictJob, options: DateOptions): Promise<RastersOfDate> {
  const { design, frame, replicates, posterior } = job.state;
  const found: RastersOfDate = { fixed: {}, dated: {}, sampleDated: undefined, warnings: [] };
  const columns = design.terms.map(({ column }) => column);
  const all: [string, RasterSeries][] = [];
  for (const [name, given] of Object.entries(options.rasters ?? {})) {
    const series = asSeries(given);
    if (!series) found.fixed[name] = given as Rasters[string];
    else if (findName(columns, name) >= 0) all.push([name, series]);
    else if (findName([job.fit.model.background ?? ""], name) < 0)
      found.fixed[name] = (await firstSlice(name, series, false)).raster;
  }
  const timing = all.length > 0 ? timingFor(job, all, options) : null;
  const names = replicates?.names ?? [""];
  // With a sum, the option names a month or a year, and not a replicate.
  const chosen = options.sum === undefined ? options.replicate : undefined;
  const asked = chosen === undefined || !replicates ? names[0] : labelFor(String(chosen), names);
  const stamp = stampOf(timing ?? { stamps: [] }, asked);
  const readings = new Map<string, PeriodReading & { nearest: boolean }>();
  for (const [name, series] of all) {
    const term = design.terms[findName(columns, name)];
    const isVoid = voidsOf(design, term);
    const own = timing?.rasters.find((raster) => findName([raster.name], name) === 0);
    if (!timing || !own || !timeOf(stamp)) {
      const { raster, note } = await firstSlice(name, series, isVoid !== undefined);
      found.fixed[name] = raster;
      found.warnings.push(note);
      continue;
    }
    const reading = {
      raster: datedRaster(series, own, timing, stamp),
      timing,
      isVoid,
      nearest: term.kind === "category",
    };
    if (timing !== job.state.timing) found.warnings.push(timingNote(reading.raster, timing, stamp));
    readings.set(term.column, reading);
    if (options.at !== undefined) continue;
    if (options.sum !== undefined) throw sumOfDatedRasters();
    const reach = posterior ? fromModel(frame, meshesOf(posterior.data.spec)[0].vertices) : job.fit.stations.points;
    const window = (await windowAround(series.grid, frame, reach)) ?? { left: 0, top: 0, columns: 1, rows: 1 };
    found.dated[name] = await rasterOver(stamp, window, reading);
    found.warnings.push(...coverageNotes(reading.raster, timing, [stamp]));
  }
  found.sampleDated = async (name, table, inputPoints) => {
    const reading = readings.get(name);
    if (!reading) return null;
    const column = replicates && chosen === undefined ? findName(table.names, replicates.column) : -1;
    if (column < 0 && options.sum !== undefined) throw sumOfDatedRasters();
    const labels =
      column < 0
        ? { names: [asked], index: new Int32Array(table.rowCount) }
        : groupLabels(table, column, options.dateOrder, names);
    const dates = rowsByLabel({ ...labels, names: labels.names.map((label) => stampOf(reading.timing, label)) });
    found.warnings.push(
      ...coverageNotes(
        reading.raster,
        reading.timing,
        dates.map((date) => date.name),
      ),
    );
    const values = await sampleByDate(reading, { frame, inputPoints }, dates, job.run);
    return values ?? new Float64Array(table.rowCount).fill(Number.NaN);
  };
  return found;
}
