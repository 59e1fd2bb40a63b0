import { AnisofieldError } from "../../base/errors.js";
import { spellingOf } from "../dates.js";
import { axisOf } from "../names.js";
import { isMissingWord, isTrace, parseAngle, plainNumber } from "../number-text.js";
import { checkTableSize, quoted } from "../table.js";

/** The cells of one line of a file or row of a sheet. */
export interface SourceRow {
  cells: string[];
  line: number;
  /** A sheet's own numbers, which need no reading. */
  values?: unknown[];
}

export interface Header {
  /** Its position among the rows. */
  position: number;
  /** "" for a column without a name. */
  names: string[];
  /** Whether each column holds mostly numbers or dates. */
  numeric: boolean[];
}

/** The header is sought among this many lines with text, and judged by as many below. */
export const HEADER_SEARCH = 200;

export type CellKind = "none" | "number" | "date" | "text";

export function kindOf(cell: string): CellKind {
  if (/^-?\d+(?:[.,]\d+)?$/.test(cell)) return "number";
  if (cell === "" || isMissingWord(cell)) return "none";
  if (!/[\d０-９]/.test(cell)) return isTrace(cell) ? "none" : "text";
  if (plainNumber(cell, ".") !== null) return "number";
  if (spellingOf(cell)) return "date";
  // A point stands for two numbers.
  if (/^(?:SRID=\d+;)?POINT[ ZM]*\(.*\)$/i.test(cell)) return "number";
  return /[.,°º:']/.test(cell) && !Number.isNaN(parseAngle(cell)) ? "number" : "text";
}

export function isUnit(cell: string): boolean {
  return /^(?:[[(].*[\])]|[ck]?m|(?:milli|kilo)?met(?:er|re)s?|grad|graus|mm(?:\/\w+)?|in(?:ch(?:es)?)?|ft|%|[°º].?|deg(?:rees?)?(?:[ _]\w+)?|dd|m ?a\.?s\.?l\.?|[-=_+: ]+|\d+[sdn])$/i.test(
    cell,
  );
}

export function namesCoordinates(cells: string[]): boolean {
  const axes = cells.slice(0, 20).map((cell) => axisOf(cell)?.axis);
  return axes.includes("x") && axes.includes("y");
}

/** Counts of each kind of cell in one column, over the rows below. */
type Tally = Record<CellKind, number>;

/** How much a row looks like the names of the columns below it: words above numbers, best of all coordinates. */
function headerScore(cells: string[], kinds: CellKind[], below: Tally[]): number {
  const names = new Set<string>();
  const axes = new Set<string>();
  let figures = 0;
  kinds.forEach((kind, column) => {
    const { number, date, text } = below[column];
    if (number + date === 0 || number + date < text || kind === "none") return;
    if (kind === "number" || (kind === "date" && date >= number)) figures++;
    else if (!isUnit(cells[column])) {
      names.add(cells[column]);
      const axis = kind === "text" ? axisOf(cells[column].replace(/^#/, "")) : null;
      if (axis) axes.add(axis.axis);
    }
  });
  if (axes.size === 2) return names.size + 1000;
  if (figures > 0 && namesFirstColumn(cells[0])) return names.size + figures;
  return names.size > figures ? names.size : 0;
}

/** After "station" or "date", numbers are names too: years, days of the month, or stations' ids. */
function namesFirstColumn(cell: string): boolean {
  return /^(?:stations?|site|gauge|id|code|name|date|year|time)(?:[ _]?(?:id|code|no|name))?$/i.test(cell);
}

function filledCount(cells: string[]): number {
  return cells.reduce((count, cell) => count + (cell === "" ? 0 : 1), 0);
}

/** The best row. Of equals the later wins, as a title above the header, unless figures lie between, as above a repeated header. */
function bestRow(rows: SourceRow[], kinds: CellKind[][]): { position: number; score: number } {
  const below: Tally[] = [];
  let best = { position: -1, score: 0 };
  let figuresBetween = false;
  for (let position = rows.length - 1; position >= 0; position--) {
    const row = kinds[position];
    while (below.length < row.length) below.push({ none: 0, number: 0, date: 0, text: 0 });
    const score = row.includes("text") || row.includes("date") ? headerScore(rows[position].cells, row, below) : 0;
    const fuller =
      score > 0 &&
      best.position >= 0 &&
      filledCount(rows[position].cells) > filledCount(rows[best.position].cells) &&
      row.length === kinds[best.position].length;
    if (score > best.score || (score > 0 && score === best.score && (figuresBetween || fuller))) {
      best = { position, score };
      figuresBetween = row.includes("number");
    } else figuresBetween ||= row.includes("number");
    for (let column = 0; column < row.length; column++) below[column][row[column]]++;
  }
  return best;
}

function cleanNames(cells: string[], name: string, line: number): string[] {
  const names = cells.map((cell, column) =>
    (column === 0 ? cell.replace(/^#+\s*(?=\S)/, "") : cell).replace(/\s+/g, " ").normalize(),
  );
  const seen = new Set<string>();
  for (const column of names) {
    if (column !== "" && seen.has(column)) {
      throw new AnisofieldError(
        "duplicate-column",
        `${name} has two columns named ${quoted(column)} in its header, line ${line}. Rename or remove one.`,
        { column },
      );
    }
    seen.add(column);
  }
  return names;
}

/** The position of the row that best names the columns below it, or −1 if none does. */
export function likeliestHeader(rows: SourceRow[]): number {
  return bestRow(
    rows,
    rows.map(({ cells }) => cells.map(kindOf)),
  ).position;
}

/** Finds the header among the first rows that hold anything. */
export function findHeader(rows: SourceRow[], name: string): Header {
  if (rows.length === 0)
    throw new AnisofieldError("empty-file", `${name} is empty. It needs a header and one row for each station.`);
  for (const { cells } of rows) checkTableSize(1, cells.length, name);
  const kinds = rows.map(({ cells }) => cells.map(kindOf));
  let { position } = bestRow(rows, kinds);
  const firstFull = (): number => {
    const widths = rows.map(({ cells }) => filledCount(cells));
    const widest = Math.max(...widths);
    return widths.findIndex((width) => width > widest / 2);
  };
  if (position < 0) {
    position = firstFull();
    if (kinds[position].includes("number")) {
      throw new AnisofieldError(
        "no-header",
        `${name} has no header: line ${rows[position].line} holds numbers (${quoted(rows[position].cells.join(" "))}). Put a line of column names, such as lon,lat,rain, above the data.`,
      );
    }
  }
  const body = kinds.slice(position + 1);
  const numeric = kinds[position].map((_, column) => {
    const lead = body.reduce(
      (sum, row) => sum + (row[column] === "text" ? -1 : row[column] === "number" || row[column] === "date" ? 1.01 : 0),
      0,
    );
    return lead > 0;
  });
  return { position, names: cleanNames(rows[position].cells, name, rows[position].line), numeric };
}
