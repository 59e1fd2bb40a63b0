import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, listSome } from "../base/text.js";
import { blankCodes, suspectCodes } from "./codes.js";
import { BLANK, COMMA, type Column, fitsEitherMark, TEXT, writtenText } from "./column.js";
import { type DecimalMark, isMissingWord, isTrace, parseAngle, parseNumber, provenMark } from "./number-text.js";
import { type AngleForm, letteredDigits } from "./packed-angles.js";
import { listRows, quoted, rowPlace, type Table } from "./table.js";

/** How cells become numbers. */
export interface CellOptions {
  /** Codes that mean "no value", beside the usual ones. */
  missing?: (string | number)[];
  /** Settles numbers such as 1,234 in a column that does not show its decimal mark. */
  decimal?: DecimalMark;
  /** How degrees are written. 49.30 and 4930 are 49°30′ in "dm"; "dms" adds two digits of seconds. Default "decimal". */
  angles?: AngleForm;
}

/** The table being read, whose list of columns is its own copy, and where its notes go. */
export interface Source extends CellOptions {
  table: Table;
  /** −1 when there is none. */
  idColumn: number;
  /** Codes in the value column that mean a trace of rain. */
  trace?: (string | number)[];
  /** The value column may say TRUE or FALSE for 1 or 0. */
  isPresence?: boolean;
  warnings: Warning[];
}

type Role = "value" | "covariate" | "degrees" | "planar";

/** Codes as lower-case words and as numbers. */
function codeSet(codes: (string | number)[] = []): Set<string | number> {
  const words = codes.map((code) => String(code).trim().toLowerCase());
  return new Set([...words, ...words.map((word) => parseNumber(word)).filter(Number.isFinite)]);
}

/** The user's codes for a missing value. */
export function missingCodes(options: CellOptions): Set<string | number> {
  return codeSet(options.missing);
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

function refuseText(source: Source, index: number, rows: number[], role: Role): never {
  const { table } = source;
  const text = writtenText(table.columns[index], rows[0]);
  const more =
    rows.length > 1 ? ` (nor ${rows.length > 2 ? "are" : "is"} ${countOf(rows.length - 1, "more cell")})` : "";
  const others =
    role !== "value"
      ? ""
      : !source.isPresence && presenceOf(text, new Set()) !== undefined
        ? `, or ${option("family", "binomial")} to map a presence`
        : `, or ${option("trace", [text])} if it means a trace of rain`;
  throw new AnisofieldError(
    "not-a-number",
    `${quoted(text)} in column ${quoted(table.names[index])} at ${listRows(table, source.idColumn, [rows[0]])} is not a number${more}. Correct it, or give ${option("missing", [text])} if it means that there is no value${others}.`,
    { column: table.names[index], line: table.lines[rows[0]], cell: text },
  );
}

function warnOfSuspects(source: Source, index: number, values: Float64Array, role: Role): void {
  const codes = suspectCodes(values, role === "value");
  if (codes.length === 0) return;
  const rows = rowsWhere(values.length, (row) => codes.includes(values[row]));
  const [is, looks] =
    codes.length > 1
      ? ["are used as readings", "they look like codes"]
      : ["is used as a reading", "it looks like a code"];
  source.warnings.push({
    code: "suspect-code",
    message: `${codes.join(", ")} in ${quoted(source.table.names[index])} ${is} at ${listRows(source.table, source.idColumn, rows)}, but ${looks}. If that means that there is no value, give ${option("missing", codes)}${role === "value" ? `; for a trace of rain, give the code to ${option("trace")}` : ""}.`,
  });
}

export function rowsWhere(count: number, test: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(count);
  let found = 0;
  for (let row = 0; row < count; row++) if (test(row)) rows[found++] = row;
  return rows.subarray(0, found);
}

type Meaning = number | "trace" | "text";

/** For a presence, as R, spreadsheets and people write it. */
function presenceOf(text: string, codes: Set<string | number>): number | undefined {
  if (codes.has(text.toLowerCase())) return undefined;
  return /^(t|true|y|yes|present)$/i.test(text) ? 1 : /^(f|false|n|no|absent)$/i.test(text) ? 0 : undefined;
}

function meaningOf(
  text: string,
  mark: DecimalMark,
  role: Role,
  codes: Set<string | number>,
  traces: Set<string | number>,
): Meaning {
  if (codes.has(text.toLowerCase())) return Number.NaN;
  if (traces.has(text.toLowerCase()) || (role === "value" && isTrace(text))) return "trace";
  if (isMissingWord(text)) return Number.NaN;
  let value = parseNumber(text, mark);
  if (role === "degrees" && Number.isNaN(value)) value = parseAngle(text);
  if (role === "degrees" && Number.isNaN(value)) value = letteredDigits(text);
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
  const declared = table.traceCodes?.flatMap(([name, code]) => (name === table.names[index] ? [code] : [])) ?? [];
  const traces = codeSet(role === "value" ? [...(source.trace ?? []), ...declared] : []);
  const meanings: (Meaning | undefined)[] = new Array(texts.length);
  const rowsOf = { trace: [] as number[], text: [] as number[] };
  const values = new Float64Array(table.rowCount);
  for (let row = 0; row < values.length; row++) {
    const form = forms[row];
    const number = numbers[row];
    if (form === BLANK) values[row] = Number.NaN;
    else if (form === TEXT) {
      if (role === "value" && source.isPresence) meanings[number] ??= presenceOf(texts[number], codes);
      meanings[number] ??= meaningOf(texts[number], mark, role, codes, traces);
      const meaning = meanings[number];
      if (typeof meaning === "number") values[row] = meaning;
      else rowsOf[meaning].push(row);
    } else values[row] = form === grouped && fitsEitherMark(form, number) ? Math.round(number * 1000) : number + 0;
    if (traces.size > 0 && traces.has(values[row]) && !codes.has(values[row]) && rowsOf.trace.at(-1) !== row)
      rowsOf.trace.push(row);
  }
  if (rowsOf.text.length > 0) refuseText(source, index, rowsOf.text, role);
  for (const row of rowsOf.trace) values[row] = Number.NaN;
  if (role === "value" || role === "covariate") {
    blankCodes(values, codes);
    warnOfSuspects(source, index, values, role);
  }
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
