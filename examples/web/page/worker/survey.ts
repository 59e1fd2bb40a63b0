// What the form needs to know about a table.
import { cellText, type Table } from "anisofield";
import { namesRain } from "../../../../src/checks/rain-like.js";
import { isDateName } from "../../../../src/table/dates.js";
import { axisOf, idColumns } from "../../../../src/table/names.js";
import { parseAngle } from "../../../../src/table/number-text.js";
import { STACKED } from "../names.js";
import { arranged, datesOf, isWide, readTables, repeatsGauges, type TableRequest } from "./readings.js";

export interface Column {
  name: string;
  isNumeric: boolean;
  /** By its name: a coordinate, a gauge's id or a date, and so no reading. */
  isLabel: boolean;
  isUnique: boolean;
  looksLikeRain: boolean;
}

export interface Survey {
  rows: number;
  sheets?: Table["sheets"];
  columns: Column[];
  dates: string[];
  /** Whether the dates are columns, stacked under the name STACKED. They then apply to no other column. */
  isStacked: boolean;
  /** Why the dates could not be read. */
  problem?: string;
}

const ROWS_INSPECTED = 2000;
/** Amounts that are never negative, with this share of zeros, are taken for rain. */
const DRY_SHARE = 0.05;

function describeColumn(table: Table, name: string): Column {
  const stride = Math.ceil(table.rowCount / ROWS_INSPECTED) || 1;
  const cells = Array.from({ length: Math.ceil(table.rowCount / stride) }, (_, k) => cellText(table, name, k * stride));
  const numbers = cells.filter((cell) => /^[-+−]?[\d.,]*\d/.test(cell) || !Number.isNaN(parseAngle(cell)));
  // Numbers that start with -99 are codes for a missing value.
  const hasNegatives = numbers.some((cell) => /^[-−](?!99)/.test(cell));
  const isOftenZero = numbers.filter((cell) => Number(cell) === 0).length > DRY_SHARE * numbers.length;
  return {
    name,
    isNumeric: numbers.length > 0 && numbers.length >= cells.filter(Boolean).length / 10,
    isLabel: axisOf(name) !== null || isDateName(name) || idColumns([name]).length > 0,
    isUnique: !cells.includes("") && new Set(cells).size === cells.length,
    looksLikeRain:
      !hasNegatives && (namesRain(name) || /^rr|(?:^|[^a-z])mm\b/i.test(name) || (name === STACKED && isOftenZero)),
  };
}

/** A workbook gets the benefit of the doubt, since the gauges may be on another sheet. */
export function looksLikeGauges(table: Table): boolean {
  const numeric = table.names.filter((name) => describeColumn(table, name).isNumeric);
  return numeric.length >= 3 || table.stationTable !== undefined || (table.sheets?.names.length ?? 0) > 1;
}

export async function survey(request: TableRequest): Promise<Survey> {
  const tables = await readTables(request);
  const { rowCount: rows, sheets } = tables.readings;
  const surveyOf = (table: Table, dates: string[], isStacked: boolean): Survey => {
    return { rows, sheets, dates, isStacked, columns: table.names.map((name) => describeColumn(table, name)) };
  };
  try {
    const isStacked = isWide(tables);
    const table = arranged(tables, { wide: isStacked, dateOrder: request.dateOrder });
    const dates = isStacked || repeatsGauges(table) ? datesOf(table, request.dateOrder) : null;
    return surveyOf(table, dates?.names ?? [], isStacked);
  } catch (error) {
    return { ...surveyOf(tables.readings, [], false), problem: (error as Error).message };
  }
}
