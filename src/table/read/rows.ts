import { axisOf, idColumns } from "../names.js";
import { isUnit, kindOf } from "./header.js";

/** Some are also the names of towns, and any may name a group of readings. */
const SUMMARY =
  /^(?:(?:grand |sub)?totals?|sum|summe|soma|mean|average|avg|mittel(?:wert)?|moyenne|median?|média|min(?:imum)?|max(?:imum)?)$/i;

export function isNamedLikeTotal(first: string): boolean {
  return first.length < 13 && SUMMARY.test(first);
}

/** Whether a row that starts so needs a closer look, even though it holds numbers. */
export function mayBeRemark(first: string): boolean {
  return first.startsWith("#") || first.endsWith(":") || isNamedLikeTotal(first);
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
  /** Found only when needed, since few tables have a total. */
  private placeColumns: { axes: number[]; ids: number[] } | undefined;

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
    if (isNamedLikeTotal(cells[0]) && !(fits && this.namesPlace(cells))) return false;
    if (!fits) return this.isDamagedData(cells, filled);
    if (figures > 0) return filled > 1 || !isProse(cells[0]);
    const words = measured.filter((cell) => kindOf(cell) === "text").length;
    if (words === 0) return filled > 1 || !isProse(cells[0]);
    return !isFirst && words === this.numericCount && !cells.some(isProse);
  }

  /** Whether a row says where it was measured: by its coordinates, by an id, or by a first column of names. */
  private namesPlace(cells: string[]): boolean {
    this.placeColumns ??= {
      axes: this.header.flatMap((name, i) => (axisOf(name) ? [i] : [])),
      ids: idColumns(this.header).filter((i) => i > 0),
    };
    const { axes, ids } = this.placeColumns;
    if (axes.length > 1) return axes.filter((i) => isFigure(cells[i])).length > 1;
    const isComplete = this.numeric.every((numeric, i) => !numeric || cells[i]);
    return ids.some((i) => cells[i]) || (isComplete && !this.numeric[0]);
  }

  private isDamagedData(cells: string[], filled: number): boolean {
    const numbers = cells.filter((cell) => ["number", "date"].includes(kindOf(cell))).length;
    if (numbers >= Math.min(2, this.numericCount))
      return !this.spaced || numbers >= Math.min(this.numericCount, filled / 2);
    return cells.some(isUnsplitRow) || (numbers > 0 && filled > 1 && !this.spaced && !cells.some(isProse));
  }
}
