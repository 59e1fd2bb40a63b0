import { checkpoint, DEFAULT_SEED, type RunOptions } from "../base/control.js";
import type { AtPoints, Predictive } from "../model/likelihood/predictive.js";
import { Random } from "../numeric/random.js";
import { detailAt } from "./below-mesh.js";
import { etaAt, placesIn, type Targets } from "./mesh-moments.js";
import { type EtaPart, onLinkScale } from "./parts-of-eta.js";
import type { JointDraw, Predictor } from "./predictor.js";

/** What is asked at every place. */
export interface Question {
  /** One gauge's reading, rather than what gauges there read on average. */
  reading: boolean;
  exceed: number[];
  draws: number;
  /** The draws behind the sd and quantiles of an area, where the usual number would cost too much. */
  summaryDraws?: number;
  /** The draws need be joint only over time at each place, as for the sd and quantiles of its total. */
  apart?: boolean;
  /** Without a range, the gauges choose that of the members' detail. */
  ensemble?: { members: number; range?: number };
  replicate: number;
  part?: EtaPart;
  link?: boolean;
}

/** Output columns by name, in order. NaN is no answer. */
export type Answers = Map<string, Float64Array>;

export const SUMMARY_NAMES = ["mean", "sd", "median", "lower", "upper"] as const;
export const SUMMARY_PROBABILITIES = { median: 0.5, lower: 0.025, upper: 0.975 } as const;

export const exceedName = (threshold: number): string => `p_exceed_${threshold}`;
export const drawName = (index: number): string => `draw_${index + 1}`;

export function memberNames({ ensemble }: Pick<Question, "ensemble">): string[] {
  return Array.from({ length: ensemble?.members ?? 0 }, (_, index) => `member_${index + 1}`);
}

export function answerNames({ exceed, draws, ensemble }: Question, withWet: boolean): string[] {
  return [
    ...SUMMARY_NAMES,
    ...(withWet ? ["p_wet"] : []),
    ...exceed.map(exceedName),
    ...Array.from({ length: draws }, (_, d) => drawName(d)),
    ...memberNames({ ensemble }),
  ];
}

export function emptyAnswers(names: readonly string[], count: number): Answers {
  return new Map(names.map((name) => [name, new Float64Array(count).fill(Number.NaN)]));
}

function columnsOf(law: Predictive, { reading, exceed }: Question, dryBelow: number | null): Map<string, AtPoints> {
  const value = reading ? law.reading : law.place;
  let mean = Number.NaN;
  const columns = new Map<string, AtPoints>();
  // The sd is always asked for straight after the mean at the same place.
  columns.set("mean", (i) => {
    mean = value.mean(i);
    return mean;
  });
  columns.set("sd", (i) => value.sd(i, mean));
  for (const [name, probability] of Object.entries(SUMMARY_PROBABILITIES))
    columns.set(name, value.quantile(probability));
  if (dryBelow !== null) columns.set("p_wet", law.reading.exceedance(dryBelow));
  for (const threshold of exceed) columns.set(exceedName(threshold), value.exceedance(threshold));
  return columns;
}

/** Writes the summaries at some places into the answers; place i goes to row `rows[i]`. */
async function summarise(
  law: Predictive,
  columns: Map<string, AtPoints>,
  into: { answers: Answers; rows: Int32Array; run: RunOptions },
): Promise<void> {
  const { answers, rows, run } = into;
  const computes = [...columns.values()];
  const outputs = [...columns.keys()].map((name) => answers.get(name) as Float64Array);
  const stride = law.isClosedForm ? 8192 : 64;
  for (let first = 0; first < rows.length; first += stride) {
    await checkpoint(run);
    fillRows(law, computes, outputs, rows, first, Math.min(rows.length, first + stride));
  }
}

function fillRows(
  law: Predictive,
  computes: AtPoints[],
  outputs: Float64Array[],
  rows: Int32Array,
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    if (Number.isNaN(law.eta.overall.mean[i])) continue;
    for (let c = 0; c < computes.length; c++) outputs[c][rows[i]] = computes[c](i);
  }
}

/** A draw's values at some places, in the data's unit. Readings draw their noise from `random`. */
export function drawnValues(
  predictor: Predictor,
  targets: Targets,
  draw: JointDraw,
  random: Random | null,
): Float64Array {
  const { likelihood } = predictor.model;
  const places = placesIn(predictor.model, targets, draw.state);
  const values = new Float64Array(places.basis.count);
  for (let i = 0; i < values.length; i++) {
    const detail = draw.detail ? detailAt(places.basis, i, draw.detail) : 0;
    const eta = places.basis.outside[i]
      ? Number.NaN
      : (draw.eta?.[i] ?? etaAt(places, i, draw.field, draw.coefficients) + detail);
    const sigma = places.noiseOffsets ? draw.sigma * Math.exp(places.noiseOffsets[i]) : draw.sigma;
    values[i] =
      Number.isNaN(eta) || places.link
        ? eta + (places.link?.centre ?? 0)
        : likelihood.valueAt(eta, sigma, draw.state.theta, random, places.extra?.size?.[i]);
  }
  if (!places.amount || !draw.amount) return values;
  return drawnValues(draw.amount.predictor, places.amount, draw.amount.draw, random).map((own, i) => own * values[i]);
}

/** Every answer at one block of places. The same draw index gives the same field in every block. */
export async function answerAt(
  predictor: Predictor,
  places: Targets,
  question: Question,
  into: { answers: Answers; rows: Int32Array; run: RunOptions; mixOnMesh: boolean },
): Promise<void> {
  const { answers, rows, run } = into;
  const law = await predictor.laws(places, question.replicate, into.mixOnMesh);
  const columns = places.link
    ? columnsOf(onLinkScale(law, places.link.centre), question, null)
    : columnsOf(law, question, predictor.model.likelihood.scale.dryBelow);
  await summarise(law, columns, into);
  for await (const draw of predictor.draws(question.draws, question.replicate, question.apart ? places : undefined)) {
    const random = question.reading
      ? new Random(run.seed ?? DEFAULT_SEED, `draw noise ${question.replicate} ${rows[0]}`, draw.index)
      : null;
    const output = answers.get(drawName(draw.index)) as Float64Array;
    drawnValues(predictor, places, draw, random).forEach((value, i) => {
      output[rows[i]] = value;
    });
  }
}
