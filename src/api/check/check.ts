import type { RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { checkKnownOptions } from "../../base/option-checks.js";
import { countOf, listSome } from "../../base/text.js";
import { type Gauge, type NetworkRecord, periodsIn, RecordBuilder } from "../../checks/gauges/record.js";
import type { Spell } from "../../checks/gauges/spell.js";
import { surveyGauges } from "../../checks/gauges/survey.js";
import type { CheckedGauge, GaugeCheck } from "../../checks/gauges/types.js";
import { checkFit, type Fit, stateOf } from "../../fit/fit.js";
import { findingOf, meansOver } from "./findings.js";

const LEAST = { gauges: 5, periods: 3 };
/** In fewer periods than this, a fault of daily rain seldom gathers enough evidence. */
const SHORT_RECORD = 30;

function refuseTooFew({ gauges, periods }: NetworkRecord): void {
  if (gauges.length >= LEAST.gauges && periods.length >= LEAST.periods) return;
  throw new AnisofieldError(
    "too-few-values",
    `A check compares gauges over time, and needs at least ${LEAST.gauges} gauges and ${LEAST.periods} periods; this has ${countOf(gauges.length, "gauge")} and ${countOf(periods.length, "period")}. Fit a longer record with ${option("each", "date")} or ${option("replicate", "date")}. For one period, the column flag of stations.csv marks the doubtful readings.`,
  );
}

function notesOn({ periods, follows }: NetworkRecord, stations: CheckedGauge[]): Warning[] {
  const unheard = stations.filter(({ readings }) => readings < LEAST.periods).map(({ id }) => id);
  const notes = [
    periods.length < SHORT_RECORD && {
      code: "short-record",
      message: `${countOf(periods.length, "period")} can show only gross faults, so a gauge without a finding may still be wrong. Check a longer record if there is one.`,
    },
    !follows.includes(1) && {
      code: "unordered-periods",
      message: `The periods (${listSome(periods, 3)}) are neither dates nor numbers, so shifts and accumulations were not sought, and spells follow the order of their names.`,
    },
    unheard.length > 0 && {
      code: "unchecked-gauges",
      message: `${countOf(unheard.length, "gauge")} could not be checked, for want of ${LEAST.periods} readings that neighbours share: ${listSome(unheard)}.`,
    },
  ];
  return notes.filter((note) => note !== false);
}

function exclusionsOf({ id, rowNames }: Gauge, { first, last }: Spell, labels: readonly string[]): string[] {
  return rowNames ? rowNames.slice(first, last + 1).flat() : [`${id}@${labels[first]}..${labels[last]}`];
}

/** `labels` name the periods to `exclude`, where their own names would not do. */
export async function checkRecord(
  record: NetworkRecord,
  run: RunOptions,
  labels: readonly string[] = record.periods,
): Promise<GaugeCheck> {
  refuseTooFew(record);
  const { periods, gauges, value } = record;
  const { verdicts, areAmounts } = await surveyGauges(record, run);
  const context = { value, comparedBy: areAmounts ? "ratio" : "difference", periods } as const;
  const worstFirst = [...gauges.keys()].sort((a, b) => verdicts[b].score - verdicts[a].score);
  const spellsOf = (i: number): Spell[] => verdicts[i].spells.toSorted((a, b) => a.first - b.first);
  const stations = worstFirst.map((i): CheckedGauge => {
    const { id, x, y, values } = gauges[i];
    const series = { observed: values, expected: verdicts[i].expected };
    const findings = spellsOf(i).map((spell) => findingOf(spell, series, context));
    return { id, x, y, ...meansOver(series, 0, periods.length), score: verdicts[i].score, findings, series };
  });
  const exclude = worstFirst.flatMap((i) => spellsOf(i).flatMap((spell) => exclusionsOf(gauges[i], spell, labels)));
  return { ...context, stations, exclude: [...new Set(exclude)], warnings: notesOn(record, stations) };
}

/** Judges each gauge of a fit with replicates, or of a fit in time, against its neighbours over the whole record. */
export async function checkGauges(model: Fit, options: RunOptions = {}): Promise<GaugeCheck> {
  checkKnownOptions("checkGauges", options, []);
  checkFit(model, "checkGauges");
  if (!stateOf(model).posterior)
    throw new AnisofieldError("all-dry", "Every gauge is dry, so none differs from another. Check a record with rain.");
  const { names, indexOf } = periodsIn(model) ?? { names: [""], indexOf: () => 0 };
  const builder = new RecordBuilder(names);
  builder.add(model, indexOf);
  return checkRecord(builder.finish(model), options);
}
