// Rain that is kept back, as zeros or blanks, and booked on a later period.

import { clamp } from "../../numeric/statistics.js";
import { saidAt } from "./forecast.js";
import { bestRun, neededIn, type Series, type Spell, strongest } from "./spell.js";

const MOST_KEPT = 31;
/** The size of one reading gives at most this much evidence. */
const MOST_GAIN = 5;
/** Zeros give at most this much evidence, and more only before a reading that is large enough to hold their rain. */
const FREE_ZEROS = 3;
/** The further evidence that a habit without fixed days needs, since a careless observer's record resembles it. */
const WITHOUT_PATTERN = 8;
/** Nobody books rain before it falls, so evidence of that comes from careless dates. A habit needs this multiple of it. */
const OVER_MIRRORED = 2;
const WEEK = 7;
/** A reading counts as an accumulation when it is this much likelier so, in the log. */
const CLEAR = 1.5;

/** The chance that a period's rain is kept back, for each place in a cycle. */
type Habit = number[];

/** Now and then, most of the time, or on the same one, two or six days of each week. */
const HABITS: Habit[] = [
  [0.4],
  [0.7],
  ...[1, 2, 6].flatMap((days) =>
    Array.from({ length: WEEK }, (_, start) =>
      Array.from({ length: WEEK }, (_, day) => ((day + start) % WEEK < days ? 0.99 : 0.01)),
    ),
  ),
];

/** When the rest of a reading's rain fell. */
const [EARLIER, LATER] = [-1, 1];

/** For k = 1, 2, …: the log likelihood ratio of reading t as the sum of itself and the k dry or blank periods beside it. */
export function sumGains(series: Series, t: number, side = EARLIER): { ofSize: number; ofZeros: number }[] {
  const { values, isBlank, follows, heard, forecasts, law } = series;
  const own = forecasts[t];
  if (!own || !(values[t] > 0) || law.isDry(values[t])) return [];
  const alone = law.logDensity(values[t], own);
  const together = saidAt(heard, t);
  const gains: { ofSize: number; ofZeros: number }[] = [];
  let ofZeros = 0;
  for (let s = t + side; gains.length < MOST_KEPT && (isBlank[s] || law.isDry(values[s])); s += side) {
    const beside = forecasts[s];
    // Only a zero can be a careless date. Blanks that end in a sum also follow the last one.
    if (!beside || !follows[Math.max(s, s - side)] || (side === LATER && isBlank[s])) break;
    if (!isBlank[s]) ofZeros -= Math.log(beside.dryChance);
    together.expected += heard.expected[s];
    together.spread = Math.hypot(together.spread, heard.spread[s]);
    together.wetShare = Math.max(together.wetShare, heard.wetShare[s]);
    const summed = law.logDensity(values[t], law.forecast(together) ?? own);
    gains.push({ ofSize: clamp(summed - alone, -2 * MOST_GAIN, MOST_GAIN), ofZeros });
  }
  return gains;
}

function sumRatios(series: Series, t: number, side: number): number[] {
  return sumGains(series, t, side).map(({ ofSize, ofZeros }) =>
    Math.exp(ofSize + Math.min(ofZeros, FREE_ZEROS + 2 * Math.max(ofSize, 0))),
  );
}

/** The log likelihood ratio of a wet reading under a habit, summed over the number of periods that it may hold. */
function gainUnder(habit: Habit, t: number, ratios: number[], isBlank: Uint8Array, side = EARLIER): number {
  let [total, kept] = [0, 1];
  for (let k = 0; k <= ratios.length; k++) {
    const s = t + side * (k + 1);
    const chance = k === ratios.length ? 0 : isBlank[s] ? 0.9 : habit[s % habit.length];
    total += kept * (1 - chance) * (k === 0 ? 1 : ratios[k - 1]);
    kept *= chance;
  }
  return Math.log((1 - habit[t % habit.length]) * total);
}

export function findAccumulation(series: Series): Spell | null {
  const { values, isBlank, forecasts, law } = series;
  if (law.wetAbove === null) return null;
  const wet = [...values.keys()].filter((t) => forecasts[t] && values[t] > 0 && !law.isDry(values[t]));
  const ratios = wet.map((t) => sumRatios(series, t, EARLIER));
  const needed = neededIn(series);
  const mirrored = bestRun(wet.map((t) => gainUnder(HABITS[0], t, sumRatios(series, t, LATER), isBlank, LATER)));
  return strongest(
    HABITS.map((habit): Spell | null => {
      const gains = wet.map((t, n) => gainUnder(habit, t, ratios[n], isBlank));
      const { first, last, evidence } = bestRun(gains);
      const clear = [...gains.keys()].filter((n) => n >= first && n <= last && gains[n] > CLEAR);
      if (clear.length === 0) return null;
      const opening = ratios[clear[0]];
      return {
        kind: "accumulated",
        first: wet[clear[0]] - 1 - opening.findIndex((ratio) => ratio >= Math.max(...opening) / 2),
        last: wet[clear[clear.length - 1]],
        evidence,
        needed: Math.max(needed + (habit.length === 1 ? WITHOUT_PATTERN : 0), OVER_MIRRORED * mirrored.evidence),
        booked: clear.map((n) => wet[n]),
      };
    }),
  );
}
