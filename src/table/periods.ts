// The stretches of time that dates and times stand for, in milliseconds since 1970. A time without a zone counts as UTC.
import type { SliceTime, Timing } from "../geo/raster-series.js";
import { isoDate } from "./dates.js";

export interface Period {
  start: number;
  end: number;
}

export const HOUR = 3_600_000;
export const DAY: number = 24 * HOUR;

const STAMP = /^(\d{4})(?:-(\d\d))?(?:-(\d\d))?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const DATE_IN_NAME =
  /(?<!\d)((?:1[6-9]|2[0-3])\d\d)[-_./]?(\d\d)(?:[-_./]?(\d\d)(?:[-_.T ]?(\d\d)(?:[-_.:h]?(\d\d)(?:[-_.:]?\d\d)?)?)?)?(?!\d)/g;
const UNITS: [name: string, milliseconds: number, spellings: RegExp][] = [
  ["day", DAY, /^d(?:ays?)?$/i],
  ["hour", HOUR, /^h(?:ours?|rs?)?$/i],
  ["minute", 60_000, /^min(?:ute)?s?$/i],
  ["second", 1000, /^s(?:ec|econds?)?$/i],
];

/** An ISO year, month or day has an end, and a time of day has none. Null for any other text. */
export function timeOf(stamp: string): SliceTime | null {
  const [, year, month, day, clock, zone = "Z"] = STAMP.exec(stamp) ?? [];
  const date = isoDate(Number(year), Number(month ?? 1), Number(day ?? 1));
  const time = date === null ? Number.NaN : Date.parse(`${date}T${clock ?? "00:00"}${zone}`);
  if (Number.isNaN(time)) return null;
  if (clock) return { time };
  return { time, end: day ? time + DAY : monthsLater(time, month ? 1 : 12) };
}

export function monthsLater(time: number, months: number): number {
  const date = new Date(time);
  return date.setUTCMonth(date.getUTCMonth() + months);
}

/** The fullest date in the name of a file or a band, such as X1983.06.18 or radar_202108230850, as an ISO stamp. */
export function stampIn(name: string): string | null {
  // A folder's year or month would otherwise run into the date that follows it.
  const matches = [name, name.split(/[\\/]/).at(-1) as string].flatMap((text) => [...text.matchAll(DATE_IN_NAME)]);
  const stamps = matches.map(
    ([, year, month, day, hour, minute = "00"]) =>
      `${year}-${month}${day ? `-${day}` : ""}${hour ? `T${hour}:${minute}` : ""}`,
  );
  return (
    stamps
      .filter(timeOf)
      .sort((a, b) => a.length - b.length)
      .at(-1) ?? null
  );
}

/** The least gap between different times. Infinity if there is only one. */
export function leastStep(times: readonly number[]): number {
  const sorted = Float64Array.from(times).sort();
  return sorted.reduce(
    (least, time, k) => (time > sorted[k - 1] ? Math.min(least, time - sorted[k - 1]) : least),
    Infinity,
  );
}

/** In milliseconds, from text such as "1h" or "-30 min". NaN for any other. */
export function durationOf(text: string): number {
  const [, count, unit = ""] = /^([+-]?\d+(?:\.\d+)?) ?([a-z]+)$/i.exec(String(text).trim()) ?? [];
  return Math.round(Number(count) * (UNITS.find(([, , spellings]) => spellings.test(unit))?.[1] ?? Number.NaN));
}

/** "5 minutes". */
export function durationText(milliseconds: number): string {
  const [name, size] = UNITS.find(([, size]) => milliseconds % size === 0) ?? UNITS[3];
  return `${milliseconds / size} ${name}${Math.abs(milliseconds) === size ? "" : "s"}`;
}

/** A reading's period, on its own clock. Null if the stamp is no date, or is a time whose period has no known length. */
export function periodOf(stamp: string, { seconds, marks }: Pick<Timing, "seconds" | "marks">): Period | null {
  const own = timeOf(stamp);
  if (!own || seconds === null) return own?.end === undefined ? null : { start: own.time, end: own.end };
  const start = marks === "start" ? own.time : (own.end ?? own.time) - 1000 * seconds;
  return { start, end: start + 1000 * seconds };
}

export function stampOf({ stamps }: Pick<Timing, "stamps">, name: string): string {
  return stamps.find(([own]) => own === name)?.[1] ?? name;
}
