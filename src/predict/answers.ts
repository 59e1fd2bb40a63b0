import { checkpoint, DEFAULT_SEED, type RunOptions } from "../base/control.js";
import type { Predictive } from "../model/likelihood/additive/readings.js";
import { isIdentity, readingMean, toReading, toWorking } from "../model/likelihood/value-scale.js";
import { Random } from "../numeric/random.js";
import { findRisingRoot } from "../numeric/roots.js";
import { drawStandardStable } from "../stable/draw.js";
import { etaAt, type Targets } from "./mesh-moments.js";
import type { JointDraw, Predictor } from "./predictor.js";

/** What is asked at every place. */
export interface Question {
  /** One gauge's reading, rather than what gauges there read on average. */
  reading: boolean;
  exceed: number[];
  draws: number;
  replicate: number;
}

/** Output columns by name, in order. NaN is no answer. */
export type Answers = Map<string, Float64Array>;

export const SUMMARY_NAMES = ["mean", "sd", "median", "lower", "upper"] as const;
export const SUMMARY_PROBABILITIES = { median: 0.5, lower: 0.025, upper: 0.975 } as const;

export const exceedName = (threshold: number): string => `p_exceed_${threshold}`;
export const drawName = (index: number): string => `draw_${index + 1}`;

export function answerNames({ exceed, draws }: Question, withWet: boolean): string[] {
  return [
    ...SUMMARY_NAMES,
    ...(withWet ? ["p_wet"] : []),
    ...exceed.map(exceedName),
    ...Array.from({ length: draws }, (_, d) => drawName(d)),
  ];
}

export function emptyAnswers(names: readonly string[], count: number): Answers {
  return new Map(names.map((name) => [name, new Float64Array(count).fill(Number.NaN)]));
}

type Column = (i: number) => number;

function exceedance(law: Predictive, threshold: number, reading: boolean): Column {
  const { scale } = law;
  if (!isIdentity(scale) && (threshold < 0 || (threshold === 0 && !reading))) return () => 1;
  const z = toWorking(scale, threshold);
  if (reading) return (i) => 1 - law.readingCdf(i, z);
  // h rises with η, and is the same function at every place.
  const eta = isIdentity(scale)
    ? z
    : findRisingRoot((at) => law.placeValue(0, at) - threshold, z, law.overall.sigma[0], 1e-10 * law.overall.sigma[0]);
  return (i) => 1 - law.fieldCdf(i, eta);
}

function columnsOf(law: Predictive, { reading, exceed }: Question): Map<string, Column> {
  let mean = Number.NaN;
  const columns = new Map<string, Column>();
  // The sd is always asked for straight after the mean at the same place.
  columns.set("mean", (i) => {
    mean = reading ? law.readingMean(i) : law.placeMean(i);
    return mean;
  });
  columns.set("sd", (i) => (reading ? law.readingSd(i, mean) : law.placeSd(i, mean)));
  for (const [name, probability] of Object.entries(SUMMARY_PROBABILITIES)) {
    const quantile = law.quantile(probability, reading);
    columns.set(name, (i) => (reading ? toReading(law.scale, quantile(i)) : law.placeValue(i, quantile(i))));
  }
  const { dryBelow } = law.scale;
  if (dryBelow !== null) columns.set("p_wet", exceedance(law, dryBelow, true));
  for (const threshold of exceed) columns.set(exceedName(threshold), exceedance(law, threshold, reading));
  return columns;
}

/** Writes the summaries at some places into the answers; place i goes to row `rows[i]`. */
export async function summarise(
  law: Predictive,
  question: Question,
  into: { answers: Answers; rows: Int32Array; run: RunOptions },
): Promise<void> {
  const { answers, rows, run } = into;
  const columns = columnsOf(law, question);
  const computes = [...columns.values()];
  const outputs = [...columns.keys()].map((name) => answers.get(name) as Float64Array);
  const stride = law.terms.length === 1 && law.noise.tailIndex >= 2 ? 8192 : 64;
  for (let first = 0; first < rows.length; first += stride) {
    await checkpoint(run);
    fillRows(law, computes, outputs, rows, first, Math.min(rows.length, first + stride));
  }
}

function fillRows(
  law: Predictive,
  computes: Column[],
  outputs: Float64Array[],
  rows: Int32Array,
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    if (Number.isNaN(law.overall.mean[i])) continue;
    for (let c = 0; c < computes.length; c++) outputs[c][rows[i]] = computes[c](i);
  }
}

/** A draw's values at some places, in the data's unit. Readings draw their noise from `random`. */
export function drawnValues(
  predictor: Predictor,
  places: Targets,
  draw: JointDraw,
  random: Random | null,
): Float64Array {
  const { scale } = predictor.source;
  const { noiseAlpha = 2, noiseSkew = 0 } = draw.component.theta;
  const values = new Float64Array(places.projection.count);
  for (let i = 0; i < values.length; i++) {
    const eta = places.projection.outside[i] ? Number.NaN : etaAt(places, i, draw.field, draw.coefficients);
    if (Number.isNaN(eta)) values[i] = eta;
    else if (!random) values[i] = readingMean(scale, eta, draw.sigma);
    else
      values[i] = toReading(scale, eta + draw.sigma * Math.SQRT1_2 * drawStandardStable(noiseAlpha, noiseSkew, random));
  }
  return values;
}

/** Every answer at one block of places. The same draw index gives the same field in every block. */
export async function answerAt(
  predictor: Predictor,
  places: Targets,
  question: Question,
  into: { answers: Answers; rows: Int32Array; run: RunOptions; mixOnMesh: boolean },
): Promise<void> {
  const { answers, rows, run } = into;
  await summarise(await predictor.laws(places, question.replicate, into.mixOnMesh), question, into);
  for await (const draw of predictor.draws(question.draws, question.replicate)) {
    const random = question.reading
      ? new Random(run.seed ?? DEFAULT_SEED, `draw noise ${question.replicate} ${rows[0]}`, draw.index)
      : null;
    const output = answers.get(drawName(draw.index)) as Float64Array;
    drawnValues(predictor, places, draw, random).forEach((value, i) => {
      output[rows[i]] = value;
    });
  }
}
