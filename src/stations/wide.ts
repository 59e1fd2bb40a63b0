import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { BLANK, ColumnBuilder, TEXT, writtenText } from "../table/column.js";
import { partColumn, readMonth } from "../table/date-parts.js";
import { isDateName, isoDate, isoDates, monthNumber, spellingOf } from "../table/dates.js";
import { settleDecimalMarks, sharedMark } from "../table/decimal-mark.js";
import { groupLabels } from "../table/groups.js";
import { findName, nameKey, nameWords } from "../table/names.js";
import { checkTableSize, listNames, quoted, rowPlace, selectRows, type Table } from "../table/table.js";
import type { ArrangeOptions } from "./options.js";

/** Columns whose names are whole dates, days of a month, or months of a year. */
interface TimeColumns {
  kind: "dates" | "days" | "months";
  columns: number[];
  /** The dates' texts, or the days' or months' numbers. */
  labels: string[];
}

/** The largest set of names that differ only in the part that `split` finds, such as rain_01, rain_02. */
function largestFamily(
  names: readonly string[],
  split: (name: string) => [family: string, label: string] | null,
): Omit<TimeColumns, "kind"> {
  const families = new Map<string, Omit<TimeColumns, "kind">>();
  names.forEach((name, column) => {
    const parts = split(name);
    if (!parts) return;
    const family = families.get(parts[0]) ?? { columns: [], labels: [] };
    family.columns.push(column);
    family.labels.push(parts[1]);
    families.set(parts[0], family);
  });
  return [...families.values()].reduce((a, b) => (b.columns.length > a.columns.length ? b : a), {
    columns: [],
    labels: [],
  });
}

function splitDate(name: string): [string, string] | null {
  if (spellingOf(name)) return ["", name];
  const [, prefix, rest] = /^(\D*)(.*)$/s.exec(name) ?? [];
  if (spellingOf(rest)) return [prefix, rest];
  const [, year, month] = /^((?:1[6-9]|2[0-3])\d\d)(0[1-9]|1[0-2])?$/.exec(rest) ?? [];
  return year ? [`${prefix} year`, month ? `${year}-${month}` : year] : null;
}

function splitDay(name: string): [string, string] | null {
  const match = /^(\D*)(0?[1-9]|[12]\d|3[01])$/.exec(name);
  return match && [match[1], match[2]];
}

function splitMonth(name: string): [string, string] | null {
  const words = nameWords(name);
  const position = words.findIndex(monthNumber);
  return position < 0 ? null : [words.filter((_, i) => i !== position).join(" "), String(monthNumber(words[position]))];
}

/** Null when the table is not wide. */
export function timeColumns(names: readonly string[]): TimeColumns | null {
  const dates = largestFamily(names, splitDate);
  const days = largestFamily(names, splitDay);
  const months = largestFamily(names, splitMonth);
  if (days.columns.length >= 28 && days.columns.length > dates.columns.length) return { kind: "days", ...days };
  if (months.columns.length >= 3 && months.columns.length > dates.columns.length) return { kind: "months", ...months };
  return dates.columns.length > 0 ? { kind: "dates", ...dates } : null;
}

/** For day columns: each row's "1981-01", from year and month columns or from a date, and the columns that gave it. */
function monthOfRows(
  table: Table,
  year: number,
  options: ArrangeOptions,
): { monthOf: (row: number) => string; used: number[] } {
  const month = partColumn(table, "month");
  if (year >= 0 && month >= 0) {
    const monthOf = (row: number): string => {
      const text = writtenText(table.columns[month], row);
      return isoDate(Number(writtenText(table.columns[year], row)), readMonth(text)) ?? "";
    };
    return { monthOf, used: [] };
  }
  const column = table.names.findIndex(
    (name, index) => isDateName(name) && spellingOf(writtenText(table.columns[index], 0)),
  );
  if (column < 0) {
    throw new AnisofieldError(
      "missing-column",
      `${option("wide")} found day columns but not their month. Add the columns "year" and "month", or one named "date" such as 1981-01.`,
    );
  }
  const { names, index } = groupLabels(table, column, options.dateOrder);
  return {
    monthOf: (row) => (spellingOf(names[index[row]] ?? "") ? names[index[row]].slice(0, 7) : ""),
    used: [column],
  };
}

/** Gives a row's dates, one for each time column and null where the calendar has none, and the columns that they replace. */
function datesOfRows(
  table: Table,
  time: TimeColumns,
  options: ArrangeOptions,
): { datesOf: (row: number) => (string | null)[]; used: number[] } {
  const year = partColumn(table, "year");
  const parts = time.labels.map(Number);
  if (time.kind === "dates") {
    const dates = isoDates(time.labels, "the header", options.dateOrder).map((date, i) => date ?? time.labels[i]);
    return { datesOf: () => dates, used: [] };
  }
  if (time.kind === "months" && year < 0) {
    const months = parts.map((month) => String(month).padStart(2, "0"));
    return { datesOf: () => months, used: [] };
  }
  const { monthOf, used } =
    time.kind === "days"
      ? monthOfRows(table, year, options)
      : { monthOf: (row: number): string => writtenText(table.columns[year], row), used: [] };
  const datesOf = (row: number): (string | null)[] => {
    const [y, m] = monthOf(row).split("-").map(Number);
    if (!isoDate(y, m ?? 1)) {
      throw new AnisofieldError(
        "invalid-date",
        `The year or month at ${rowPlace(table, row)} is missing or wrong. Correct it.`,
      );
    }
    return parts.map((part) => (time.kind === "days" ? isoDate(y, m, part) : isoDate(y, part)));
  };
  return { datesOf, used };
}

/** Columns with readings whose names are no dates, but begin like the dates' and have as many characters and digits, give or take one. */
function misdatedNote(table: Table, time: TimeColumns, kept: number[]): Warning[] {
  const digits = (name: string): number => name.replace(/\D/g, "").length;
  const prefixOf = (name: string): string => name.replace(/\d.*/s, "");
  const isLike = (name: string, date: string): boolean =>
    prefixOf(name) === prefixOf(date) &&
    Math.abs(name.length - date.length) <= 1 &&
    Math.abs(digits(name) - digits(date)) <= 1;
  const misdated = kept.filter((column) => {
    const name = table.names[column];
    if (time.kind !== "dates" || digits(name) < 4 || splitDate(name)) return false;
    return (
      time.columns.some((other) => isLike(name, table.names[other])) &&
      table.columns[column].forms.some((form) => form !== BLANK && form !== TEXT)
    );
  });
  if (misdated.length === 0) return [];
  const names = listNames(misdated.map((column) => table.names[column]));
  const message = `Left out the readings under ${names}: the calendar has no such date. Correct the header.`;
  return [{ code: "odd-dates", message }];
}

/** One row for each station and date: the other columns, then `date` and the readings under the name `options.value`. */
export function stackDates(table: Table, options: ArrangeOptions): Table {
  const time = timeColumns(table.names);
  if (!time) {
    throw new AnisofieldError(
      "no-date-columns",
      `${option("wide")} needs columns named as dates, such as 2011-01-31 or 1981-01, or as days 1 to 31; or else dates in the first column, one column for each station, and ${option("stations")}. The columns are ${listNames(table.names)}.`,
    );
  }
  const { datesOf, used } = datesOfRows(table, time, options);
  const gone = new Set([...time.columns, ...used]);
  const kept = table.names.flatMap((_, column) => (gone.has(column) ? [] : [column]));
  const names = kept.map((column) => table.names[column]);
  const clash = ["date", options.value].find((name) => findName(names, name) >= 0);
  if (clash !== undefined || nameKey(options.value) === "date") {
    throw new AnisofieldError(
      "column-clash",
      `${option("wide")} makes the columns "date" and ${quoted(options.value)}, but the table already has ${quoted(clash ?? "date")}. Rename it, or give ${option("value")} a new name.`,
    );
  }
  const most = table.rowCount * time.columns.length;
  checkTableSize(most, kept.length + 2, "The stacked table");
  const [dates, values, rows] = [new ColumnBuilder(most), new ColumnBuilder(most), new Int32Array(most)];
  let count = 0;
  let impossible = 0;
  for (let row = 0; row < table.rowCount; row++) {
    const rowDates = datesOf(row);
    for (let i = 0; i < rowDates.length; i++) {
      const column = table.columns[time.columns[i]];
      const date = rowDates[i];
      if (date !== null) {
        dates.setText(count, date);
        values.copy(count, column, row);
        rows[count++] = row;
      } else if (column.forms[row] !== BLANK && column.forms[row] !== TEXT && column.numbers[row] > 0) impossible++;
    }
  }
  const stacked = selectRows(
    { ...table, columns: kept.map((column) => table.columns[column]) },
    rows.subarray(0, count),
  );
  const made = [dates.finish(count), values.finish(count)];
  settleDecimalMarks(made, sharedMark(time.columns.map((column) => table.columns[column])));
  const message = `Left out ${countOf(impossible, "reading")} on days that the calendar lacks, such as 30 February.`;
  return {
    ...stacked,
    names: [...names, "date", options.value],
    columns: [...stacked.columns, ...made],
    warnings: [
      ...table.warnings,
      ...(impossible > 0 ? [{ code: "impossible-dates", message }] : []),
      ...misdatedNote(table, time, kept),
    ],
  };
}
