import type { Forecast, ReadingLaw } from "./forecast.js";
import type { Testimony } from "./neighbours.js";

export type FindingCode = "under-catch" | "over-catch" | "stuck-dry" | "day-shift" | "accumulated";

/** One gauge, ready to be judged. */
export interface Series {
  /** NaN where there is no reading, or one that an earlier finding explains. */
  values: Float64Array;
  /** 1 where the gauge gave no reading. */
  isBlank: Uint8Array;
  follows: Uint8Array;
  heard: Testimony;
  forecasts: (Forecast | null)[];
  law: ReadingLaw;
}

/** A fault from one period to another, both included. */
export interface Spell {
  kind: FindingCode;
  first: number;
  last: number;
  /** The log of the ratio of its likelihood to that of a sound gauge. */
  evidence: number;
  /** The evidence that makes it a finding. It grows with the number of places where such a spell was sought. */
  needed: number;
  /** For a shift, the periods by which readings are booked late. */
  late?: number;
  /** For accumulations, the periods on which they were booked. */
  booked?: number[];
}

/** The run with the largest sum, by Kadane's rule. It starts and ends on a gain. */
export function bestRun(gains: ArrayLike<number>): Pick<Spell, "first" | "last" | "evidence"> {
  let best = { first: 0, last: -1, evidence: 0 };
  for (let t = 0, first = 0, total = 0; t < gains.length; t++) {
    if (total <= 0) [first, total] = [t, 0];
    total += gains[t];
    if (total > best.evidence) best = { first, last: t, evidence: total };
  }
  return best;
}

/** A sound gauge passes this, and the log of its number of readings, about once in e⁸ records. */
const NEEDED = 8;

/** For a spell whose evidence is a sum over its periods. */
export function neededIn({ isBlank }: Series): number {
  return NEEDED + Math.log(isBlank.reduce((count, blank) => count + 1 - blank, 1));
}

export const scoreOf = (spell: Spell | null): number => (spell ? spell.evidence / spell.needed : 0);

export function strongest(spells: readonly (Spell | null)[]): Spell | null {
  return spells.reduce((best, spell) => (scoreOf(spell) > scoreOf(best) ? spell : best), null);
}
