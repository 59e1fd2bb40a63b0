// Weighted totals over a table of cells, such as an index of abundance.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import type { CovariateRows } from "../../inference/regression.js";
import type { Support } from "../../model/model-data.js";
import type { Answers, Question } from "../../predict/answers.js";
import { answerAreas, drawTotal } from "../../predict/areas.js";
import { partAt } from "../../predict/parts-of-eta.js";
import { findName, requireColumn } from "../../table/names.js";
import { readNumbers, rowsWhere, type Source } from "../../table/numbers.js";
import { listRows, quoted } from "../../table/table.js";
import { toTable } from "../../table/to-table.js";
import { answerDry, type PredictJob } from "./job.js";
import type { PointPrediction } from "./options.js";

/** The cells of one replicate. */
type Cells = CovariateRows & Support & { replicate: number; weights: Float64Array };

export function readWeights(source: Source, name: string): Float64Array {
  const { table, idColumn } = source;
  const weights = readNumbers(source, requireColumn(table, name, option("total")), "covariate");
  const lacking = rowsWhere(weights.length, (row) => !Number.isFinite(weights[row]));
  if (lacking.length === 0) return weights;
  throw new AnisofieldError(
    "invalid-values",
    `${option("total")} needs a weight for every cell, and ${quoted(name)} has none at ${listRows(table, idColumn, lacking)}. Give 0 to leave a cell out.`,
  );
}

/** Writes one replicate's total into row `row` of the answers. */
async function answerTotal(
  job: PredictJob,
  cells: Cells,
  question: Question,
  { answers, row }: { answers: Answers; row: number },
): Promise<Warning[]> {
  const own = new Map([...answers].map(([name, values]) => [name, values.subarray(row, row + 1)]));
  const predictor = job.predictorFor(question.replicate);
  if (!predictor) {
    answerDry(own, question, [0]);
    return [];
  }
  const places = partAt(predictor, predictor.places({ ...cells, points: job.offBarrier(cells.points) }), question);
  answerAreas(await drawTotal(predictor, places, cells.weights, question), question, own);
  if (!Number.isNaN(own.get("median")?.[0])) return [];
  const outside = cells.weights.filter((weight, i) => weight !== 0 && places.basis.outside[i]).length;
  const cause =
    outside > 0
      ? `${countOf(outside, "cell")} with no place on the mesh${job.state.barrier ? ", or on the barrier" : ""}`
      : `cells that lack a covariate${job.alone ? " or the background" : ""}`;
  const remedy = outside > 0 ? `fit with a ${option("boundary")} that holds them` : "fill in what they lack";
  const message = `There is no total, because of ${cause}. Give them the weight 0, or ${remedy}.`;
  return [{ code: outside > 0 ? "outside-mesh" : "missing-covariate", message }];
}

/** A row for each replicate, which is named if the cells name it. Totals have no place. */
export async function predictTotals(
  job: PredictJob,
  cells: Cells[],
  question: Question,
  { table, warnings }: Source,
): Promise<PointPrediction> {
  const { replicates } = job.state;
  const sorted = cells.toSorted((a, b) => a.replicate - b.replicate);
  const answers = job.answersFor(question, sorted.length, false);
  for (const [row, own] of sorted.entries())
    warnings.push(...(await answerTotal(job, own, { ...question, replicate: own.replicate }, { answers, row })));
  const isNamed = replicates && findName(table.names, replicates.column) >= 0;
  const columns = {
    ...(isNamed && { [replicates.column]: sorted.map(({ replicate }) => replicates.names[replicate]) }),
    cells: sorted.map(({ weights }) => weights.length),
  };
  const distinct = [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
  return {
    ...job.result(answers, "total", distinct),
    table: toTable(columns),
    points: new Float64Array(2 * sorted.length).fill(Number.NaN),
  };
}
