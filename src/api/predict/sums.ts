// Totals over months, years or a whole record. Draws that are joint over time are added up, so that the intervals carry
// the errors that last.

import { checkpoint } from "../../base/control.js";
import { clamp } from "../../numeric/statistics.js";
import { type Answers, drawName, emptyAnswers, memberNames, type Question } from "../../predict/answers.js";
import { answerAreas } from "../../predict/areas.js";
import type { Block } from "./block.js";
import type { PredictJob } from "./job.js";

/** One period's share of some totals: place i adds to total `into[i]`. */
export interface Addend {
  replicate: number;
  block: Block;
  into: Int32Array;
}

/** The draws are as many as a budget of values allows, within these limits. */
const DRAWS = { least: 200, most: 1000, values: 6e7, held: 2e7, readings: 4e6 };
/** Drawing a mesh costs as much as the values at this many places. */
const MESH_AS_PLACES = 300;

/** For areas and grids, whose draws cost about as much as the readings that they pass through. */
export function drawsOnMesh({ fit }: PredictJob, periods: number): number {
  const readings = (fit.stations.values.length * periods) / fit.model.replicates;
  return clamp(Math.floor(DRAWS.readings / readings), DRAWS.least, DRAWS.most);
}

/**
 * Writes total k into row `rows[k]` of the answers. `known` is the part of each total that was observed. Gives the
 * number of places outside the mesh in the last period.
 */
export async function answerSums(
  job: PredictJob,
  addends: readonly Addend[],
  question: Question,
  into: { answers: Answers; rows: Int32Array; mixOnMesh: boolean; known?: Float64Array },
): Promise<number> {
  const { answers, rows, mixOnMesh, known = new Float64Array(rows.length) } = into;
  const values = addends.reduce((total, own) => total + own.into.length + MESH_AS_PLACES, 0);
  const most = mixOnMesh ? drawsOnMesh(job, addends.length) : DRAWS.most;
  const affordable = Math.min(most, Math.floor(DRAWS.values / values), Math.floor(DRAWS.held / rows.length));
  const draws = Math.max(DRAWS.least, affordable, question.draws);
  const each = { ...question, draws, exceed: [] };
  const drawNames = Array.from({ length: draws }, (_, d) => drawName(d));
  const totals = new Map(["mean", ...drawNames, ...memberNames(question)].map((name) => [name, known.slice()]));
  let [outside, hasSd] = [0, true];
  let period: Answers | undefined;
  for (const [done, { replicate, block, into: places }] of addends.entries()) {
    await checkpoint(job.run, { stage: "Adding up the periods", done, total: addends.length });
    if (period?.get("mean")?.length !== places.length) period = job.answersFor(each, places.length);
    else for (const column of period.values()) column.fill(Number.NaN);
    const all = places.map((_, i) => i);
    const apart = question.draws === 0 && new Set(places).size === places.length;
    outside = await job.answer(block, { ...each, replicate, apart }, { answers: period, rows: all, mixOnMesh });
    for (const [name, total] of totals) {
      const own = period.get(name) as Float64Array;
      for (let i = 0; i < places.length; i++) total[places[i]] += own[i];
    }
    const [sd, median] = [period.get("sd"), period.get("median")] as Float64Array[];
    hasSd &&= sd.every((own, i) => !Number.isNaN(own) || Number.isNaN(median[i]));
  }
  const summary = emptyAnswers([...answers.keys()], 1);
  const columns = drawNames.map((name) => totals.get(name) as Float64Array);
  const drawn = new Float64Array(draws);
  for (const [k, row] of rows.entries()) {
    for (let d = 0; d < draws; d++) drawn[d] = columns[d][k];
    if (Number.isNaN(drawn[0])) continue;
    answerAreas({ drawn: [drawn], means: Float64Array.of(totals.get("mean")?.[k] ?? 0), hasSd }, question, summary);
    // Rounding would give an sd to a total that was all observed.
    if (drawn[0] === drawn[draws - 1]) summary.get("sd")?.fill(0);
    for (const [name, column] of answers) column[row] = (summary.get(name) as Float64Array)[0];
    for (const name of memberNames(question)) (answers.get(name) as Float64Array)[row] = totals.get(name)?.[k] ?? 0;
  }
  return outside;
}
