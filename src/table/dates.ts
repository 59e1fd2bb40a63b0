import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { nameWords } from "./names.js";
import { quoted } from "./table.js";

export type DateOrder = "dmy" | "mdy";

/** English, Portuguese, Spanish, French, German, Italian, Dutch and Norwegian; any start of three letters counts. */
const MONTH_NAMES = [
  "january janeiro enero janvier januari gennaio",
  "february fevereiro febrero fevrier februari febbraio",
  "march marco marzo mars maerz mrz maart",
  "april abril avril aprile",
  "may maio mayo maggio mei",
  "june junho junio juin juni giugno",
  "july julho julio juillet juli luglio",
  "augustus agosto aout",
  "september setembro septiembre septembre settembre",
  "october outubro octubre octobre oktober ottobre",
  "november novembro noviembre novembre",
  "december dezembro diciembre decembre dezember desember dicembre",
].map((names) => names.split(" "));

/** 1 to 12, or 0 if the word is no month's name. */
export function monthNumber(word: string): number {
  return word.length < 3 ? 0 : MONTH_NAMES.findIndex((names) => names.some((name) => name.startsWith(word))) + 1;
}

/** Null unless the calendar has that day. Without a day, the month alone. */
export function isoDate(year: number, month: number, day?: number): string | null {
  if (!(Number.isInteger(year + month) && year >= 1600 && year <= 2400 && month >= 1 && month <= 12)) return null;
  const start = `${year}-${String(month).padStart(2, "0")}`;
  if (day === undefined) return start;
  const exists = day >= 1 && (day <= 28 || day <= new Date(Date.UTC(year, month, 0)).getUTCDate());
  return exists ? `${start}-${String(day).padStart(2, "0")}` : null;
}

function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length === 2 ? year + (year < 50 ? 2000 : 1900) : year;
}

/** Spreadsheets count days from 30 December 1899; five digits cover 1927 to 2173. Other texts pass through. */
export function fromSerialDay(text: string): string {
  const serial = /^([1-9]\d{4})(?:[.,]0+)?$/.exec(text);
  return serial ? new Date(Date.UTC(1899, 11, 30 + Number(serial[1]))).toISOString().slice(0, 10) : text;
}

/** A text's date if days come first and if months do. Most spellings give the same for both. */
interface Spelling {
  dmy: string | null;
  mdy: string | null;
  time: string;
}

function dateWithMonthName(text: string): string | null {
  const parts = nameWords(text.replace(/(\d)(?:st|nd|rd|th)\b/i, "$1").replace(/\d+/g, " $& "));
  const words = parts.filter(
    (part) => !/^(?:\d+|de|of|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?)$/.test(part),
  );
  const [a, b, ...more] = parts.filter((part) => /^\d+$/.test(part));
  if (words.length !== 1 || a === undefined || more.length > 0) return null;
  const month = monthNumber(words[0]);
  // "Jan-05" may be a day or a year.
  if (b === undefined) return Number(a) > 31 ? isoDate(fullYear(a), month) : null;
  return a.length === 4 ? isoDate(Number(a), month, Number(b)) : isoDate(fullYear(b), month, Number(a));
}

const TIME = /[T ]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;

function timeOfDay(match: RegExpExecArray | null): string {
  if (!match) return "T00:00";
  const [, hours, minutes, seconds = "00", half, zone = ""] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const offset = /[1-9]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}` : "";
  return `T${String(hour).padStart(2, "0")}:${minutes}${seconds === "00" ? "" : `:${seconds}`}${offset}`;
}

/** Null if the text is no date. */
export function spellingOf(written: string): Spelling | null {
  if (written.length > 40 || !/\d\d/.test(written)) return null;
  const clock = TIME.exec(written);
  // R puts an X before a name that starts with a digit.
  const text = written.slice(0, clock?.index).replace(/^X(?=\d)/, "");
  const both = (dmy: string | null, mdy = dmy): Spelling | null =>
    dmy || mdy ? { dmy, mdy, time: timeOfDay(clock) } : null;
  const yearFirst = /^(\d{4})[-/._ ](\d{1,2})(?:[-/._ ](\d{1,2}))?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (yearFirst)
    return both(isoDate(Number(yearFirst[1]), Number(yearFirst[2]), yearFirst[3] ? Number(yearFirst[3]) : undefined));
  const monthAndYear = /^(\d{1,2})[-/.](\d{4})$/.exec(text);
  if (monthAndYear) return both(isoDate(Number(monthAndYear[2]), Number(monthAndYear[1])));
  const yearLast = /^(\d{1,2})([-/._ ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/.exec(text);
  if (!yearLast) return /\p{L}{3}/u.test(text) ? both(dateWithMonthName(text)) : null;
  const [first, second, year] = [Number(yearLast[1]), Number(yearLast[3]), fullYear(yearLast[4])];
  const dayFirst = isoDate(year, second, first);
  // Those who write dots put the day first, unless R made the dots.
  return both(
    dayFirst,
    yearLast[2] === "." && dayFirst && !written.startsWith("X") ? dayFirst : isoDate(year, first, second),
  );
}

function settleOrder(texts: readonly string[], spellings: (Spelling | null)[], place: string): DateOrder {
  const dayFirst = spellings.findIndex((spelling) => spelling?.mdy === null);
  const monthFirst = spellings.findIndex((spelling) => spelling?.dmy === null);
  if (dayFirst >= 0 && monthFirst >= 0) {
    throw new AnisofieldError(
      "ambiguous-date",
      `In ${place}, ${quoted(texts[dayFirst])} puts the day first but ${quoted(texts[monthFirst])} the month. Write the dates as year-month-day.`,
    );
  }
  const open = spellings.findIndex((spelling) => spelling && spelling.dmy !== spelling.mdy);
  if (dayFirst >= 0 || monthFirst >= 0 || open < 0) return monthFirst >= 0 ? "mdy" : "dmy";
  throw new AnisofieldError(
    "ambiguous-date",
    `${quoted(texts[open])} in ${place} could be ${spellings[open]?.dmy} or ${spellings[open]?.mdy}, and no other date shows whether the day or the month comes first. Give ${option("dateOrder", "dmy")} or ${option("dateOrder", "mdy")}, or write the dates as year-month-day.`,
  );
}

/** ISO dates, null for other texts. One order of day and month serves all. By default, times are kept only where they part a day. */
export function isoDates(
  texts: readonly string[],
  place: string,
  given?: DateOrder,
  withTimes?: boolean,
): (string | null)[] {
  if (areSeasons(texts.filter(Boolean))) return texts.map(() => null);
  const spellings = texts.map(spellingOf);
  const order = given ?? settleOrder(texts, spellings, place);
  const timeOf = new Map<string, string>();
  let timesMatter = false;
  const dates = spellings.map((spelling, index) => {
    if (!spelling) return null;
    const date = spelling[order];
    if (date === null) {
      throw new AnisofieldError(
        "invalid-date",
        `${quoted(texts[index])} in ${place} is no date under ${option("dateOrder", order)}.`,
      );
    }
    timesMatter ||= (timeOf.get(date) ?? spelling.time) !== spelling.time;
    timeOf.set(date, spelling.time);
    return date;
  });
  return (withTimes ?? timesMatter) ? dates.map((date, index) => date && date + spellings[index]?.time) : dates;
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d)?([+-]\d\d:\d\d)?$/;

/** Whether a label is one that `isoDates` gives. */
export function isIsoDate(label: string): boolean {
  const spelling = /^\d{4}-\d\d/.test(label) ? spellingOf(label) : null;
  return spelling !== null && (label === spelling.dmy || label === spelling.dmy + spelling.time);
}

/** Labels such as 2005-06 and 2006/07 are years that straddle New Year, and not months, if all are like that. */
export function areSeasons(labels: readonly string[]): boolean {
  const isSeason = (label: string): boolean => {
    const [, year, next] = /^(\d{4})[-/](\d\d)$/.exec(label) ?? [];
    return (Number(year) + 1) % 100 === Number(next);
  };
  return labels.length > 1 && labels.every(isSeason);
}

export function hasTime(label: string): boolean {
  return ISO_TIME.test(label);
}

/** An ISO time with an offset, moved to UTC so that texts sort by instant. Other labels pass through. */
export function inUtc(label: string): string {
  const instant = ISO_TIME.exec(label)?.[1] ? Date.parse(label) : Number.NaN;
  return Number.isNaN(instant) ? label : new Date(instant).toISOString().slice(0, 19);
}

/** The label that a text stands for: itself, or a date among the labels in another spelling that leaves no doubt. */
export function labelFor(text: string, labels: readonly string[]): string {
  const spelling = labels.includes(text) ? null : spellingOf(text);
  if (!spelling || (spelling.dmy && spelling.mdy && spelling.dmy !== spelling.mdy)) return text;
  const date = spelling.dmy ?? spelling.mdy;
  return labels.find((label) => label === date || label === date + spelling.time) ?? text;
}

/** Whether a column's name says that it holds the time of a reading. */
export function isDateName(name: string): boolean {
  const words = nameWords(name);
  const dated =
    /^(?:dat[aeo]|datum|fecha|yyyymmdd|aaaammjj|datetime|timestamp|time|day|dia|month|mes|monat|year|ano|jahr|period)$/;
  return (
    words.length <= 3 &&
    words.some((word) => dated.test(word)) &&
    words.every((word) => dated.test(word) || /^(?:obs|mess|utc|local|medicao)/.test(word))
  );
}
