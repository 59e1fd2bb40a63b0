import { countOf } from "../base/text.js";
import { countByCode, rowsWhere, type Source } from "../table/numbers.js";
import { listRows, quoted } from "../table/table.js";

/** Leaves rows out one cause at a time, with a warning for each cause, so that none goes unmentioned or counts twice. */
export class UsableRows {
  private readonly dropped: Uint8Array;
  private readonly source: Source;
  /** The warnings' texts. */
  readonly reasons: string[] = [];

  constructor(source: Source) {
    this.source = source;
    this.dropped = new Uint8Array(source.table.rowCount);
  }

  has(row: number): boolean {
    return this.dropped[row] === 0;
  }

  rows(): Int32Array {
    return rowsWhere(this.dropped.length, (row) => this.dropped[row] === 0);
  }

  /** `cause` completes "Left out 3 rows ...". */
  drop(code: string, test: (row: number) => boolean, cause: (rows: Int32Array) => string, remedy = ""): void {
    const rows = rowsWhere(this.dropped.length, (row) => this.dropped[row] === 0 && test(row));
    if (rows.length === 0) return;
    for (const row of rows) this.dropped[row] = 1;
    const { table, idColumn, warnings } = this.source;
    const message =
      `Left out ${countOf(rows.length, "row")} ${cause(rows)}: ${listRows(table, idColumn, rows)}. ${remedy}`.trim();
    warnings.push({ code, message });
    this.reasons.push(message);
  }

  /** Drops the rows that lack a column's value, counted by the way in which that is written. */
  dropMissing(code: string, column: number, test: (row: number) => boolean): void {
    const { names, columns } = this.source.table;
    this.drop(code, test, (rows) => `without ${quoted(names[column])} (${countByCode(columns[column], rows)})`);
  }
}
