// Which slices of a raster make up a reading's period, and with what weights.
import type { RasterSeries, SliceTime, Timing } from "../../geo/raster-series.js";
import { DAY, HOUR, leastStep, monthsLater, type Period, periodOf, timeOf } from "../../table/periods.js";

export type RasterTiming = Timing["rasters"][number];

interface Step extends Period {
  slice: number;
}

export interface Steps {
  /** In order of time. */
  list: Step[];
  /** Whether they are whole days, months or years, which are matched with a reading's date whatever its time of day. */
  byDate: boolean;
}

/** A slice's part in a period: the factor on its values, and the share of the period that it fills. */
export interface Contribution {
  slice: number;
  weight: number;
  share: number;
}

/** Radar drops a scan now and then. A period that is this complete is scaled up to the whole. */
export const LEAST_SHARE = 0.8;

const DEPTH = /^(?:mm|kg ?m-2|kg\/m2)/;
const PER: [RegExp, number][] = [
  [/^(?:\/| per )(?:s|sec|second)$|^ ?s-1$/, 1000],
  [/^(?:\/| per )(?:h|hr|hour)$|^ ?(?:h|hr|hour)-1$/, HOUR],
  [/^(?:\/| per )(?:d|day)$|^ ?(?:d|day)-1$/, DAY],
];

/** How steps combine: amounts are summed and other quantities averaged. A rate gives its unit of time, in milliseconds. */
export function combinationOf(unit = ""): "sum" | "mean" | number {
  const plain = unit
    .trim()
    .toLowerCase()
    .replace(/\*\*|\^/g, "")
    .replace(/[.*]/g, " ");
  if (!DEPTH.test(plain)) return /^(?:|1|c?m|in|inch(?:es)?|millimet(?:re|er)s?)$/.test(plain) ? "sum" : "mean";
  return PER.find(([pattern]) => pattern.test(plain.replace(DEPTH, "")))?.[1] ?? "sum";
}

/** The times of slices that have none: one for each of the readings' periods, from the first. */
function countedTimes(count: number, first: string, timing: Pick<Timing, "seconds" | "marks">): SliceTime[] {
  const period = periodOf(first, timing);
  if (!period) return [];
  const length = period.end - period.start;
  const months = timing.seconds === null && length > DAY ? Math.round(length / (30.4 * DAY)) : 0;
  const at = (k: number): number => (months > 0 ? monthsLater(period.start, k * months) : period.start + k * length);
  return Array.from({ length: count }, (_, k) => ({ time: at(k), end: at(k + 1) }));
}

function calendarUnitOf(times: number[], step: number, readingLength: number): "day" | "month" | "year" {
  if (step >= 365 * DAY && readingLength >= 365 * DAY) return "year";
  const span = times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b));
  const isMonthly = readingLength >= 28 * DAY || (times.length > 2 && span <= 31 * DAY * (times.length - 1));
  return step >= 28 * DAY && isMonthly ? "month" : "day";
}

/** `readingLength` is that of the readings' periods, which a lone slice is taken to share. */
export function stepsOf(series: RasterSeries, own: RasterTiming, timing: Timing, readingLength: number): Steps {
  const slices = own.first === undefined ? (series.times ?? []) : countedTimes(series.count, own.first, timing);
  const times = slices.map(({ time }) => time);
  const step = times.length > 1 ? leastStep(times) : readingLength;
  const letters =
    step >= DAY && times.length > 0 && { day: 10, month: 7, year: 4 }[calendarUnitOf(times, step, readingLength)];
  const list = slices.map(({ time, end }, slice): Step => {
    if (end !== undefined) return { slice, start: time, end };
    const whole = letters && timeOf(new Date(time).toISOString().slice(0, letters));
    if (whole) return { slice, start: whole.time, end: whole.end as number };
    return own.marks === "start" ? { slice, start: time, end: time + step } : { slice, start: time - step, end: time };
  });
  list.sort((a, b) => a.start - b.start || a.slice - b.slice);
  // Files that overlap hold some steps twice.
  const distinct = list.filter(({ start }, k) => start !== list[k - 1]?.start);
  return { list: distinct, byDate: distinct.every(({ start, end }) => start % DAY === 0 && end % DAY === 0) };
}

function wantedPeriod(stamp: string, { byDate }: Steps, timing: Timing): Period | null {
  const isOneDay = byDate && timing.seconds === DAY / 1000;
  const period = isOneDay ? periodOf(stamp.slice(0, 10), { ...timing, seconds: null }) : periodOf(stamp, timing);
  const shift = 1000 * timing.shiftSeconds;
  return period && { start: period.start + shift, end: period.end + shift };
}

/** The slices of a reading's period. Their shares add up to 1 if it is complete. */
export function contributionsTo(stamp: string, steps: Steps, timing: Timing, unit?: string): Contribution[] {
  const period = wantedPeriod(stamp, steps, timing);
  if (!period) return [];
  const { list } = steps;
  let [first, past] = [0, list.length];
  while (first < past) {
    const middle = (first + past) >> 1;
    if (list[middle].end <= period.start) first = middle + 1;
    else past = middle;
  }
  const length = period.end - period.start;
  const combination = combinationOf(unit);
  const found: Contribution[] = [];
  for (let k = first; k < list.length && list[k].start < period.end; k++) {
    const { slice, start, end } = list[k];
    const overlap = Math.min(end, period.end) - Math.max(start, period.start);
    const divisor = combination === "sum" ? end - start : combination === "mean" ? length : combination;
    // A step as long as the period stands for it, though it starts some hours apart: a blend of two would blur both.
    if (end - start === length && 2 * overlap >= length) return [{ slice, weight: length / divisor, share: 1 }];
    found.push({ slice, weight: overlap / divisor, share: overlap / length });
  }
  return found;
}

export function shareOf(contributions: readonly Contribution[]): number {
  return Math.round(1e6 * contributions.reduce((total, { share }) => total + share, 0)) / 1e6;
}
