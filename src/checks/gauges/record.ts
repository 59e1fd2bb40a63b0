// A network's readings as a series for each gauge, gathered from fits.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { type Fit, type FitState, stateOf } from "../../fit/fit.js";
import { toModel } from "../../geo/frame.js";
import type { Geometry } from "../../geo/geometry.js";
import { median } from "../../numeric/statistics.js";
import { isIsoDate } from "../../table/dates.js";

export interface Gauge {
  id: string;
  /** In the input's coordinates. */
  x: number;
  y: number;
  /** The covariates of its first reading that has any, by name. */
  covariates: Map<string, number>;
  /** One for each period; NaN where there is no reading. */
  values: Float64Array;
  /** For a gauge that no id singles out: each reading's own name, such as "line 12". */
  rowNames?: string[];
}

export interface NetworkRecord {
  value: { column: string; unit?: string };
  /** In order of time, where they are times. */
  periods: string[];
  /** 1 for a period that comes straight after the one before it. */
  follows: Uint8Array;
  gauges: Gauge[];
  /** In the model's coordinates. */
  points: Float64Array;
  geometry?: Geometry;
  dryBelow: number | null;
  /** The fit took the readings for amounts, whose errors are factors. */
  isFittedAsAmounts: boolean;
}

/** Gauges times periods. Each takes about 50 bytes. */
const MOST_CELLS = 20_000_000;
/** Months differ in length by a tenth. */
const LONGEST_STEP = 1.25;

function timeOf(period: string): number {
  return isIsoDate(period) ? Date.parse(/T[\d:]+$/.test(period) ? `${period}Z` : period) : Number(period);
}

/** Periods that are neither dates nor numbers follow nothing. */
export function succession(periods: readonly string[]): Uint8Array {
  const times = periods.map(timeOf);
  const steps = times.map((time, t) => time - times[t - 1]);
  const usual = median(steps.filter((step) => step > 0));
  return Uint8Array.from(steps, (step) => Number(step > 0 && step <= LONGEST_STEP * usual));
}

/** A fit's replicates, and the one that each reading belongs to. Null for a fit of one period. */
export function periodsIn(fit: Fit): { names: string[]; indexOf(row: number): number } | null {
  const { replicates, posterior } = stateOf(fit);
  return replicates && { names: replicates.names, indexOf: (row) => posterior?.data.replicate?.[row] ?? 0 };
}

/** The covariates of a row, in their own units. */
function covariatesOf({ design, posterior }: FitState, row: number): [string, number][] {
  if (!posterior) return [];
  const { data, regression } = posterior;
  return design.names.map((name, c) => [
    name,
    regression.centres[c] + regression.spreads[c] * data.design[row * data.columns + c + 1],
  ]);
}

/** Gathers fits one at a time, so that a batch need not be held whole. */
export class RecordBuilder {
  private readonly periods: string[];
  /** Several gauges share an id when it stands at several places in one period. */
  private readonly byId = new Map<string, Gauge[]>();
  private readonly gauges: Gauge[] = [];
  private readonly models: Fit["model"][] = [];

  constructor(periods: string[]) {
    this.periods = periods;
  }

  private gaugeFor(id: string, x: number, y: number, period: number): Gauge {
    const namesakes = this.byId.get(id) ?? [];
    const free = namesakes.filter(({ values }) => Number.isNaN(values[period]));
    const isHere = (gauge: Gauge): boolean => gauge.x === x && gauge.y === y;
    // A gauge that was moved keeps its id.
    const known = free.find(isHere) ?? (namesakes.length === 1 ? free[0] : undefined);
    if (known) return known;
    if ((this.gauges.length + 1) * this.periods.length > MOST_CELLS) {
      throw new AnisofieldError(
        "too-large",
        `There are over ${countOf(this.gauges.length, "gauge")} in ${countOf(this.periods.length, "period")}, and a check holds ${countOf(MOST_CELLS, "reading")} at most, gaps included. Fit and check fewer periods at a time, chosen with ${option("where")}.`,
      );
    }
    const gauge = { id, x, y, covariates: new Map(), values: new Float64Array(this.periods.length).fill(Number.NaN) };
    this.byId.set(id, [...namesakes, gauge]);
    this.gauges.push(gauge);
    return gauge;
  }

  /** `periodOf` gives a row's index among the periods. */
  add(fit: Fit, periodOf: (row: number) => number): void {
    const state = stateOf(fit);
    const { ids, points, values } = fit.stations;
    const sizes = state.posterior?.data.extra?.size;
    this.models.push(fit.model);
    // Replicates that are all dry keep no period for each row, and say nothing of any gauge.
    if (state.replicates && !state.posterior) return;
    for (let row = 0; row < ids.length; row++) {
      const [x, y, period] = [points[2 * row], points[2 * row + 1], periodOf(row)];
      const isNameless = state.columns.id === null || /^(?:line|row|feature) \d+$/.test(ids[row]);
      const gauge = this.gaugeFor(isNameless ? `${x} ${y}` : ids[row], x, y, period);
      gauge.values[period] = values[row] / (sizes?.[row] ?? 1);
      if (gauge.covariates.size === 0) gauge.covariates = new Map(covariatesOf(state, row));
      if (!isNameless) continue;
      gauge.rowNames ??= [];
      gauge.rowNames[period] = ids[row];
    }
  }

  /** Any one of the fits gives the frame and the name of the readings. */
  finish(fit: Fit): NetworkRecord {
    const { column, unit } = fit.value;
    const { frame } = stateOf(fit);
    const { periods, gauges, models } = this;
    const dryLimits = models.flatMap((model) => model.dryBelow ?? []);
    return {
      value: { column, ...(unit && { unit }) },
      periods,
      follows: succession(periods),
      gauges,
      points: toModel(frame, Float64Array.from(gauges.flatMap(({ x, y }) => [x, y]))),
      geometry: frame.geometry,
      dryBelow: dryLimits[0] ?? null,
      isFittedAsAmounts:
        dryLimits.length > 0 || models.some((model) => model.transform !== "none" || model.family !== undefined),
    };
  }
}
