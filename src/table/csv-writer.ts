import { AnisofieldError } from "../base/errors.js";
import { COMMA, normalText } from "./column.js";
import { nameKey } from "./names.js";
import { parseAngle, parseNumber } from "./number-text.js";
import { listNames, type Table } from "./table.js";

export type ExtraColumns = Record<string, ArrayLike<number | string | null>>;

const ROWS_PER_CHUNK = 4096;

/** One cell. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(value: number | string | null | undefined): string {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  if (!value) return "";
  const runs = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(value) && !/^-+$/.test(value);
  const text = runs && Number.isNaN(parseNumber(value)) && Number.isNaN(parseAngle(value)) ? `'${value}` : value;
  // Spreadsheets in many locales split at semicolons and tabs too.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Refuses a table that already has a column which the output is to add. */
export function refuseColumnClash(table: Pick<Table, "names">, added: readonly string[]): void {
  const keys = new Set(added.map(nameKey));
  const clashes = table.names.filter((name) => keys.has(nameKey(name)));
  if (clashes.length === 0) return;
  throw new AnisofieldError(
    "column-clash",
    `The output adds the columns ${listNames(added)}, but the input already has ${listNames(clashes)}. Rename that in the input.`,
    { columns: clashes },
  );
}

/** The CSV in pieces of whole lines, for tables too large for one string. */
export function* csvChunks(table: Table, extra: ExtraColumns = {}): Generator<string> {
  refuseColumnClash(table, Object.keys(extra));
  const added = Object.values(extra);
  const rowCount = table.names.length > 0 ? table.rowCount : (added[0]?.length ?? 0);
  let chunk = `${[...table.names, ...Object.keys(extra)].map(csvCell).join(",")}\n`;
  const cells: string[] = [];
  for (let row = 0; row < rowCount; row++) {
    let count = 0;
    for (const column of table.columns) {
      const text = normalText(column, row);
      cells[count++] = column.forms[row] < COMMA ? text : csvCell(text);
    }
    for (const values of added) cells[count++] = csvCell(values[row]);
    chunk += `${cells.join(",")}\n`;
    if ((row + 1) % ROWS_PER_CHUNK === 0) {
      yield chunk;
      chunk = "";
    }
  }
  yield chunk;
}

/** The table's columns and then the extra ones, with commas and decimal points. NaN and null become empty cells. */
export function writeCsv(table: Table, extra: ExtraColumns = {}): string {
  return [...csvChunks(table, extra)].join("");
}
