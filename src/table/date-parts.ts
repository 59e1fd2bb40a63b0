import { AnisofieldError } from "../base/errors.js";
import { ColumnBuilder, writtenText } from "./column.js";
import { type DateOrder, isDateName, isoDate, monthNumber } from "./dates.js";
import { groupLabels } from "./groups.js";
import { findName, nameKey, nameWords } from "./names.js";
import { rowPlace, type Table } from "./table.js";

const PART_NAMES = {
  year: /^(?:year|yr|yy|yyyy|ano|jahr|jaar|annee|anno|ar)$/,
  month: /^(?:month|mon|mo|mm|mes|mese|monat|maand|mois|maned)$/,
  day: /^(?:day|dy|dd|da|dia|tag|dag|jour|giorno|dayofmonth)$/,
  dayOfYear: /^(?:doy|yday|jday|dayofyear|julianday)$/,
  hour: /^(?:hour|hr|hh|hhmm|time|hora|stunde|heure|ora|uur)$/,
  minute: /^(?:minute|minuto|mi|mn)$/,
};

/** The column that holds one part of a date, or −1. */
export function partColumn(table: Table, part: keyof typeof PART_NAMES): number {
  const keyOf = (name: string): string => nameWords(name).join("");
  return table.names.findIndex((name) => PART_NAMES[part].test(keyOf(name).replace(/^(?:local|obs)|utc$/, "")));
}

/** 1 to 12 from a month's number or name. */
export function readMonth(text: string): number {
  return monthNumber(nameWords(text).join("")) || Number(text);
}

function wholeDateColumn(table: Table): number {
  return table.names.findIndex((name) => isDateName(name) && /dat|fecha|mmdd/i.test(name));
}

/** The name of the column that the table's parts of a date would make: "date", or "datetime" with the hour. */
export function composedName(table: Table, varies: (column: number) => boolean): string | null {
  const has = (part: keyof typeof PART_NAMES): boolean => partColumn(table, part) >= 0;
  const inParts = has("year") && (has("month") || has("dayOfYear"));
  const whole = wholeDateColumn(table) >= 0;
  const name = has("hour") && varies(partColumn(table, "hour")) && (inParts || whole) ? "datetime" : "date";
  return (name === "datetime" || (inParts && !whole)) && findName(table.names, name) < 0 ? name : null;
}

/** Each row's day or month; "" where its cells are empty, and null where they make no date. */
function dayReader(table: Table, dateOrder: DateOrder | undefined): (row: number) => string | null {
  const whole = wholeDateColumn(table);
  if (whole >= 0) {
    const { names, index } = groupLabels(table, whole, dateOrder);
    return (row) => names[index[row]] ?? "";
  }
  const parts = (["year", "month", "day", "dayOfYear"] as const).map((part) => table.columns[partColumn(table, part)]);
  return (row) => {
    const [y, month, day, dayOfYear] = parts.map((column) => column && writtenText(column, row));
    if (!/\d/.test(`${y}${month}${day}`)) return "";
    const year = Number(y) + (y.length !== 2 ? 0 : Number(y) < 50 ? 2000 : 1900);
    if (month !== undefined && (day ?? dayOfYear) === undefined) return isoDate(year, readMonth(month));
    if (month !== undefined && day !== undefined)
      return /^\d+(?:\.0+)?$/.test(day) ? isoDate(year, readMonth(month), Number(day)) : null;
    const date = new Date(Date.UTC(year, 0, Number(dayOfYear)));
    return date.getUTCFullYear() === year ? isoDate(year, date.getUTCMonth() + 1, date.getUTCDate()) : null;
  };
}

/** "T06:30" from 6, 0630, 6:30 or "0630 UTC"; null for other text. */
function clockOf(hour: string, minute: string): string | null {
  const [, hours, minutes = minute, seconds = ""] = /^(\d\d??)(?::?(\d\d)(:\d\d)?)? ?(?:UTC|Z)?$/.exec(hour) ?? [];
  const isTime = Number(hours) <= 24 && /^[0-5]?\d$/.test(minutes);
  return isTime ? `T${hours.padStart(2, "0")}:${minutes.padStart(2, "0")}${seconds}` : null;
}

/** Adds the column "date" or "datetime", if that is wanted and the table has only its parts. */
export function withComposedDate(table: Table, wanted: string | undefined, dateOrder?: DateOrder): Table {
  const name = nameKey(String(wanted));
  if (composedName(table, () => name === "datetime") !== name) return table;
  const dayOf = dayReader(table, dateOrder);
  const [hour, minute] = (["hour", "minute"] as const).map((part) => table.columns[partColumn(table, part)]);
  const dates = new ColumnBuilder(table.rowCount);
  for (let row = 0; row < table.rowCount; row++) {
    const day = dayOf(row);
    const clock =
      name === "date" || !day ? "" : clockOf(writtenText(hour, row), minute ? writtenText(minute, row) : "0");
    if (day === null || clock === null) {
      throw new AnisofieldError(
        "invalid-date",
        `The parts of the ${name} at ${rowPlace(table, row)} make none that the calendar has. Correct them, or remove the row.`,
      );
    }
    dates.setText(row, day + clock);
  }
  return { ...table, names: [...table.names, name], columns: [...table.columns, dates.finish(table.rowCount)] };
}
