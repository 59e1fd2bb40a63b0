// Areas' averages: exact means from the moments at all their points, and the rest from draws that all areas share.

import type { Task } from "../base/executor.js";
import type { Term } from "../model/likelihood/predictive.js";
import { isIdentity } from "../model/likelihood/value-scale.js";
import { mean } from "../numeric/statistics.js";
import { executorFor, resolveThreads } from "../threads/pool.js";
import { drawnValues, type Question } from "./answers.js";
import { type AreaDraws, averages, drawCount, SUMMARY_DRAWS } from "./areas.js";
import { drawMerged, type MergedAreas, mergedAreas } from "./merged-areas.js";
import type { Targets } from "./mesh-moments.js";
import type { Predictor, PredictorCopy } from "./predictor.js";
import { predictorOf } from "./predictor-of.js";
import { type AreaPoints, cellSide, thinned, usefulSide } from "./thinned-areas.js";

/** An area whose cells miss its mean by more than this factor gets smaller ones. */
const MOST_FACTOR = 1.05;
/** Values, at points and at vertices, that repay the start of other threads. */
const LEAST_FOR_THREADS = 1e7;
const SHARES_PER_THREAD = 3;

interface Drawable extends AreaPoints {
  merged: MergedAreas;
}

interface Share extends Drawable {
  replicate: number;
  indices: number[];
}

/** Every area's average in each of some draws, by the draw's index. */
async function averagesIn(
  predictor: Predictor,
  { rows, weights, merged, replicate, indices }: Share,
): Promise<[number, Float64Array][]> {
  const places = predictor.places(rows);
  const all: [number, Float64Array][] = [];
  for await (const draw of predictor.draws(indices, replicate)) {
    const values = averages(drawnValues(predictor, places, draw, null), weights);
    drawMerged(predictor, merged, draw, values);
    all.push([draw.index, values]);
  }
  return all;
}

export const averagesTask: Task<PredictorCopy, Share, [number, Float64Array][]> = {
  name: "averages",
  prepare({ source, targets, seed }) {
    const predictor = predictorOf(source, { seed, threads: 1 }, targets);
    return (share) => averagesIn(predictor, share);
  },
};

async function drawnAt(predictor: Predictor, cells: Drawable, question: Question): Promise<Float64Array[]> {
  const { run, copy, model } = predictor;
  const count = drawCount(question);
  // In the order of their states, so that each share factorises few of them.
  const indices = predictor.byState(count).flat();
  const whole = { ...cells, replicate: question.replicate, indices };
  const work =
    count *
    (cells.rows.points.length / 2 + 2 * cells.merged.basis.column.length + 4 * model.system.sparse.joint.pattern.size);
  const threads = copy && work > LEAST_FOR_THREADS ? resolveThreads(run.threads) : 1;
  const size = Math.ceil(count / (SHARES_PER_THREAD * threads));
  const shares = Array.from({ length: Math.ceil(count / size) }, (_, k) => ({
    ...whole,
    indices: indices.slice(k * size, (k + 1) * size),
  }));
  const parts =
    copy && threads > 1
      ? await executorFor(threads).map(averagesTask, copy, shares, { ...run, stage: "Drawing fields" })
      : [await averagesIn(predictor, whole)];
  const drawn = cells.weights.map(() => new Float64Array(count));
  for (const [index, values] of parts.flat()) for (let a = 0; a < values.length; a++) drawn[a][index] = values[a];
  return drawn;
}

interface Moments extends Omit<AreaDraws, "drawn"> {
  places: Targets;
  eta: Term;
  /** Each area's mean, or where there is none, its value at the typical field. */
  levels: Float64Array;
}

async function momentsOver(predictor: Predictor, { rows, weights }: AreaPoints, replicate: number): Promise<Moments> {
  const places = predictor.places(rows);
  const law = await predictor.laws(places, replicate, true);
  const eta = law.eta.overall;
  const averaged = (valueAt: (i: number) => number): Float64Array =>
    averages(
      eta.mean.map((at, i) => (Number.isNaN(at) ? at : valueAt(i))),
      weights,
    );
  const [means, hasSd] = [averaged(law.place.mean), law.eta.tailIndex > 2];
  const { theta } = predictor.source.states[0];
  const levels = hasSd
    ? means
    : averaged((i) => predictor.model.likelihood.valueAt(eta.mean[i], eta.sigma[i], theta, null));
  return { places, eta, means, hasSd, levels };
}

/** Halves the cells of each area until they give nearly its level. `sides` is changed, and `levels` are the cells' own. */
async function cellsFor(
  predictor: Predictor,
  all: AreaPoints,
  fine: Moments,
  { sides, replicate, isLinear }: { sides: number[]; replicate: number; isLinear: boolean },
): Promise<AreaPoints & Pick<Moments, "levels">> {
  for (;;) {
    const cells = thinned(all, sides, fine.eta.mean);
    if (!sides.some((side) => side > 0)) return { ...cells, levels: fine.levels };
    const { levels } = await momentsOver(predictor, cells, replicate);
    const isClose = (a: number): boolean => Math.abs(Math.log(fine.levels[a] / levels[a])) < Math.log(MOST_FACTOR);
    const rough = [...sides.keys()].filter((a) => sides[a] > 0 && !isLinear && !isClose(a));
    if (rough.length === 0) return { ...cells, levels };
    for (const a of rough) sides[a] = usefulSide(all.weights[a], sides[a] / 2);
  }
}

/** An area is drawn as one merged row or else in cells, and its draws are then moved to the level of all its points. */
export async function drawAverages(
  predictor: Predictor,
  all: AreaPoints,
  meshEdge: number,
  question: Question,
): Promise<AreaDraws> {
  const { replicate } = question;
  const fine = await momentsOver(predictor, all, replicate);
  const { places, eta, means, hasSd, levels } = fine;
  const { likelihood, parts } = predictor.model;
  const isLinear = isIdentity(likelihood.scale) && !parts.traits.linkName;
  // A row must serve every state, and a heavy-tailed field has no spread to judge the bend by.
  const hasOneRow = !places.amount && !places.anchors && (hasSd || isLinear);
  const merged = mergedAreas(
    predictor,
    { places, weights: all.weights },
    eta,
    (a) => hasOneRow && !Number.isNaN(levels[a]),
  );
  const isMerged = (a: number): boolean => !merged.basis.outside[a];
  const sides = all.weights.map((own, a) =>
    isMerged(a) || Number.isNaN(levels[a]) ? Number.NaN : cellSide(own, meshEdge),
  );
  const cells = await cellsFor(predictor, all, fine, { sides, replicate, isLinear });
  const drawn = await drawnAt(predictor, { rows: cells.rows, weights: cells.weights, merged }, question);
  drawn.forEach((values, a) => {
    if (isMerged(a) ? isLinear : !(sides[a] > 0)) return;
    // The mean of a merged row's value has no closed form, so its draws give it.
    const own = isMerged(a) ? mean(values.subarray(0, SUMMARY_DRAWS)) : cells.levels[a];
    const [shift, factor] = isLinear ? [levels[a] - own, 1] : [0, levels[a] / own];
    for (let k = 0; k < values.length; k++) values[k] = shift + factor * values[k];
  });
  return { drawn, means, hasSd };
}
