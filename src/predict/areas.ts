import { type Region, regionArea } from "../geo/polygon.js";
import { type RegionCells, regionCells } from "../geo/region-cells.js";
import { clamp, mean, sortedQuantile, standardDeviation } from "../numeric/statistics.js";
import { type Answers, drawName, drawnValues, exceedName, type Question, SUMMARY_PROBABILITIES } from "./answers.js";
import type { Targets } from "./mesh-moments.js";
import type { Predictor } from "./predictor.js";

export const SUMMARY_DRAWS = 1000;
const POINTS_PER_AREA = { least: 100, withRasters: 600, most: 1500 };
/** Cells on the rim are only partly filled, and may raise the number of points by this factor. */
const MOST_WITH_RIM = 2;
/** An area gets no answer when more of it than this has none. */
const MOST_MISSING = 0.05;

/** Weighted points that stand for an area, about four to a triangle of the mesh. At their centroids they average a plane exactly. */
export function pointsInArea(region: Region, edge: number, withRasters: boolean): RegionCells {
  const area = regionArea(region);
  const count = clamp(
    area / (edge / 3) ** 2,
    withRasters ? POINTS_PER_AREA.withRasters : POINTS_PER_AREA.least,
    POINTS_PER_AREA.most,
  );
  const cells = regionCells(region, Math.max(Math.sqrt(area / count), 1e-6 * edge), MOST_WITH_RIM * count, withRasters);
  return cells.areas.length > 0 ? cells : { points: region[0][0].slice(0, 2), areas: Float64Array.of(1) };
}

/** The weighted mean of each area's run of values; NaN where too much is missing. */
export function averages(values: Float64Array, weights: readonly Float64Array[]): Float64Array {
  const result = new Float64Array(weights.length);
  for (let a = 0, next = 0; a < weights.length; a++) {
    const own = weights[a];
    let total = 0;
    let known = 0;
    let whole = 0;
    for (let i = 0; i < own.length; i++) {
      const value = values[next++];
      whole += own[i];
      if (Number.isNaN(value)) continue;
      total += own[i] * value;
      known += own[i];
    }
    result[a] = known >= (1 - MOST_MISSING) * whole ? total / known : Number.NaN;
  }
  return result;
}

/** For each area, its joint draws and its exact mean. */
export interface AreaDraws {
  drawn: Float64Array[];
  means: Float64Array;
  hasSd: boolean;
}

export function drawCount({ draws, summaryDraws = SUMMARY_DRAWS }: Question): number {
  return Math.max(summaryDraws, draws);
}

/** A weighted total, as one area. It is NaN if any place has no value: a total without it would pass for the whole. */
export async function drawTotal(
  predictor: Predictor,
  places: Targets,
  weights: Float64Array,
  question: Question,
): Promise<AreaDraws> {
  const total = (values: Float64Array): number =>
    weights.reduce((sum, weight, i) => (weight === 0 ? sum : sum + weight * values[i]), 0);
  const drawn = new Float64Array(drawCount(question));
  for await (const draw of predictor.draws(drawn.length, question.replicate))
    drawn[draw.index] = total(drawnValues(predictor, places, draw, null));
  const { eta, place } = await predictor.laws(places, question.replicate, true);
  const means = eta.overall.mean.map((at, i) => (Number.isNaN(at) ? at : place.mean(i)));
  return { drawn: [drawn], means: Float64Array.of(total(means)), hasSd: eta.tailIndex > 2 };
}

/** The mean is exact, and the rest comes from the draws. */
export function answerAreas({ drawn, means, hasSd }: AreaDraws, question: Question, answers: Answers): void {
  drawn.forEach((values, a) => {
    if (Number.isNaN(values[0])) return;
    const put = (name: string, value: number): void => {
      (answers.get(name) as Float64Array)[a] = value;
    };
    for (let index = 0; index < question.draws; index++) put(drawName(index), values[index]);
    values.sort();
    put("mean", means[a]);
    if (hasSd) put("sd", standardDeviation(values));
    for (const [name, probability] of Object.entries(SUMMARY_PROBABILITIES))
      put(name, sortedQuantile(values, probability));
    for (const threshold of question.exceed)
      put(exceedName(threshold), mean(values.map((value) => (value > threshold ? 1 : 0))));
  });
}
