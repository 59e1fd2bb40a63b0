import { isUnit, kindOf } from "./header.js";

const SUMMARY =
  /^(?:(?:grand )?totals?|sum|summe|soma|mean|average|avg|mittel(?:wert)?|moyenne|median|minimum|maximum)$/i;
/** These are also the names of towns. */
const SUMMARY_OR_TOWN = /^(?:max|min|m[eé]dia)$/i;

/** Whether a row that starts so needs a closer look, even though it holds numbers. */
export function mayBeRemark(first: string): boolean {
  return (
    first.startsWith("#") ||
    first.endsWith(":") ||
    (first.length < 13 && (SUMMARY.test(first) || SUMMARY_OR_TOWN.test(first)))
  );
}

function isProse(cell: string): boolean {
  return /\S\s+\S+\s+\S|:(?:\s|\/\/|$)|©/.test(cell);
}

/** Whether a cell is a number, or a damaged one such as "12mm". */
function isFigure(cell: string): boolean {
  return kindOf(cell) === "number" || (/^[-+−.,]?\d/.test(cell) && !isUnit(cell));
}

/** Whether a cell is a whole row of numbers, written with another separator than the header's. */
export function isUnsplitRow(cell: string): boolean {
  const parts = cell.split(/[;\t|]/.test(cell) ? /[;\t|]/ : cell.includes(",") ? /,(?! )/ : / +/, 100);
  return parts.filter((part) => kindOf(part.trim()) === "number").length >= Math.max(2, parts.length / 2);
}

/** Tells rows of data from units, comments, totals and footers. In doubt a row is data, so that its faults are reported. */
export class RowJudge {
  /** Cells up to the last named column. */
  readonly leastWidth: number;
  private readonly header: string[];
  private readonly numeric: boolean[];
  private readonly numericCount: number;
  private readonly spaced: boolean;

  /** `spaced` says that spaces separate the cells, so that a sentence comes as many. */
  constructor(header: string[], numeric: boolean[], spaced: boolean) {
    this.header = header;
    this.numeric = numeric;
    this.numericCount = numeric.filter(Boolean).length;
    this.leastWidth = header.findLastIndex(Boolean) + 1;
    this.spaced = spaced;
  }

  isData(cells: string[], isFirst: boolean): boolean {
    if (this.header.every((name, i) => name === (cells[i] ?? "").replace(/^#+\s*/, ""))) return false;
    if (isFirst && cells.every((cell) => /^(?::?[-=]{3,}:?)?$/.test(cell))) return false;
    if (this.numericCount === 0) return !cells[0].startsWith("#");
    const measured = cells.filter((_, i) => this.numeric[i]);
    const figures = measured.filter(isFigure).length;
    const filled = cells.findLastIndex(Boolean) + 1;
    const fits = filled <= this.header.length && cells.length >= this.leastWidth;
    if (
      cells[0].endsWith(":") ||
      /^#+(?:\s|$)/.test(cells[0]) ||
      (cells[0].startsWith("#") && (!fits || figures === 0))
    )
      return false;
    if (SUMMARY.test(cells[0]) || (SUMMARY_OR_TOWN.test(cells[0]) && figures < this.numericCount)) return false;
    if (!fits) return this.isDamagedData(cells, filled);
    if (figures > 0) return filled > 1 || !isProse(cells[0]);
    const words = measured.filter((cell) => kindOf(cell) === "text").length;
    if (words === 0) return filled > 1 || !isProse(cells[0]);
    return !isFirst && words === this.numericCount && !cells.some(isProse);
  }

  private isDamagedData(cells: string[], filled: number): boolean {
    const numbers = cells.filter((cell) => ["number", "date"].includes(kindOf(cell))).length;
    if (numbers >= Math.min(2, this.numericCount))
      return !this.spaced || numbers >= Math.min(this.numericCount, filled / 2);
    return cells.some(isUnsplitRow) || (numbers > 0 && filled > 1 && !this.spaced && !cells.some(isProse));
  }
}
