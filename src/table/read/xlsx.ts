import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { asDamage } from "../../bytes/damage.js";
import { decodeText } from "../../bytes/text.js";
import { valueText } from "../column.js";
import { findName } from "../names.js";
import { listNames, quoted, type Table } from "../table.js";
import { TableBuilder } from "./builder.js";
import { HEADER_SEARCH, type SourceRow } from "./header.js";

const XLSX_LIMITS = { cells: 20_000_000, xmlBytes: 256 * 2 ** 20 };

interface Sheet {
  sheet: string;
  data: unknown[][];
}

/** The cells in the rectangle from A1 to the farthest one, all of which the parser makes. */
function spannedCells(xml: string): number {
  let rows = 0;
  let columns = 1;
  for (const [, letters, digits] of xml.matchAll(/\sr\s*=\s*["']([^"'\d]*)([^"']*)["']/g)) {
    rows = Math.max(rows, Number(digits) || 0);
    let column = 0;
    for (let i = 0; i < letters.length; i++) column = 26 * column + Math.abs(letters.charCodeAt(i) - 64);
    columns = Math.max(columns, column);
  }
  // An empty row costs as much as several cells.
  return rows * Math.max(columns, 8);
}

/** Formatted but empty cells and rows often reach to the sheet's far edge. */
const EMPTY_ELEMENTS = /<(?:c|row) [^<>]{0,400}\/>/g;

function boundedParts(files: Map<string, Uint8Array>, name: string): Record<string, Uint8Array> {
  const parts = [...files].filter(([path]) => /^xl\/.*\.(?:xml|rels)$/.test(path));
  const refuse = (limit: string): never => {
    throw new AnisofieldError(
      "table-too-large",
      `${name} holds more than ${limit}, the limit for a workbook. Save the sheet as CSV.`,
    );
  };
  if (parts.reduce((size, [, bytes]) => size + bytes.length, 0) > XLSX_LIMITS.xmlBytes) refuse("256 MiB of XML");
  let cells = 0;
  const checked = parts.map(([path, bytes]) => {
    const xml = decodeText(bytes);
    if (!xml.includes("sheetData")) return [path, bytes];
    const trimmed = xml.replace(EMPTY_ELEMENTS, "");
    cells += spannedCells(trimmed);
    if (!(cells <= XLSX_LIMITS.cells)) refuse(countOf(XLSX_LIMITS.cells, "cell"));
    return [path, new TextEncoder().encode(trimmed)];
  });
  return Object.fromEntries(checked);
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

/** A sheet of a workbook, from the files of its zip archive. */
export async function readXlsx(files: Map<string, Uint8Array>, name: string, wanted?: string | number): Promise<Table> {
  let sheets: Sheet[];
  try {
    // The parser unzips without limits, so it gets the checked parts in an archive without compression.
    sheets = await readWorkbook(zipSync(boundedParts(files, name), { level: 0 }).buffer as ArrayBuffer);
    if (sheets.length === 0) throw new Error("it has no sheet");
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
