import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { asDamage } from "../../bytes/damage.js";
import { valueText } from "../column.js";
import { isDateName } from "../dates.js";
import { findName } from "../names.js";
import { listNames, quoted, type Table } from "../table.js";
import { TableBuilder } from "./builder.js";
import { HEADER_SEARCH, type SourceRow } from "./header.js";
import { checkedParts } from "./xlsx-parts.js";

const DAY = 86_400_000;
/** A column of times that stay under this many days, or 384 hours, holds durations or angles and no dates. */
const LONGEST_DURATION = 16;
const DAYS_FROM_1900_TO_1904 = 1462;

interface Sheet {
  sheet: string;
  data: unknown[][];
}

/** "80:30:43.25", as the sheet shows a duration. */
function durationText(milliseconds: number): string {
  const seconds = Math.round(Math.abs(milliseconds) / 10) / 100;
  const padded = (part: number): string => `${part < 10 ? "0" : ""}${Number(part.toFixed(2))}`;
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return (milliseconds < 0 ? "-" : "") + parts.map(padded).join(":");
}

/** Rewrites the times that are no dates, and under 1904's system the day numbers that no format marks as dates. */
function settleTimes(data: unknown[][], from1904: boolean): void {
  const epoch = Date.UTC(1899, 11, 30 + (from1904 ? DAYS_FROM_1900_TO_1904 : 0));
  for (let column = 0; column < (data[0]?.length ?? 0); column++) {
    const timed = data.filter((row) => row[column] instanceof Date);
    const times = timed.map((row) => Number(row[column]) - epoch);
    if (times.every((time) => Math.abs(time) < LONGEST_DURATION * DAY) && times.some((time) => time % DAY !== 0)) {
      for (const [i, row] of timed.entries()) row[column] = durationText(times[i]);
    }
    const isHeader = (row: unknown[]): boolean => isDateName(String(row[column]));
    if (!from1904 || !data.slice(0, HEADER_SEARCH).some(isHeader)) continue;
    for (const row of data) {
      if (/^[1-9]\d{4}$/.test(String(row[column]))) row[column] = new Date(epoch + Number(row[column]) * DAY);
    }
  }
}

function cellValue(value: unknown): unknown {
  // Times are stored as fractions of a day, which miss the second.
  if (value instanceof Date) return new Date(Math.round(value.getTime() / 1000) * 1000);
  // A spreadsheet shows 15 digits; the rest is noise from its sums.
  return typeof value === "number" ? Number(value.toPrecision(15)) : value;
}

function sheetTable(data: unknown[][], name: string): Table {
  const head: SourceRow[] = [];
  let builder: TableBuilder | undefined;
  data.forEach((cells, index) => {
    if (cells.every((cell) => cell === null)) return;
    const values = cells.map(cellValue);
    const row = { cells: values.map(valueText), values, line: index + 1 };
    if (builder) builder.addCells(row);
    else if (head.push(row) >= 1.5 * HEADER_SEARCH) builder = new TableBuilder(head, name, null);
  });
  return (builder ?? new TableBuilder(head, name, null)).finish();
}

function numberCount({ data }: Sheet): number {
  return data.reduce(
    (count, cells) =>
      count + cells.filter((cell) => typeof cell === "number" || /^-?\d[\d.,]*$/.test(valueText(cell))).length,
    0,
  );
}

/** The named or numbered sheet; else the first that holds a table's worth of numbers, which passes over a cover sheet. */
function chooseSheet(sheets: Sheet[], wanted: string | number | undefined, name: string): Sheet {
  const names = sheets.map(({ sheet }) => sheet);
  if (wanted === undefined)
    return (
      sheets.find((sheet) => sheets.length === 1 || numberCount(sheet) >= 10) ?? sheets.find(numberCount) ?? sheets[0]
    );
  const found =
    (typeof wanted === "string" ? sheets[findName(names, wanted)] : undefined) ?? sheets[Number(wanted) - 1];
  if (found) return found;
  throw new AnisofieldError(
    "missing-sheet",
    `${name} has no sheet ${quoted(String(wanted))}. Give one of ${listNames(names)} to ${option("sheet")}.`,
  );
}

/** A sheet of a workbook, from the files of its zip archive, among which `workbook` lists the sheets. */
export async function readXlsx(
  files: Map<string, Uint8Array>,
  workbook: string,
  name: string,
  wanted?: string | number,
): Promise<Table> {
  let sheets: Sheet[];
  try {
    const { parts, from1904 } = checkedParts(files, workbook, name);
    // The parser unzips without limits, so it gets the checked parts in an archive without compression.
    const read: Partial<Sheet>[] = await readWorkbook(zipSync(parts, { level: 0 }).buffer as ArrayBuffer);
    // A chart sheet has no cells.
    sheets = read.map(({ sheet = "", data = [] }) => ({ sheet, data }));
    if (sheets.length === 0) throw new Error("it has no sheet");
    for (const { data } of sheets) settleTimes(data, from1904);
  } catch (error) {
    throw asDamage(error, "invalid-xlsx", name);
  }
  const chosen = chooseSheet(sheets, wanted, name);
  const table = sheetTable(chosen.data, name);
  table.sheets = { read: chosen.sheet, names: sheets.filter(({ data }) => data.length > 0).map(({ sheet }) => sheet) };
  const others = table.sheets.names.filter((sheet) => sheet !== chosen.sheet);
  if (wanted === undefined && others.length > 0) {
    const message = `Read the sheet ${quoted(chosen.sheet)} of ${name}. To read another (${listNames(others)}), give ${option("sheet")}.`;
    table.warnings.push({ code: "sheet-chosen", message });
  }
  return table;
}
