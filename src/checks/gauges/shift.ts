import { clamp, median } from "../../numeric/statistics.js";
import { bestRun, neededIn, type Series, type Spell, strongest } from "./spell.js";

/** One reading gives at most this much evidence, so that a shift takes several. */
const MOST_GAIN = 3.5;
/** Losses count this much more, or a gauge that agrees with neither period would gather evidence by chance. */
const HANDICAP = 2;
const LEAST_FOR_OFFSET = 3;

/** The gauge's usual error over some periods, against the neighbours of `late` periods before. */
function offsetOf({ values, forecasts, law }: Series, late: number, first: number, last: number): number {
  const errors: number[] = [];
  for (let t = first; t <= last; t++) {
    const forecast = forecasts[t - late];
    if (forecast && forecast.dryChance < 0.5 && !Number.isNaN(values[t]) && !law.isDry(values[t]))
      errors.push(law.error(values[t], forecast.centre));
  }
  return errors.length >= LEAST_FOR_OFFSET ? median(errors) : 0;
}

function runOfShift(series: Series, late: number, first: number, last: number): Spell {
  const { values, forecasts, follows, law } = series;
  const offsets = [late, 0].map((lag) => offsetOf(series, lag, first, last));
  const gains = values.map((value, t) => {
    const [own, other] = [forecasts[t], forecasts[t - late]];
    if (t < first || t > last || Number.isNaN(value) || !own || !other || !follows[Math.max(t, t - late)]) return 0;
    const gain = law.logDensity(value, other, offsets[0]) - law.logDensity(value, own, offsets[1]);
    return clamp(gain, -MOST_GAIN, MOST_GAIN) * (gain < 0 ? HANDICAP : 1);
  });
  return { kind: "day-shift", late, needed: neededIn(series), ...bestRun(gains) };
}

/** Readings that agree better with the neighbours' of the period before, or after. */
export function findShift(series: Series): Spell | null {
  return strongest(
    [1, -1].map((late) => {
      const whole = runOfShift(series, late, 0, series.values.length - 1);
      // While the season climbs, a gauge that reads low seems late. With the spell's own offset it no longer does.
      const within = runOfShift(series, late, whole.first, whole.last);
      return within.evidence < whole.evidence ? within : whole;
    }),
  );
}
