// Judges every gauge of a record. A faulty gauge also makes its neighbours look wrong, so the worst of each
// neighbourhood stops being a witness, and all are judged again.

import { checkpoint, type RunOptions } from "../../base/control.js";
import { mean, quantile } from "../../numeric/statistics.js";
import { findAccumulation } from "./accumulation.js";
import { type Errors, errorsOf, findCatch, type Tolerance, toleranceOf } from "./catch.js";
import { ReadingLaw, saidAt } from "./forecast.js";
import { type Neighbourhood, neighbourhoods, type Testimony, Witnesses } from "./neighbours.js";
import type { NetworkRecord } from "./record.js";
import { findShift } from "./shift.js";
import { type Series, type Spell, scoreOf, strongest } from "./spell.js";
import { findStuck } from "./stuck.js";

const MOST_ROUNDS = 4;
const MOST_SPELLS = 12;
/** Of the score of an accumulation, whose evidence is capped less tightly. */
const SHIFT_SHARE = 0.4;
/** A finding of a gauge this near in rank may be the cause of another's. */
const CLOSE_NEIGHBOURS = 5;
/** Amounts scatter this much more in their top third than in their bottom third. */
const GROWING_SPREAD = 1.5;

export interface Verdict {
  spells: Spell[];
  /** The largest ratio of a spell's evidence to what it needs. Above 1 there is a finding. */
  score: number;
  expected: Float64Array;
}

export interface Survey {
  verdicts: Verdict[];
  /** Whether errors are factors, and not differences. */
  areAmounts: boolean;
}

function areAmounts(record: NetworkRecord, near: Neighbourhood[]): boolean {
  const readings = record.gauges.map(({ values }) => values);
  if (record.dryBelow !== null) return true;
  if (readings.some((values) => values.some((value) => value < 0))) return false;
  if (record.isFittedAsAmounts) return true;
  const witnesses = new Witnesses(record, near, null);
  const pairs = readings.flatMap((_, i) => {
    const { expected, spread } = witnesses.hear(i);
    return Array.from(expected, (level, t) => [level, spread[t]]).filter(([level]) => !Number.isNaN(level));
  });
  const levels = pairs.map(([level]) => level);
  const [low, high] = [quantile(levels, 1 / 3), quantile(levels, 2 / 3)];
  const spreadWhere = (test: (level: number) => boolean): number =>
    mean(pairs.filter(([level]) => test(level)).map(([, spread]) => spread));
  return spreadWhere((level) => level >= high) > GROWING_SPREAD * spreadWhere((level) => level <= low);
}

function without(values: Float64Array, spells: readonly Spell[]): Float64Array {
  const rest = values.slice();
  for (const { first, last } of spells) rest.fill(Number.NaN, first, last + 1);
  return rest;
}

/** Accumulation also explains the first day of each rain at a gauge that is late, but a shift explains them all. */
function findMisdating(series: Series): Spell | null {
  const [shift, accumulation] = [findShift(series), findAccumulation(series)];
  const isShift = shift && scoreOf(shift) > 1 && scoreOf(shift) > SHIFT_SHARE * scoreOf(accumulation);
  return isShift ? shift : strongest([shift, accumulation]);
}

/** The strongest fault of timing. A stuck spell comes first if it is the best account of its own periods. */
function findTiming(series: Series): Spell | null {
  const stuck = findStuck(series);
  if (stuck?.kind === "stuck-dry" && scoreOf(stuck) > 1) {
    const next = series.values.findIndex((value, t) => t > stuck.last && value > 0);
    const values = series.values.map((value, t) => (t < stuck.first || (next >= 0 && t > next) ? Number.NaN : value));
    if (strongest([stuck, findMisdating({ ...series, values })]) === stuck) return stuck;
  }
  return strongest([stuck, findMisdating(series)]);
}

/** Takes the strongest spell, and looks again at the rest of the record. A catch is sought once the others are out. */
function judge(whole: Series, tolerance: Tolerance): Verdict {
  const spells: Spell[] = [];
  let score = 0;
  while (spells.length < MOST_SPELLS) {
    const series = { ...whole, values: without(whole.values, spells) };
    const timing = findTiming(series);
    const amount = findCatch(series, tolerance);
    score = Math.max(score, scoreOf(timing), scoreOf(amount));
    const found = [timing, amount].find((spell) => scoreOf(spell) > 1);
    if (!found) break;
    spells.push(found);
  }
  return { spells, score, expected: whole.heard.expected };
}

const overlap = (a: Spell, b: Spell): boolean => a.first <= b.last && b.first <= a.last;

/** The spells to distrust next: those that were and still stand, and those that no close gauge's new one outweighs. */
function distrustedAfter(verdicts: Verdict[], earlier: Spell[][], near: Neighbourhood[]): Spell[][] {
  const isOld = (spell: Spell, i: number): boolean => earlier[i].some((old) => overlap(old, spell));
  const outweighs = (j: number, spell: Spell): boolean =>
    verdicts[j].spells.some((other) => !isOld(other, j) && overlap(other, spell) && other.evidence > spell.evidence);
  return verdicts.map(({ spells }, i) =>
    spells.filter(
      (spell) => isOld(spell, i) || !near[i].gauges.slice(0, CLOSE_NEIGHBOURS).some((j) => outweighs(j, spell)),
    ),
  );
}

export async function surveyGauges(record: NetworkRecord, run: RunOptions): Promise<Survey> {
  const { gauges, follows, dryBelow } = record;
  const near = neighbourhoods(record);
  // A reading at the dry limit itself is wet.
  const wetAbove = areAmounts(record, near) ? Math.max(dryBelow ?? 0, 0) * (1 - 1e-9) : null;
  const witnesses = new Witnesses(record, near, wetAbove);
  let distrusted: Spell[][] = gauges.map(() => []);
  for (let round = 1; ; round++) {
    const trusted = gauges.map(({ values }, i) => without(values, distrusted[i]));
    witnesses.trust(trusted);
    await checkpoint(run);
    const heard: Testimony[] = gauges.map((_, i) => witnesses.hear(i));
    const law = new ReadingLaw(trusted, heard, wetAbove);
    const seriesOf = (i: number, values: Float64Array): Series => ({
      values,
      isBlank: Uint8Array.from(gauges[i].values, (value) => Number(Number.isNaN(value))),
      follows,
      heard: heard[i],
      forecasts: Array.from(values, (_, t) => law.forecast(saidAt(heard[i], t))),
      law,
    });
    const errors: Errors[] = [];
    for (const i of gauges.keys()) {
      await checkpoint(run);
      errors.push(errorsOf(seriesOf(i, trusted[i])));
    }
    const tolerance = toleranceOf(errors);
    const verdicts: Verdict[] = [];
    for (const [i, { values }] of gauges.entries()) {
      await checkpoint(run, { stage: `Judging the gauges, round ${round}`, done: i, total: gauges.length });
      verdicts.push(judge(seriesOf(i, values), tolerance));
    }
    const next = distrustedAfter(verdicts, distrusted, near);
    const isSettled = verdicts.every(({ spells }, i) => spells.length === distrusted[i].length);
    if (isSettled || round === MOST_ROUNDS) return { verdicts, areAmounts: wetAbove !== null };
    distrusted = next;
  }
}
