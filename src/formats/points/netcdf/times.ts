// CF's times count a unit from a date, in one of several calendars.
import { quoted } from "../../../table/table.js";
import { refuseLayer } from "../layer.js";

const UNITS =
  /^(\w+) since (-?\d{1,4})(?:-(\d\d?))?(?:-(\d\d?))?(?:[T ]+(\d\d?)(?::(\d\d?))?(?::([\d.]+))?)? *(?:Z|UTC|GMT|([+-]?)(\d\d?):?(\d\d)?)?$/i;
const SECONDS_PER_DAY = 86_400;
const UNIT_SECONDS: [RegExp, number][] = [
  [/^(?:days?|d)$/i, SECONDS_PER_DAY],
  [/^(?:hours?|hrs?|h)$/i, 3600],
  [/^(?:minutes?|mins?)$/i, 60],
  [/^(?:seconds?|secs?|s)$/i, 1],
  [/^(?:milliseconds?|msecs?|ms)$/i, 1e-3],
  [/^(?:microseconds?|us)$/i, 1e-6],
  [/^(?:nanoseconds?|ns)$/i, 1e-9],
];

type CalendarDate = [year: number, month: number, day: number];

/** Days from some origin to a date, and back. */
interface Calendar {
  dayOf(date: CalendarDate): number;
  dateOf(day: number): CalendarDate;
}

const PROLEPTIC: Calendar = {
  dayOf: ([year, month, day]) => new Date(0).setUTCFullYear(year, month - 1, day) / (1000 * SECONDS_PER_DAY),
  dateOf(day) {
    const date = new Date(1000 * SECONDS_PER_DAY * day);
    return [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  },
};

/** Dates before the reform of October 1582 are Julian. No reading is that old, but origins such as 1-1-1 are. */
const STANDARD: Calendar = {
  ...PROLEPTIC,
  dayOf([year, month, day]) {
    const centuries = Math.floor((month < 3 ? year - 1 : year) / 100);
    const isJulian = 10_000 * year + 100 * month + day < 15_821_015;
    return PROLEPTIC.dayOf([year, month, day]) + (isJulian ? centuries - Math.floor(centuries / 4) - 2 : 0);
  },
};

/** A climate model's calendar, in which all years are alike. */
function uniform(months: number[]): Calendar {
  const before = (month: number): number => months.slice(0, month).reduce((days, length) => days + length, 0);
  const days = before(12);
  return {
    dayOf: ([year, month, day]) => days * year + before(month - 1) + day - 1,
    dateOf(day) {
      const year = Math.floor(day / days);
      const month = months.findLastIndex((_, m) => before(m) <= day - days * year);
      return [year, month + 1, day - days * year - before(month) + 1];
    },
  };
}

function calendarNamed(name: string): Calendar | null {
  const withFebruary = (days: number): Calendar => uniform([31, days, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
  if (/^(?:standard|gregorian|utc|)$/i.test(name)) return STANDARD;
  if (/^proleptic_gregorian$/i.test(name)) return PROLEPTIC;
  if (/^(?:no_?leap|365_day)$/i.test(name)) return withFebruary(28);
  if (/^(?:all_leap|366_day)$/i.test(name)) return withFebruary(29);
  return /^360_day$/i.test(name) ? uniform(Array(12).fill(30)) : null;
}

const padded = (value: number, digits = 2): string => String(value).padStart(digits, "0");

/** Spells a count as an ISO date, with the time to the second unless it is midnight, in the zone of the origin. */
export function timeDecoder(units: string, calendarName: string, fileName: string): (count: number) => string {
  const refuse = (): never =>
    refuseLayer(
      `${fileName} counts time in ${quoted(units)}${calendarName && `, in the calendar ${quoted(calendarName)}`}, which is not read. Convert it to days since a date of the standard calendar, as with cdo settunits,days.`,
    );
  const [, unit, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, sign, zoneHours = 0, zoneMinutes = 0] =
    UNITS.exec(units) ?? refuse();
  const calendar = calendarNamed(calendarName) ?? refuse();
  const zone =
    Number(zoneHours) + Number(zoneMinutes) > 0
      ? `${sign || "+"}${padded(Number(zoneHours))}:${padded(Number(zoneMinutes))}`
      : "";
  const months = /^months?$/i.test(unit) ? 1 : /^years?$/i.test(unit) ? 12 : 0;
  const unitSeconds = months > 0 ? 0 : (UNIT_SECONDS.find(([pattern]) => pattern.test(unit))?.[1] ?? refuse());
  return (count) => {
    // A month has no fixed length, so months are counted on the calendar. 0.5 is a time within the first.
    const index = 12 * Number(year) + Number(month) - 1 + Math.floor(count * months);
    const start = calendar.dayOf([
      Math.floor(index / 12),
      (((index % 12) + 12) % 12) + 1,
      months > 0 ? Math.min(28, Number(day)) : Number(day),
    ]);
    const seconds = Math.round(3600 * Number(hour) + 60 * Number(minute) + Number(second) + count * unitSeconds);
    const days = Math.floor(seconds / SECONDS_PER_DAY);
    const [y, m, d] = calendar.dateOf(start + days);
    if (!(y >= 0 && y <= 9999)) throw new Error(`the time ${count} lies outside the calendar`);
    const clock = new Date(1000 * (seconds - days * SECONDS_PER_DAY)).toISOString().slice(10, 19);
    return `${padded(y, 4)}-${padded(m)}-${padded(d)}${clock === "T00:00:00" && !zone ? "" : clock + zone}`;
  };
}
