// What a background and an ensemble add to the averages over areas.

import { sum } from "../../numeric/statistics.js";
import { type Answers, memberNames, type Question } from "../../predict/answers.js";
import { type AreaDraws, averages } from "../../predict/areas.js";
import { splitAtGaps } from "./background.js";
import type { Block } from "./block.js";
import type { PredictJob } from "./job.js";

export async function addMembers(
  job: PredictJob,
  block: Block,
  weights: Float64Array[],
  question: Question,
  answers: Answers,
): Promise<void> {
  const rows = new Int32Array(block.points.length / 2).map((_, i) => i);
  const atPoints = job.answersFor({ ...question, draws: 0, exceed: [] }, rows.length, false);
  await job.answerMembers(block, question, { answers: atPoints, rows });
  for (const name of memberNames(question)) {
    const total = answers.get(name) as Float64Array;
    for (const [a, average] of averages(atPoints.get(name) as Float64Array, weights).entries()) total[a] += average;
  }
}

/** An area that a background covers in part is the weighted mean of that part and the rest, each from its own model. */
export async function drawsAcrossGaps(
  job: PredictJob,
  alone: PredictJob,
  { block, weights }: { block: Block; weights: Float64Array[] },
  drawsBy: (own: PredictJob, rows: Block, weights: Float64Array[]) => Promise<AreaDraws>,
): Promise<AreaDraws> {
  const parts = splitAtGaps(job.state, block);
  if (parts[1].rows.length === 0) return drawsBy(job, block, weights);
  job.gapCount += parts[1].rows.length;
  const gaps = new Set(parts[1].rows);
  const [inCover, inGaps] = [false, true].map((isGap) => {
    let next = 0;
    return weights.map((own) => own.filter(() => gaps.has(next++) === isGap));
  });
  const [covered, rest] = [await drawsBy(job, parts[0].block, inCover), await drawsBy(alone, parts[1].block, inGaps)];
  const shares = inGaps.map((own, a) => sum(own) / sum(weights[a]));
  const mix = (share: number, first: number, second: number): number =>
    (share < 1 ? (1 - share) * first : 0) + (share === 0 ? 0 : share * second);
  return {
    drawn: covered.drawn.map((own, a) => own.map((value, k) => mix(shares[a], value, rest.drawn[a][k]))),
    means: covered.means.map((value, a) => mix(shares[a], value, rest.means[a])),
    hasSd: covered.hasSd,
  };
}
