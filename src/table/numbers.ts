import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, listSome } from "../base/text.js";
import { BLANK, COMMA, type Column, fitsEitherMark, TEXT, writtenText } from "./column.js";
import { type DecimalMark, isMissingWord, isTrace, parseAngle, parseNumber, provenMark } from "./number-text.js";
import { listRows, quoted, rowPlace, type Table } from "./table.js";

/** How cells become numbers. */
export interface CellOptions {
  /** Codes that mean "no value", beside the usual ones. */
  missing?: (string | number)[];
  /** Settles numbers such as 1,234 in a column that does not show its decimal mark. */
  decimal?: DecimalMark;
}

/** The table being read, whose list of columns is its own copy, and where its notes go. */
export interface Source extends CellOptions {
  table: Table;
  /** −1 when there is none. */
  idColumn: number;
  warnings: Warning[];
}

type Role = "value" | "covariate" | "degrees" | "planar";

const NEGATIVE_CODES = [
  -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32767, -32768,
];
const POSITIVE_CODES = [9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 32767, 65535];
/** Codes are compared in single precision, through which many files have passed. */
const FILL_CODES = new Set([...NEGATIVE_CODES, ...POSITIVE_CODES].map(Math.fround));
/** The fill values of binary formats, such as −3.4e38 and 9.97e36. */
export const BINARY_FILL = 1e20;
/** These may as well be readings, so they get only a warning. */
const SUSPECT_CODES = new Set(
  [-1, -9, -9.9, -9.99, -88, -888, -8888, -7777, 99, 99.9, 99.99, 888, 999, 999.9, 999.99, 8888].map(Math.fround),
);

/** The user's codes, as lower-case words and as numbers. */
export function missingCodes(options: CellOptions): Set<string | number> {
  const words = (options.missing ?? []).map((code) => String(code).trim().toLowerCase());
  return new Set([...words, ...words.map((word) => parseNumber(word)).filter(Number.isFinite)]);
}

/** Whether a number is a usual code for no value, or one of the user's. */
export function isFillCode(value: number, codes: Set<string | number>): boolean {
  return (
    codes.has(value) || (Math.abs(value) >= 999 && FILL_CODES.has(Math.fround(value))) || Math.abs(value) >= BINARY_FILL
  );
}

/** The mark to read a column by. Where only "1,234" shows it, the choice is noted, or refused if nothing favours one. */
function chooseMark(source: Source, index: number, role: Role): DecimalMark {
  const { table } = source;
  const column = table.columns[index];
  const { numbers, forms } = column;
  const usual = source.decimal && column.markSource !== "column" ? source.decimal : (column.mark ?? ".");
  const grouped = usual === "." ? 3 + COMMA : 3;
  let row = forms.indexOf(grouped);
  while (row >= 0 && !fitsEitherMark(grouped, numbers[row])) row = forms.indexOf(grouped, row + 1);
  if (row < 0) return usual;
  const other = usual === "." ? "," : ".";
  if (role === "degrees") return other;
  if (source.decimal) return source.decimal;
  const cell = `${quoted(writtenText(column, row))} in column ${quoted(table.names[index])}, ${rowPlace(table, row)},`;
  const remedy = option("decimal", other);
  // Grouping never leaves a larger number ungrouped, so such a number shows that the marks are merely mixed.
  const ungrouped = forms.some((form, i) => form < TEXT && Math.abs(numbers[i]) >= 1000);
  const provesGrouping = column.texts.some((text) => provenMark(text) === usual && text.includes(other));
  if (provesGrouping) return usual;
  if (column.markSource === "none" || (ungrouped && column.markSource === "column")) {
    throw new AnisofieldError(
      "ambiguous-number",
      `${cell} could hold a decimal mark or a thousands separator. Give ${remedy} for the first or ${option("decimal", usual)} for the second.`,
    );
  }
  source.warnings.push({
    code: "thousands-separator",
    message: `${cell} and its like are read as thousands, since other numbers have the decimal mark "${usual}". If that is wrong, give ${remedy}.`,
  });
  return usual;
}

function refuseText(source: Source, index: number, rows: number[]): never {
  const { table } = source;
  const text = writtenText(table.columns[index], rows[0]);
  const more =
    rows.length > 1 ? ` (nor ${rows.length > 2 ? "are" : "is"} ${countOf(rows.length - 1, "more cell")})` : "";
  throw new AnisofieldError(
    "not-a-number",
    `${quoted(text)} in column ${quoted(table.names[index])} at ${listRows(table, source.idColumn, [rows[0]])} is not a number${more}. Correct it, or give ${option("missing", [text])} if it means that there is no value.`,
    { column: table.names[index], line: table.lines[rows[0]], cell: text },
  );
}

/** The least and greatest of the values that look like no code. */
function plainRange(values: Float64Array): [number, number] {
  let least = Number.POSITIVE_INFINITY;
  let greatest = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value < least || value > greatest)) continue;
    if (FILL_CODES.has(Math.fround(value)) || SUSPECT_CODES.has(Math.fround(value))) continue;
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  return [least, greatest];
}

/** Blanks the user's codes, and the usual ones unless the other values run near them. */
function blankCodes(values: Float64Array, codes: Set<string | number>): void {
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(values[i]) >= BINARY_FILL || (codes.size > 0 && codes.has(values[i]))) values[i] = Number.NaN;
  }
  const [least, greatest] = plainRange(values);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const apart = value < 0 ? value < 2 * least : value > 3 * greatest;
    if (apart && FILL_CODES.has(Math.fround(value))) values[i] = Number.NaN;
  }
}

function warnOfSuspects(source: Source, index: number, values: Float64Array): void {
  const [least, greatest] = plainRange(values);
  const isSuspect = (value: number): boolean => {
    if (FILL_CODES.has(Math.fround(value))) return true;
    return SUSPECT_CODES.has(Math.fround(value)) && (value < 0 ? least >= 0 || value < -99 : value > 3 * greatest);
  };
  const code = values.find((value) => (value < least || value > greatest) && isSuspect(value));
  if (code === undefined || least > greatest) return;
  const rows = rowsWhere(values.length, (row) => values[row] === code);
  source.warnings.push({
    code: "suspect-code",
    message: `${code} in ${quoted(source.table.names[index])} is used as a reading at ${listRows(source.table, source.idColumn, rows)}, but it looks like a code. If it means that there is no value, give ${option("missing", [code])}.`,
  });
}

export function rowsWhere(count: number, test: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(count);
  let found = 0;
  for (let row = 0; row < count; row++) if (test(row)) rows[found++] = row;
  return rows.subarray(0, found);
}

type Meaning = number | "trace" | "text";

function meaningOf(text: string, mark: DecimalMark, role: Role, codes: Set<string | number>): Meaning {
  if (codes.has(text.toLowerCase()) || isMissingWord(text)) return Number.NaN;
  if (role === "value" && isTrace(text)) return "trace";
  let value = parseNumber(text, mark);
  if (role === "degrees" && Number.isNaN(value)) value = parseAngle(text);
  return Number.isNaN(value) ? "text" : value;
}

/** A column as numbers, NaN where there is none. Other text is refused. Coordinates keep their numeric codes. */
export function readNumbers(source: Source, index: number, role: Role): Float64Array {
  const { table } = source;
  const { numbers, forms, texts } = table.columns[index];
  const mark = chooseMark(source, index, role);
  const grouped = role === "degrees" ? -1 : mark === "." ? 3 + COMMA : 3;
  // So that output repeats the cells as they were understood.
  if (forms.includes(3 + COMMA) || mark !== table.columns[index].mark) {
    table.columns[index] = { ...table.columns[index], mark, markSource: "column" };
  }
  const codes = missingCodes(source);
  const meanings: (Meaning | undefined)[] = new Array(texts.length);
  const rowsOf = { trace: [] as number[], text: [] as number[] };
  const values = new Float64Array(table.rowCount);
  for (let row = 0; row < values.length; row++) {
    const form = forms[row];
    const number = numbers[row];
    if (form === BLANK) values[row] = Number.NaN;
    else if (form === TEXT) {
      meanings[number] ??= meaningOf(texts[number], mark, role, codes);
      const meaning = meanings[number];
      if (typeof meaning === "number") values[row] = meaning;
      else rowsOf[meaning].push(row);
    } else values[row] = form === grouped && fitsEitherMark(form, number) ? Math.round(number * 1000) : number + 0;
  }
  if (rowsOf.text.length > 0) refuseText(source, index, rowsOf.text);
  if (role === "value" || role === "covariate") blankCodes(values, codes);
  if (role === "value") warnOfSuspects(source, index, values);
  if (rowsOf.trace.length > 0) {
    for (const row of rowsOf.trace) values[row] = 0;
    source.warnings.push({
      code: "trace-values",
      message: `${countOf(rowsOf.trace.length, "trace reading")} in ${quoted(table.names[index])} taken as 0: ${listRows(table, source.idColumn, rowsOf.trace)}. To leave traces out, give ${option("missing", [writtenText(table.columns[index], rowsOf.trace[0])])}.`,
    });
  }
  return values;
}

/** "3 empty, 2 "-999"". */
export function countByCode(column: Column, rows: Int32Array): string {
  const counts = new Map<string, number>();
  for (const row of rows) {
    const text = writtenText(column, row);
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  return listSome(
    [...counts].map(([text, count]) => {
      const code = text === "" ? "empty" : quoted(text);
      return countOf(count, code, code);
    }),
  );
}
