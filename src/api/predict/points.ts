import { checkpoint } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { fromModel } from "../../geo/frame.js";
import { boundsOf } from "../../geo/polygon.js";
import type { CovariateRows } from "../../inference/regression.js";
import type { Support } from "../../model/model-data.js";
import { findIdColumn } from "../../stations/ids.js";
import { prepareTargets } from "../../stations/targets.js";
import { groupLabels } from "../../table/groups.js";
import { findName } from "../../table/names.js";
import { rowsWhere } from "../../table/numbers.js";
import { listRows, quoted, type Table } from "../../table/table.js";
import { pick } from "./block.js";
import { groupsAt, sizesAt } from "./extra.js";
import { outsideNote, type PredictJob, subjectOf } from "./job.js";
import type { ForOneDate, PointOptions, PointPrediction } from "./options.js";
import { sumAtPoints } from "./point-sums.js";
import { stationsAt } from "./stations.js";
import { predictTotals, readWeights } from "./totals.js";

/** Each block holds every term of the mixture at each of its points. */
const POINTS_PER_BLOCK = 65_536;

/** Rows that name their replicate are answered from it alone, and not at all where another was asked for. */
function rowsByReplicate(
  job: PredictJob,
  table: Table,
  { replicate: chosen, dateOrder }: PointOptions,
): { groups: { replicate: number; rows: Int32Array }[]; warnings: Warning[] } {
  const column = job.state.replicates ? findName(table.names, job.state.replicates.column) : -1;
  const wanted = column < 0 || chosen !== undefined ? job.replicateIndex(chosen) : null;
  if (column < 0)
    return { groups: [{ replicate: wanted ?? 0, rows: rowsWhere(table.rowCount, () => true) }], warnings: [] };
  const { names, index } = groupLabels(table, column, dateOrder, job.state.replicates?.names);
  const isAsked = (name: string): boolean => wanted === null || name === job.state.replicates?.names[wanted];
  const rows = names.map((): number[] => []);
  const unanswered: number[] = [];
  for (const [row, label] of index.entries())
    (label >= 0 && isAsked(names[label]) ? rows[label] : unanswered).push(row);
  const groups = names.flatMap((name, label) =>
    isAsked(name) ? [{ replicate: job.replicateIndex(name), rows: Int32Array.from(rows[label]) }] : [],
  );
  const cause =
    wanted === null ? "is empty" : `is not ${quoted(String(chosen))}, which ${option("replicate")} asks for`;
  const message = `No answer for ${countOf(unanswered.length, "row")} whose ${quoted(table.names[column])} ${cause}: ${listRows(table, -1, unanswered)}.`;
  return { groups, warnings: unanswered.length > 0 ? [{ code: "other-replicate", message }] : [] };
}

/** For totals, `observed` holds the readings that were made, and NaN at the rows to predict. */
export async function predictPoints(
  job: PredictJob,
  options: ForOneDate<PointOptions>,
  observed?: Float64Array,
): Promise<PointPrediction> {
  const { columns, frame, design } = job.state;
  const question = job.question(options, 0);
  const inputBounds = boundsOf(job.network);
  const { table, points, covariates, warnings, mismatch } = await prepareTargets(
    options.at,
    { columns, frame, design, inputBounds },
    options,
  );
  const { missing, decimal } = options;
  const source = { table, idColumn: findIdColumn(table, undefined), warnings, missing, decimal };
  const groups = {
    ...(job.fit.terms && (await groupsAt(job.fit, source))),
    ...(question.reading && job.periods && stationsAt(job.fit, table, points)),
  };
  const extra = { ...groups, ...(question.reading && job.state.size && sizesAt(job.state, source, points)) };
  if (Object.keys(groups).length > 0) job.aimAt({ points, extra });
  const blockAt = (rows: Int32Array): CovariateRows & Support => ({
    points: pick(points, 2, rows),
    covariates: pick(covariates, design.names.length, rows),
    extra: Object.fromEntries(Object.entries(extra).map(([name, values]) => [name, pick(values, 1, rows)])),
  });
  const { sum, replicate } = options;
  if (sum !== undefined) {
    const isDated = findName(table.names, job.periodsFor("sum").column) >= 0;
    const dated = isDated ? rowsByReplicate(job, table, { ...options, replicate: undefined }) : null;
    const rows = { table, points, dated: dated?.groups ?? null, observed, blockAt };
    const sums = await sumAtPoints(job, rows, question, { sum, replicate });
    warnings.push(
      ...(dated?.warnings ?? []),
      ...sums.warnings,
      ...outsideNote(sums.outside, "point"),
      ...job.barrierNote(points, table),
    );
    return {
      ...job.result(sums.answers, subjectOf(question), warnings),
      table: sums.table,
      points: fromModel(frame, sums.points),
    };
  }
  const sorted = rowsByReplicate(job, table, options);
  warnings.push(...sorted.warnings, ...job.dryNote(sorted.groups.map(({ replicate }) => replicate)));
  if (options.total !== undefined) {
    const weights = readWeights(source, options.total);
    const cells = sorted.groups.map(({ replicate, rows }) => ({
      replicate,
      ...blockAt(rows),
      weights: pick(weights, 1, rows),
    }));
    return predictTotals(job, cells, question, source);
  }
  const answers = job.answersFor(question, table.rowCount);
  let outside = 0;
  let done = 0;
  // In order of time, which is the order in which correlated periods are cheapest.
  for (const { replicate, rows: all } of sorted.groups) {
    for (let first = 0; first < all.length; first += POINTS_PER_BLOCK) {
      await checkpoint(job.run, { stage: "Predicting", done, total: table.rowCount });
      const rows = all.subarray(first, first + POINTS_PER_BLOCK);
      outside += await job.answer(blockAt(rows), { ...question, replicate }, { answers, rows, mixOnMesh: false });
      done += rows.length;
    }
  }
  if (mismatch && 2 * outside === points.filter(Number.isFinite).length) throw mismatch;
  const result = job.result(answers, subjectOf(question), [
    ...warnings,
    ...outsideNote(outside, "point"),
    ...job.barrierNote(points, table),
  ]);
  return { ...result, table, points: fromModel(frame, points) };
}
