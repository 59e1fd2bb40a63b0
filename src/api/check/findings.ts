// Spells in the user's terms.

import { countOf, formatNumber, listSome } from "../../base/text.js";
import { type Spell, scoreOf } from "../../checks/gauges/spell.js";
import type { CheckedGauge, GaugeCheck, GaugeFinding } from "../../checks/gauges/types.js";
import { mean } from "../../numeric/statistics.js";

type Context = Pick<GaugeCheck, "periods" | "value" | "comparedBy">;

/** The means over the periods that have both a reading and the neighbours' word. */
export function meansOver(
  { observed, expected }: CheckedGauge["series"],
  first: number,
  last: number,
): Pick<CheckedGauge, "readings" | "observed" | "expected"> {
  const both = [...observed.keys()].filter((t) => t >= first && t <= last && !Number.isNaN(observed[t] + expected[t]));
  return {
    readings: both.length,
    observed: mean(both.map((t) => observed[t])),
    expected: mean(both.map((t) => expected[t])),
  };
}

function whatHappened(spell: Spell, means: ReturnType<typeof meansOver>, context: Context): string {
  const { readings, observed, expected } = means;
  const { periods, value, comparedBy } = context;
  const amount = (number: number): string => [formatNumber(number), value.unit].filter(Boolean).join(" ");
  const step = periods.every((period) => /^\d{4}-\d\d-\d\d$/.test(period)) ? "day" : "period";
  switch (spell.kind) {
    case "stuck-dry":
      return comparedBy === "ratio"
        ? `all ${countOf(readings, "reading")} are dry, while its neighbours imply ${amount(readings * expected)} in all`
        : `all ${countOf(readings, "reading")} are ${amount(observed)}, while its neighbours' readings move`;
    case "day-shift":
      return `its readings match its neighbours' of the ${step} ${spell.late === 1 ? `before, so they are booked one ${step} late` : `after, so they are booked one ${step} early`}`;
    case "accumulated": {
      const dates = (spell.booked ?? []).map((t) => periods[t]);
      return `the amounts of several ${step}s are booked on one, after zeros or gaps: on ${listSome(dates, 5)}`;
    }
    default:
      return comparedBy === "ratio"
        ? `it caught ${amount(readings * observed)} where its neighbours imply ${amount(readings * expected)}, a ratio of ${formatNumber(observed / expected, 2)}`
        : `it reads ${amount(Math.abs(observed - expected))} ${observed < expected ? "below" : "above"} what its neighbours imply, on average`;
  }
}

export function findingOf(spell: Spell, series: CheckedGauge["series"], context: Context): GaugeFinding {
  const { periods } = context;
  const [from, to] = [periods[spell.first], periods[spell.last]];
  const means = meansOver(series, spell.first, spell.last);
  return {
    code: spell.kind,
    message: `From ${from} to ${to}, ${whatHappened(spell, means, context)}.`,
    from,
    to,
    score: scoreOf(spell),
    observed: means.observed,
    expected: means.expected,
    ...(spell.late && { shift: spell.late }),
    ...(spell.booked && { dates: spell.booked.map((t) => periods[t]) }),
  };
}
