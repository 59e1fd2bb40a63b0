// Totals over time at points: a row for each place and span.

import type { Warning } from "../../base/errors.js";
import type { Answers, Question } from "../../predict/answers.js";
import { ColumnBuilder, writtenText } from "../../table/column.js";
import { refuseColumnClash } from "../../table/csv-writer.js";
import { findName } from "../../table/names.js";
import { selectRows, type Table } from "../../table/table.js";
import { type Block, pick } from "./block.js";
import type { PredictJob } from "./job.js";
import type { SumSpan } from "./options.js";
import { PERIODS_COLUMN } from "./options.js";
import { answerSums } from "./sums.js";

/** The rows of a table of points. */
export interface PointRows {
  table: Table;
  /** In the model's coordinates. */
  points: Float64Array;
  /** The rows of each period. Without this, every row stands for all periods. */
  dated: { replicate: number; rows: Int32Array }[] | null;
  /** The readings of the rows that were observed, and NaN for the others. */
  observed?: Float64Array;
  blockAt(rows: Int32Array): Block;
}

/** Each row's place. Dated rows of one id at one point are one place, and keep only the columns that say which. */
function placesOf(
  { state }: PredictJob,
  { table, points, dated }: PointRows,
): { place: Int32Array; columns: number[] } {
  const all = [...table.names.keys()];
  if (!dated) return { place: new Int32Array(table.rowCount).map((_, row) => row), columns: all };
  const id = state.columns.id === null ? -1 : findName(table.names, state.columns.id);
  const firsts = new Map<string, number>();
  const place = new Int32Array(table.rowCount).map((_, row) => {
    const key = `${points[2 * row]} ${points[2 * row + 1]} ${id < 0 ? "" : writtenText(table.columns[id], row)}`;
    if (!firsts.has(key)) firsts.set(key, row);
    return firsts.get(key) as number;
  });
  const time = findName(table.names, state.replicates?.column ?? "");
  const isConstant = (k: number): boolean =>
    place.every((first, row) => writtenText(table.columns[k], row) === writtenText(table.columns[k], first));
  return { place, columns: all.filter((k) => k !== time && isConstant(k)) };
}

function columnOf(texts: readonly string[]): Table["columns"][number] {
  const builder = new ColumnBuilder(texts.length);
  for (const [row, text] of texts.entries()) builder.setText(row, text);
  return { ...builder.finish(texts.length), mark: null };
}

export async function sumAtPoints(
  job: PredictJob,
  given: PointRows,
  question: Question,
  { sum, replicate }: { sum: SumSpan; replicate?: string },
): Promise<{ answers: Answers; table: Table; points: Float64Array; outside: number; warnings: Warning[] }> {
  const { table, observed, dated } = given;
  const periods = job.periodsFor("sum");
  const spans = periods.spans(
    sum,
    replicate,
    dated?.map((own) => own.replicate),
  );
  const { place, columns } = placesOf(job, given);
  const rowsIn = new Map(dated?.map((own) => [own.replicate, own.rows]));
  const parts = spans.map((span) => {
    const rows = span.periods.map((r) => rowsIn.get(r) ?? place);
    const counts = new Map<number, number>();
    for (const own of rows) for (const row of own) counts.set(place[row], (counts.get(place[row]) ?? 0) + 1);
    return { span, rows, counts, firsts: [...counts.keys()].sort((a, b) => a - b) };
  });
  const firsts = Int32Array.from(parts.flatMap((part) => part.firsts));
  const answers = job.answersFor(question, firsts.length, false);
  let [done, outside] = [0, 0];
  for (const { span, rows, firsts: own } of parts) {
    const rank = new Map(own.map((first, k) => [first, k]));
    const totalOf = (row: number): number => rank.get(place[row]) as number;
    const known = new Float64Array(own.length);
    const addends = span.periods.flatMap((replicate, k) => {
      for (const row of observed ? rows[k] : []) known[totalOf(row)] += observed?.[row] || 0;
      const open = observed ? rows[k].filter((row) => Number.isNaN(observed[row])) : rows[k];
      return open.length > 0 ? { replicate, block: given.blockAt(open), into: open.map(totalOf) } : [];
    });
    const into = { answers, rows: Int32Array.from(own, (_, k) => done + k), mixOnMesh: false, known };
    outside = await answerSums(job, addends, question, into);
    done += own.length;
  }
  const kept = selectRows(
    { ...table, names: columns.map((k) => table.names[k]), columns: columns.map((k) => table.columns[k]) },
    firsts,
  );
  refuseColumnClash(kept, [PERIODS_COLUMN]);
  const added = [
    parts.flatMap(({ span, firsts: own }) => own.map(() => span.name)),
    parts.flatMap(({ counts, firsts: own }) => own.map((first) => String(counts.get(first)))),
  ].map(columnOf);
  return {
    answers,
    table: {
      ...kept,
      names: [periods.column, ...kept.names, PERIODS_COLUMN],
      columns: [added[0], ...kept.columns, added[1]],
    },
    points: pick(given.points, 2, firsts),
    outside,
    warnings: spans.flatMap((span) => span.warnings),
  };
}
