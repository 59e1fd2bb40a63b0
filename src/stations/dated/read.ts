// A dated raster's values over one period, in the window that some places need.
import { checkpoint, type RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import type { Frame } from "../../geo/frame.js";
import type { Raster } from "../../geo/grid.js";
import {
  cropped,
  type RasterSeries,
  type SliceTime,
  type Timing,
  type Window,
  wholeWindow,
  windowGrid,
} from "../../geo/raster-series.js";
import { refuseLargeRaster } from "../../geo/raster-size.js";
import { rasterSampler, windowAround } from "../../geo/sample.js";
import { stampIn, timeOf } from "../../table/periods.js";
import { quoted } from "../../table/table.js";
import { selectPoints } from "../locate.js";
import { contributionsTo, LEAST_SHARE, shareOf } from "./steps.js";
import type { DatedRaster } from "./timing.js";

/** Rasters as they are given: each is one map, or has a band or a slice for each date. */
export type GivenRasters = Record<string, Raster | RasterSeries>;

/** The times in some names, if each holds one and no two are alike. */
export function timesInNames(names: readonly string[]): SliceTime[] | null {
  const stamps = names.map(stampIn);
  if (stamps.includes(null) || new Set(stamps).size < stamps.length) return null;
  return stamps.map((stamp) => timeOf(stamp as string) as SliceTime);
}

/** Whether bands of these names may be one quantity at many times: they have dates, or only numbers. */
export function mayBeDated(names: readonly string[]): boolean {
  return names.length > 1 && (timesInNames(names) !== null || names.every((name) => /^\D*\d+$/.test(name)));
}

/** Null for a raster that is one map. */
export function asSeries(given: Raster | RasterSeries): RasterSeries | null {
  if (typeof (given as RasterSeries)?.read === "function") return given as RasterSeries;
  const { grid, bands } = (given ?? {}) as Raster;
  const names = Array.isArray(bands) ? bands.map(({ name }) => String(name)) : [];
  if (!mayBeDated(names)) return null;
  const read: RasterSeries["read"] = async (slice, window) => {
    const { values } = bands[slice];
    return cropped(Array.isArray(values) ? Float64Array.from(values) : values, wholeWindow(grid), window);
  };
  return { grid, count: bands.length, times: timesInNames(names), unit: bands[0].unit, read };
}

/** What stands in for a series that cannot be matched with dates. A background of the wrong date is worse than none. */
export async function firstSlice(
  name: string,
  series: RasterSeries,
  isBackground: boolean,
): Promise<{ raster: Raster; note: Warning }> {
  const { grid, count, times } = series;
  const has = `The raster of ${quoted(name)} has ${count} bands`;
  const choose = `one with ${option("rasterBand", { [name]: 1 })}`;
  if (isBackground) {
    const message = times
      ? `${has} for different times, and the readings have no one date to match them with. Add a column "date", name the file of one date, or choose ${choose}.`
      : `${has} without dates, which are not as many as the readings' dates. Give the first band's date with ${option("rasterStart")}, or choose ${choose}.`;
    throw new AnisofieldError("undated-raster", message);
  }
  refuseLargeRaster(`The raster of ${quoted(name)}`, grid.columns, grid.rows, 1);
  const raster = { grid, bands: [{ name: "band1", values: await series.read(0, wholeWindow(grid)) }] };
  return {
    raster,
    note: {
      code: "several-bands",
      message: `${has}, and only the first is used, whatever the date. Choose ${choose}.`,
    },
  };
}

export interface PeriodReading {
  raster: DatedRaster;
  timing: Timing;
  /** Further values of a slice that are no data. */
  isVoid?: (value: number) => boolean;
}

/** A cell that lacks some of the period's steps follows the same rule as a period that does. */
export async function rasterOver(
  stamp: string,
  window: Window,
  { raster, timing, isVoid }: PeriodReading,
): Promise<Raster> {
  const { name, series, steps } = raster;
  refuseLargeRaster(`The part of the raster of ${quoted(name)} that is needed`, window.columns, window.rows, 1);
  const contributions = contributionsTo(stamp, steps, timing, series.unit);
  const totals = new Float64Array(window.columns * window.rows);
  const shares = new Float64Array(totals.length);
  for (const { slice, weight, share } of shareOf(contributions) >= LEAST_SHARE ? contributions : []) {
    const values = await series.read(slice, window);
    for (let cell = 0; cell < totals.length; cell++) {
      if (Number.isNaN(values[cell]) || isVoid?.(values[cell])) continue;
      totals[cell] += weight * values[cell];
      shares[cell] += share;
    }
  }
  for (let cell = 0; cell < totals.length; cell++)
    totals[cell] = shares[cell] > LEAST_SHARE - 1e-6 ? totals[cell] / shares[cell] : Number.NaN;
  return { grid: windowGrid(series.grid, window), bands: [{ name, values: totals }] };
}

/** The raster at each point, over the period that its row is for. Null if no point lies on the raster. */
export async function sampleByDate(
  reading: PeriodReading & { nearest?: boolean },
  { frame, inputPoints }: { frame: Frame; inputPoints: Float64Array },
  dates: { name: string; rows: Int32Array }[],
  run: RunOptions,
): Promise<Float64Array | null> {
  const window = await windowAround(reading.raster.series.grid, frame, inputPoints);
  if (!window) return null;
  const values = new Float64Array(inputPoints.length / 2).fill(Number.NaN);
  for (const [done, { name: stamp, rows }] of dates.entries()) {
    if (rows.length === 0) continue;
    await checkpoint(run, { stage: "Reading the rasters", done, total: dates.length });
    const sample = await rasterSampler(await rasterOver(stamp, window, reading), frame, { nearest: reading.nearest });
    for (const [k, value] of sample(selectPoints(inputPoints, rows)).entries()) values[rows[k]] = value;
  }
  return values;
}

/** Names the dates that a raster lacks, wholly or in part. */
export function coverageNotes({ name, steps }: DatedRaster, timing: Timing, stamps: readonly string[]): Warning[] {
  const shares = stamps.map((stamp) => shareOf(contributionsTo(stamp, steps, timing)));
  const missing = stamps.filter((_, k) => shares[k] < LEAST_SHARE);
  const partial = stamps.filter((_, k) => shares[k] >= LEAST_SHARE && shares[k] < 1);
  const [from, to] = [steps.list[0].start, steps.list[steps.list.length - 1].end].map((time) =>
    new Date(time).toISOString().slice(0, 16),
  );
  const named = (some: string[]): string => `${countOf(some.length, "date")} (${listSome(some)})`;
  const notes = [
    missing.length > 0 && {
      code: "missing-raster",
      message: `There is no raster of ${quoted(name)} for ${named(missing)}: its steps fill under ${100 * LEAST_SHARE}% of the period. They run from ${from} to ${to}.`,
    },
    partial.length > 0 && {
      code: "partial-raster",
      message: `The raster of ${quoted(name)} lacks some steps of ${named(partial)}. The others are scaled up to the whole period.`,
    },
  ];
  return notes.filter((note) => note !== false);
}
