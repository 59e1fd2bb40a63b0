// Settles how the readings' dates meet the times of rasters, and says what was assumed.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { checkChoice, invalidOption } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import type { RasterSeries, TimeMarks, Timing } from "../../geo/raster-series.js";
import { DAY, durationOf, durationText, HOUR, leastStep, periodOf, timeOf } from "../../table/periods.js";
import { quoted } from "../../table/table.js";
import type { TimingOptions } from "./options.js";
import { combinationOf, contributionsTo, type RasterTiming, type Steps, shareOf, stepsOf } from "./steps.js";

export function checkTimingOptions({ period, timeMarks, rasterMarks, rasterStart, rasterShift }: TimingOptions): void {
  checkChoice("timeMarks", timeMarks, ["start", "end"]);
  checkChoice("rasterMarks", rasterMarks, ["start", "end"]);
  if (period !== undefined && !(durationOf(period) >= 1000 && durationOf(period) <= 36_600 * DAY))
    throw invalidOption(option("period"), "must be a length of time, such as 15min, 1h or 5d");
  if (rasterShift !== undefined && !(Math.abs(durationOf(rasterShift)) <= 366 * DAY))
    throw invalidOption(option("rasterShift"), "must be a length of time within a year, such as 9h or -1d");
  if (rasterStart !== undefined && !timeOf(String(rasterStart)))
    throw invalidOption(option("rasterStart"), "must be a date or a time, such as 1983-01-01 or 2015-07-22T01:00");
}

/** Of a lone time, which has no neighbour to show it. Null where the rasters do not show it either. */
function lonePeriod(time: number, all: RasterSeries[]): number | null {
  const times = all.find((series) => series.times)?.times?.map((slice) => slice.time) ?? [];
  const step = leastStep(times);
  if (step === Infinity) return DAY;
  const [first, last] = [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))];
  const isCutToFit = last - first < DAY && [first - step, first, last, last + step].includes(time);
  return isCutToFit ? last - first + step : step >= HOUR ? Math.min(step, DAY) : null;
}

/** In seconds; null for dates, which name their own periods. Readings that are days apart are daily ones. */
export function periodLength(stamps: readonly string[], { period }: TimingOptions, all: RasterSeries[]): number | null {
  if (period !== undefined) return durationOf(period) / 1000;
  const times = stamps.flatMap((stamp) => timeOf(stamp) ?? []);
  if (times.every(({ end }) => end !== undefined)) return null;
  const step = leastStep(times.map(({ time }) => time));
  const length = step < Infinity ? Math.min(step, DAY) : lonePeriod(times[0].time, all);
  if (length !== null) return length / 1000;
  throw new AnisofieldError(
    "unknown-period",
    `The readings are all of ${stamps[0]}, which does not show how long they took, and the raster has finer steps. Give the length, as with ${option("period", "1h")}.`,
  );
}

/** A raster with the timing that is settled for it. */
export interface DatedRaster {
  name: string;
  series: RasterSeries;
  steps: Steps;
}

export function datedRaster(series: RasterSeries, own: RasterTiming, timing: Timing, stamp: string): DatedRaster {
  const { start = 0, end = DAY } = periodOf(stamp, timing) ?? {};
  return { name: own.name, series, steps: stepsOf(series, own, timing, end - start) };
}

/** The date of the first band, if the bands are as many as the periods from the first reading to the last. */
function firstOfBands(name: string, series: RasterSeries, stamps: string[], timing: Timing): string | undefined {
  const own = { name, marks: timing.marks, first: stamps[0] };
  const { steps } = datedRaster(series, own, timing, stamps[0]);
  const [last] = contributionsTo(stamps[stamps.length - 1], steps, { ...timing, shiftSeconds: 0 });
  return last?.slice === series.count - 1 ? stamps[0] : undefined;
}

/**
 * Of the conventions that the options leave open, those under which most periods are complete. Ends come first, as
 * weather services stamp their totals. `stamps` are in order. A raster whose slices cannot be dated is left out.
 */
export function settleTiming(
  all: [name: string, series: RasterSeries][],
  stamps: string[],
  options: TimingOptions,
): Timing {
  const seconds = periodLength(
    stamps,
    options,
    all.map(([, series]) => series),
  );
  const shiftSeconds = durationOf(options.rasterShift ?? "0s") / 1000;
  const hasClock = stamps.some((stamp) => stamp.includes("T"));
  const choices: TimeMarks[] = options.timeMarks ? [options.timeMarks] : hasClock ? ["end", "start"] : ["start"];
  const scored = choices.map((marks) => {
    const timing: Timing = { stamps: [], seconds, marks, shiftSeconds, rasters: [] };
    let complete = 0;
    for (const [name, series] of all) {
      const first = series.times ? undefined : (options.rasterStart ?? firstOfBands(name, series, stamps, timing));
      if (!series.times && first === undefined) continue;
      const usual: TimeMarks[] = hasClock && marks === "start" ? ["start", "end"] : ["end", "start"];
      const tried = (options.rasterMarks ? [options.rasterMarks] : usual).map((rasterMarks) => {
        const own = { name, marks: rasterMarks, ...(first !== undefined && { first }) };
        const { steps } = datedRaster(series, own, timing, stamps[0]);
        return { own, count: stamps.filter((stamp) => shareOf(contributionsTo(stamp, steps, timing)) >= 1).length };
      });
      const [best] = tried.sort((a, b) => b.count - a.count);
      timing.rasters.push(best.own);
      complete += best.count;
    }
    return { timing, complete };
  });
  return scored.sort((a, b) => b.complete - a.complete)[0].timing;
}

function slicesText({ series, steps }: DatedRaster, { marks, first }: RasterTiming): string {
  if (first !== undefined)
    return `has ${countOf(series.count, "band")} without dates, taken as one for each period from ${first} (${option("rasterStart")})`;
  const { start, end } = steps.list[0];
  const length = end - start >= 28 * DAY ? (end - start > 31 * DAY ? "a year" : "a month") : durationText(end - start);
  const isStated = series.times?.[0].end !== undefined;
  const how = steps.byDate
    ? "matched by date"
    : isStated
      ? "with bounds of their own"
      : `whose times are taken as their ${marks}s (${option("rasterMarks")})`;
  return `has ${countOf(steps.list.length, "step")} of ${length}, ${how}`;
}

/** `stamp` is that of any reading. */
export function timingNote(raster: DatedRaster, timing: Timing, stamp: string): Warning {
  const { name, series, steps } = raster;
  const { seconds, marks, shiftSeconds, rasters } = timing;
  const reading =
    seconds === null
      ? `the whole of its date, from 00:00 on the raster's clock (${option("rasterShift")})`
      : `the ${durationText(1000 * seconds)} (${option("period")}) of which its time marks the ${marks} (${option("timeMarks")})`;
  const shift = shiftSeconds === 0 ? "" : `, moved by ${durationText(1000 * shiftSeconds)}`;
  const combination = combinationOf(series.unit);
  const { start = 0, end = 0 } = periodOf(stamp, timing) ?? {};
  const isRescaled = Math.abs(Math.log((end - start) / (steps.list[0].end - steps.list[0].start))) > 0.2;
  const values =
    typeof combination === "number"
      ? ` Its values are rates in ${series.unit}, and become the period's total.`
      : isRescaled
        ? ` Its steps are ${combination === "sum" ? "summed" : "averaged"} over the period.`
        : "";
  const slices = slicesText(raster, rasters.find((own) => own.name === name) as RasterTiming);
  return {
    code: "raster-times",
    message: `A reading is taken to cover ${reading}${shift}. The raster of ${quoted(name)} ${slices}.${values}`,
  };
}
