import { AnisofieldError, type Warning } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { BLANK, COMMA, ColumnBuilder, TEXT } from "../column.js";
import { settleDecimalMarks } from "../decimal-mark.js";
import { rowsWhere } from "../numbers.js";
import { checkTableSize, quoted, selectRows, type Table } from "../table.js";
import type { CsvScanner } from "./csv-scanner.js";
import { findHeader, isUnit, type SourceRow } from "./header.js";
import { LineNotes } from "./notes.js";
import { isNamedLikeTotal, isUnsplitRow, mayBeRemark, RowJudge } from "./rows.js";
import { type Candidate, judgeTotals } from "./totals.js";

const FIRST_CAPACITY = 64;
/** Distinct texts live on the JavaScript heap, at about 40 bytes each beside their characters. */
const MOST_TEXT_BYTES = 2 ** 30;
const MOST_PADDED_CELLS = 10_000_000;

/** Collects the rows of a file or sheet, and tells data from titles, units, comments and footers. */
export class TableBuilder {
  private readonly name: string;
  /** Null for a sheet, and "" for columns of fixed width. */
  private readonly separator: string | null;
  private readonly names: string[];
  private readonly numeric: boolean[];
  private readonly judge: RowJudge;
  /** The first row's count of cells, and whether any row has exactly the header's. */
  private usualCount = -1;
  private anyExact = false;
  private readonly emptyLines: number[] = [];
  private readonly columns: ColumnBuilder[];
  private lines = new Int32Array(FIRST_CAPACITY);
  private rowCount = 0;
  private paddedCells = 0;
  private units: [string, string][] | undefined;
  private readonly skipped = new LineNotes();
  private readonly titles = new LineNotes();
  private readonly short = new LineNotes();
  private readonly namedLikeTotals: Candidate[] = [];
  private readonly doubtfulTotals = new LineNotes();
  private readonly long = new LineNotes();

  /** `head` holds the first rows. */
  constructor(head: SourceRow[], name: string, separator: string | null) {
    const filled = head.filter(({ cells }) => cells.some(Boolean));
    const { position, names, numeric } = findHeader(filled, name);
    const body = head.slice(head.indexOf(filled[position]) + 1);
    // R's write.table gives its row numbers no name.
    const numbered =
      separator !== "," &&
      body.length > 1 &&
      body.every(
        ({ cells }, i) => cells.length === names.length + 1 && cells[0] === String(i + 1) && cells[names.length] !== "",
      );
    this.name = name;
    this.separator = separator;
    this.names = numbered ? ["", ...names] : names;
    this.numeric = numbered ? [true, ...numeric.slice(1), true] : numeric;
    this.judge = new RowJudge(this.names, this.numeric, separator === " ");
    this.columns = this.names.map(() => new ColumnBuilder(FIRST_CAPACITY));
    for (const { cells, line } of filled.slice(0, position)) this.titles.add(line, cells);
    for (const row of body) this.addCells(row);
  }

  /** The hot path: a record of the usual shape is stored without making its strings. */
  addRecord(scanner: CsvScanner, text: string, line: number): void {
    const { columns, numeric, rowCount } = this;
    const { count, starts, ends, escaped } = scanner;
    const width = columns.length;
    const usual =
      count === this.usualCount && (count === width || (count === width + 1 && starts[width] === ends[width]));
    let numbers = 0;
    for (let i = 0; usual && i < width; i++) {
      if (escaped[i]) columns[i].set(rowCount, scanner.cell(text, i));
      else columns[i].setSlice(rowCount, text, starts[i], ends[i]);
      if (numeric[i] && columns[i].forms[rowCount] < TEXT) numbers++;
    }
    const first = columns[0];
    const label = first.forms[rowCount] === TEXT ? first.texts[first.numbers[rowCount]] : null;
    if (numbers > 0 && (label === null || (label !== this.names[0] && !mayBeRemark(label)))) this.commit(line);
    else if (count > 1 || ends[0] > starts[0]) this.addCells({ cells: scanner.cells(text), line });
  }

  addCells({ cells, line, values }: SourceRow): void {
    const width = this.columns.length;
    if (!cells.some(Boolean)) {
      if (cells.length === width && this.rowCount > 0 && this.emptyLines.length < this.rowCount)
        this.emptyLines.push(line);
    } else if (this.judge.isData(cells, this.rowCount === 0)) {
      this.checkShape(cells, line);
      if (isNamedLikeTotal(cells[0])) this.namedLikeTotals.push({ cells: cells.slice(0, 8), line, row: this.rowCount });
      for (let i = 0; i < width; i++) this.columns[i].set(this.rowCount, values?.[i] ?? cells[i]);
      this.commit(line);
    } else {
      if (this.rowCount === 0 && cells.some(isUnit)) this.units ??= this.names.map((name, i) => [name, cells[i] ?? ""]);
      this.skipped.add(line, cells);
    }
  }

  private checkShape(cells: string[], line: number): void {
    const width = this.columns.length;
    const filled = cells.findLastIndex(Boolean) + 1;
    if (filled > width || (this.separator === " " && filled < width)) throw this.misfit(cells, line);
    if (cells.length < this.judge.leastWidth) {
      this.short.add(line, cells);
      this.paddedCells += width - cells.length;
      if (this.paddedCells > MOST_PADDED_CELLS || cells.some(isUnsplitRow)) throw this.misfit(cells, line);
      return;
    }
    if (this.usualCount < 0) this.usualCount = cells.length;
    this.anyExact ||= cells.length === width;
    // An empty last column can take up the half of a number that a decimal comma split off.
    if (this.separator === "," && cells.length > width && /,-?\d+,\d+,/.test(`,${cells.join()}`))
      this.long.add(line, cells);
  }

  private misfit(cells: string[], line: number): AnisofieldError {
    const width = this.columns.length;
    const count = cells.length > width ? cells.findLastIndex(Boolean) + 1 : cells.length;
    let remedy = "Give every row the header's columns, with one separator throughout, and quote text that holds it.";
    if (this.separator === " ")
      remedy =
        "Where spaces separate the cells, line up the columns, or quote names that hold spaces and write NA for an empty cell.";
    else if (this.separator === "," && count > width) {
      remedy =
        "A decimal comma, or a comma in a name, splits its cell in two: use semicolons between cells, or decimal points, or quote such cells.";
    }
    return new AnisofieldError(
      "uneven-row",
      `${this.name}, line ${line}, has ${countOf(count, "cell")} but the header has ${width}: ${quoted(cells.join(this.separator || " "))}. ${remedy}`,
      { line },
    );
  }

  private commit(line: number): void {
    this.lines[this.rowCount++] = line;
    if (this.rowCount % 64 === 0) this.checkSize();
    if (this.rowCount < this.lines.length) return;
    const lines = new Int32Array(Math.ceil(this.rowCount * (this.rowCount * this.columns.length < 1e7 ? 4 : 1.5)));
    lines.set(this.lines);
    this.lines = lines;
    for (const column of this.columns) column.grow(lines.length);
  }

  private checkSize(): void {
    checkTableSize(this.rowCount, this.columns.length, this.name);
    if (this.columns.reduce((bytes, column) => bytes + column.textBytes, 0) <= MOST_TEXT_BYTES) return;
    throw new AnisofieldError(
      "table-too-large",
      `${this.name} holds more than 1 GiB of distinct text. Drop the unused text columns.`,
    );
  }

  private notes(word: string): Warning[] {
    const { titles, skipped, short, long } = this;
    const notes: [LineNotes, string, string][] = [
      [titles, "skipped-lines", `Skipped ${countOf(titles.count, word)} above the header`],
      [
        skipped,
        "skipped-lines",
        `Skipped ${countOf(skipped.count, word)} holding units, remarks or totals rather than data`,
      ],
      [
        short,
        "short-rows",
        `There are fewer cells than the header has in ${countOf(short.count, word)}, whose last cells are taken as empty`,
      ],
      [
        this.doubtfulTotals,
        "possible-total",
        `Kept as data ${countOf(this.doubtfulTotals.count, word)} named like a total, whose numbers do not sum up the others; remove any that is one`,
      ],
    ];
    if (this.anyExact) {
      notes.push([
        long,
        "long-rows",
        `There are more commas than the header has in ${countOf(long.count, word)}, where a decimal comma may have shifted the cells`,
      ]);
    }
    return notes
      .filter(([lines]) => lines.count > 0)
      .map(([lines, code, text]) => ({ code, message: `${text}: ${lines.describe(word)}.` }));
  }

  finish(): Table {
    const { rowCount, separator } = this;
    if (rowCount === 0) {
      throw new AnisofieldError(
        "no-rows",
        `${this.name} has a header but no rows. Add one row for each station below it.`,
      );
    }
    const taken = new Set(this.names);
    const kept = this.columns
      .map((builder, i) => ({
        name: this.names[i] || freeName(`column${i + 1}`, taken),
        column: builder.finish(rowCount),
      }))
      .filter(({ name, column }) => taken.has(name) || column.forms.some((form) => form !== BLANK));
    const columns = kept.map(({ column }) => column);
    // Semicolons are chosen so that commas can be decimal marks.
    const commas = separator === ";" && columns.some(({ forms }) => forms.includes(3 + COMMA));
    settleDecimalMarks(columns, commas ? "," : undefined);
    const lineWord = separator === null ? "row" : "line";
    const names = kept.map(({ name }) => name);
    const table: Table = {
      kind: "table",
      names,
      columns,
      rowCount,
      lines: this.lines.slice(0, rowCount),
      lineWord,
      units: this.units,
      warnings: [],
    };
    const data = this.withoutTotals(table);
    const emptyLines = this.emptyLines.filter((line) => line < data.lines[data.rowCount - 1]);
    return { ...data, emptyLines, warnings: this.notes(lineWord) };
  }

  private withoutTotals(table: Table): Table {
    const { totals, doubtful } = judgeTotals(table.columns, this.namedLikeTotals, this.numeric[0]);
    for (const { line, cells } of doubtful) this.doubtfulTotals.add(line, cells);
    for (const { line, cells } of totals) this.skipped.add(line, cells);
    if (totals.length === 0) return table;
    return selectRows(
      table,
      rowsWhere(table.rowCount, (row) => !totals.some((total) => total.row === row)),
    );
  }
}

function freeName(name: string, taken: Set<string>): string {
  return taken.has(name) ? freeName(`${name}_`, taken) : name;
}
