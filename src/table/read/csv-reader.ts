import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { TABLE_LIMITS, type Table } from "../table.js";
import { TableBuilder } from "./builder.js";
import { CsvScanner, NEEDS_MORE } from "./csv-scanner.js";
import { findSeparator } from "./csv-separator.js";
import { HEADER_SEARCH, kindOf, namesCoordinates, type SourceRow } from "./header.js";

const LONGEST_LINE = 4_000_000;
/** The layout is judged from this much text, or from more where lines are long. */
const HEAD_CHARACTERS = 1 << 16;
const HEAD_CELLS = 20_000;
/** Rows that show the columns' kinds, when the first line is plainly the header or lines are long. */
const SHORT_HEAD = 30;

/** Reads delimited text that arrives in pieces of any size. */
export class CsvReader {
  private readonly name: string;
  private pending = "";
  private wanted = HEAD_CHARACTERS;
  private line = 1;
  private separator = ",";
  private scanner: CsvScanner | undefined;
  private builder: TableBuilder | undefined;
  private readonly head: SourceRow[] = [];
  private headCells = 0;
  private seenNumber = false;

  constructor(name: string) {
    this.name = name;
  }

  push(text: string): void {
    this.pending += text;
    if (this.pending.length >= this.wanted) this.consume(false);
  }

  finish(): Table {
    this.consume(true);
    return (this.builder ?? new TableBuilder(this.head, this.name, this.separator)).finish();
  }

  private start(): CsvScanner {
    const declared = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)/i.exec(this.pending);
    if (declared) {
      this.pending = this.pending.slice(declared[0].length);
      this.line++;
    }
    this.separator = declared?.[1] ?? findSeparator(this.pending);
    return new CsvScanner(this.separator, TABLE_LIMITS.columns);
  }

  private consume(last: boolean): void {
    this.scanner ??= this.start();
    const { scanner, pending: text } = this;
    let at = 0;
    while (at < text.length) {
      const next = scanner.scan(text, at, last);
      if ((next === NEEDS_MORE ? text.length : next) - at > LONGEST_LINE) {
        throw new AnisofieldError(
          "table-too-large",
          `${this.name}, line ${this.line}, is longer than ${countOf(LONGEST_LINE, "character")}, which is the limit. Is it a table?`,
        );
      }
      if (next === NEEDS_MORE) break;
      if (this.builder) this.builder.addRecord(scanner, text, this.line);
      else this.addToHead(scanner.cells(text));
      this.line += scanner.lines;
      at = next;
    }
    this.pending = text.slice(at);
    // Waiting for twice as much keeps the rescans of one long record linear.
    this.wanted = 2 * this.pending.length;
  }

  private addToHead(cells: string[]): void {
    // A row of bare separators matters only among rows of numbers.
    this.seenNumber ||= cells.some((cell) => kindOf(cell) === "number");
    if (!cells.some(Boolean) && (cells.length < 2 || !this.seenNumber)) return;
    if (cells[0] === "#" && this.separator === " ") cells.splice(0, 2, `# ${cells[1] ?? ""}`);
    this.head.push({ cells, line: this.line });
    this.headCells += cells.length;
    const rows = this.head.length;
    const enough =
      rows >= 1.5 * HEADER_SEARCH ||
      this.headCells > 50 * HEAD_CELLS ||
      (rows >= SHORT_HEAD && this.headCells > HEAD_CELLS) ||
      (rows === SHORT_HEAD && this.head[0].cells.length === cells.length && namesCoordinates(this.head[0].cells));
    if (enough) this.builder = new TableBuilder(this.head.splice(0), this.name, this.separator);
  }
}
