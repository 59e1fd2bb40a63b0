import { mean } from "../../numeric/statistics.js";
import { sumGains } from "./accumulation.js";
import { studentLogDensity } from "./scoring.js";
import { neededIn, type Series, type Spell, strongest } from "./spell.js";

/** In readings: how firmly a gauge is at first taken to miss rain as seldom as the others. */
const PRIOR_MISSES = 4;
/** The next reading holds the spell's rain when it is this much likelier so, in the log. */
const HOLDS_THE_RAIN = 2;

const MOST_GAIN = 4;

/** The runs of equal readings, which gaps do not break. Dry readings are all equal. */
function equalRuns({ values, law }: Series): number[][] {
  const runs: number[][] = [];
  let last = Number.NaN;
  values.forEach((value, t) => {
    if (Number.isNaN(value)) return;
    if (value === last || (law.isDry(value) && law.isDry(last))) runs[runs.length - 1].push(t);
    else runs.push([t]);
    last = value;
  });
  return runs.filter((run) => run.length > 1);
}

/** The run of zeros that the neighbours contradict most, from the first of their wet periods to the last. */
function findDrySpell(series: Series, needed: number): Spell | null {
  const { values, forecasts, law } = series;
  const chanceAt = (t: number): number => forecasts[t]?.dryChance ?? 1;
  const isContradicted = (t: number): boolean => chanceAt(t) < 0.5;
  const rainy = [...values.keys()].filter((t) => !Number.isNaN(values[t]) && isContradicted(t));
  const chancesOf = (periods: number[]): number => periods.reduce((total, t) => total + chanceAt(t), 0);
  const [misses, usualMisses] = [rainy.filter((t) => law.isDry(values[t])).length, chancesOf(rainy)];
  return strongest(
    equalRuns(series).map((run): Spell | null => {
      const missed = run.filter(isContradicted);
      if (!law.isDry(values[run[0]]) || missed.length < 2) return null;
      // A gauge in a rain shadow misses more than others at all times.
      const odds = Math.max(
        1,
        (misses - missed.length + PRIOR_MISSES) / (usualMisses - chancesOf(missed) + PRIOR_MISSES),
      );
      const evidence = run.reduce((total, t) => total + Math.log1p((1 / chanceAt(t) - 1) / odds), 0);
      const [first, next] = [missed[0], run[run.length - 1] + 1];
      const holdsAll = sumGains(series, next)[next - first - 1];
      return holdsAll?.ofSize > HOLDS_THE_RAIN
        ? { kind: "accumulated", first, last: next, evidence: evidence + holdsAll.ofSize, needed, booked: [next] }
        : { kind: "stuck-dry", first, last: missed[missed.length - 1], evidence, needed };
    }),
  );
}

/** For readings that are not amounts: one value, over and over, while the neighbours move. */
function findFlatSpell(series: Series, needed: number): Spell | null {
  return strongest(
    equalRuns(series).map((run): Spell => {
      const forecasts = run.flatMap((t) => series.forecasts[t] ?? []);
      const middle = mean(forecasts.map(({ centre }) => centre));
      // Against a sound gauge, whose errors are about one scale.
      const gains = forecasts.map(
        ({ centre, scale }) => studentLogDensity(scale, scale) - studentLogDensity(centre - middle, scale),
      );
      const evidence = gains.reduce((total, gain) => total + Math.min(gain, MOST_GAIN), 0);
      return { kind: "stuck-dry", first: run[0], last: run[run.length - 1], evidence, needed };
    }),
  );
}

export function findStuck(series: Series): Spell | null {
  return (series.law.wetAbove === null ? findFlatSpell : findDrySpell)(series, neededIn(series));
}
