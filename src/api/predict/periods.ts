// The periods of a fit in time: those that were fitted, the other times that are asked for, and the spans of totals.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { invalidOption } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { type Fit, type FitPosterior, type FitTime, stateOf } from "../../fit/fit.js";
import { withPeriods } from "../../predict/time/added-periods.js";
import { labelAfter, SAME_TIME, stepsOf } from "../../stations/time-axis.js";
import { hasTime, isoDates, labelFor } from "../../table/dates.js";
import { listNames, quoted } from "../../table/table.js";
import type { SumSpan } from "./options.js";

/** Each added period costs as much as a fitted one. */
const MOST_ADDED = 2000;
/** A record that has readings at under this share of its even steps is uneven by design, and has no whole periods missing. */
const LEAST_SHARE_OF_STEPS = 0.5;

/** The periods that one total adds up, in order of time. */
export interface Span {
  name: string;
  periods: number[];
  warnings: Warning[];
}

const keyOf = (time: number): number => Math.round(time / SAME_TIME);

export class Periods {
  readonly column: string;
  /** The fitted periods, and after them the other times that have been asked for. */
  readonly names: string[];
  private readonly times: number[];
  private readonly atTime: Map<number, number>;
  private readonly fit: Fit;
  private readonly axis: FitTime;
  private readonly fitted: string[];

  constructor(fit: Fit, axis: FitTime) {
    this.column = axis.column;
    this.fit = fit;
    this.axis = axis;
    this.fitted = stateOf(fit).replicates?.names ?? [];
    this.names = [...this.fitted];
    this.times = this.fitted.map((name) => stepsOf(name, axis, this.fitted));
    this.atTime = new Map(this.times.map((time, r) => [keyOf(time), r]));
  }

  /** The period at a label's time, or −1. */
  find(name: string): number {
    return this.atTime.get(keyOf(stepsOf(name, this.axis, this.fitted))) ?? -1;
  }

  /** The same, for a time in any spelling. It is added if there is none. */
  indexOf(label: string): number {
    const { axis, fitted, names, times } = this;
    const asDate = axis.unit !== "number" && isoDates([label], option("replicate"), undefined, hasTime(fitted[0]))[0];
    const name = asDate || label;
    const time = stepsOf(name, axis, fitted);
    if (!Number.isFinite(time)) {
      throw invalidOption(
        option("replicate"),
        `or the column ${quoted(axis.column)} holds ${quoted(label)}, which is not a time like the fit's, such as ${quoted(fitted[0])}`,
      );
    }
    if (this.find(name) >= 0) return this.find(name);
    if (names.length >= fitted.length + MOST_ADDED)
      throw new AnisofieldError(
        "too-large",
        `Over ${countOf(MOST_ADDED, "time")} without readings are asked for, which is the limit. Ask for fewer at once, with ${option("at")}.`,
      );
    this.atTime.set(keyOf(time), times.push(time) - 1);
    return names.push(name) - 1;
  }

  /** The whole record in order of time: every time that its table names, and every step that an even record skips. */
  whole(): number[] {
    const { axis, fitted } = this;
    const named = (stateOf(this.fit).series?.times ?? []).filter((name) =>
      Number.isFinite(stepsOf(name, axis, fitted)),
    );
    const own = this.times.slice(0, fitted.length);
    const steps = own[own.length - 1] + 1;
    const isEven = own.every(Number.isInteger) && fitted.length >= LEAST_SHARE_OF_STEPS * steps;
    const skipped = isEven ? Array.from({ length: steps }, (_, step) => labelAfter(step, axis, fitted)) : [];
    return this.inOrder([...fitted, ...named, ...skipped].map((name) => this.indexOf(name)));
  }

  private inOrder(periods: readonly number[]): number[] {
    return [...new Set(periods)].sort((a, b) => this.times[a] - this.times[b]);
  }

  /** How many steps a whole month or year has. */
  private stepsIn(span: string): number {
    const [year, month] = span.split("-").map(Number);
    const days = (Date.UTC(year, month ?? 12) - Date.UTC(year, month ? month - 1 : 0)) / 86_400_000;
    return Math.floor((this.axis.unit === "day" ? days : month ? 1 : 12) / this.axis.step + SAME_TIME);
  }

  /** The spans of some periods, by default the whole record's, or only the one that is `wanted`. */
  spans(sum: SumSpan, wanted?: string, among: readonly number[] = this.whole()): Span[] {
    if (sum !== "all" && this.axis.unit === "number")
      throw invalidOption(
        option("sum", sum),
        `needs dates, and ${quoted(this.column)} holds numbers. Give ${option("sum", "all")}`,
      );
    const groups = new Map<string, number[]>();
    for (const r of this.inOrder(among)) {
      const name = sum === "all" ? sum : this.names[r].slice(0, sum === "year" ? 4 : 7);
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name)?.push(r);
    }
    const names = [...groups.keys()];
    const chosen = wanted === undefined ? null : labelFor(String(wanted), names);
    if (chosen !== null && !groups.has(chosen))
      throw invalidOption(
        option("replicate"),
        `is ${quoted(chosen)}, but with ${option("sum", sum)} it names one of ${listNames(names, 4)}`,
      );
    return [...groups].flatMap(([name, periods]) => {
      const steps = sum === "all" ? 0 : this.stepsIn(name);
      const message = `The total for ${name} holds only ${periods.length} of its ${countOf(steps, "period")}.`;
      const warnings = periods.length < steps ? [{ code: "partial-sum", message }] : [];
      return chosen === null || name === chosen ? { name, periods, warnings } : [];
    });
  }

  /** The one span that a map is of. */
  span(sum: SumSpan, wanted: string | undefined): Span {
    const spans = this.spans(sum, wanted);
    if (spans.length === 1) return spans[0];
    const names = spans.map(({ name }) => name);
    throw invalidOption(
      option("replicate"),
      `is needed: give one ${sum} of ${listNames(names, 4)}, or use predictEach`,
    );
  }

  /** The fitted posterior with the added periods. */
  extended(posterior: FitPosterior): FitPosterior {
    const added = this.times.slice(this.fitted.length);
    if (added.length === 0) return posterior;
    const amount = posterior.amount && { amount: this.extended(posterior.amount) };
    return withPeriods({ ...posterior, ...amount }, added);
  }

  /** What to say of answers for these periods. */
  notes(replicates: readonly number[]): Warning[] {
    const isAdded = replicates.some((r) => r >= this.fitted.length);
    const causes = [
      this.axis.model === "independent" &&
        `The periods are independent, so only what lasts carries over to it. To carry the field over too, fit with ${option("timeModel", "ar1")}.`,
      this.fit.perReplicate &&
        "Its own level and spread are unknown, and are taken to be like those of the fitted periods.",
    ].filter((cause) => typeof cause === "string");
    if (!isAdded || causes.length === 0) return [];
    return [{ code: "new-period", message: `A time was asked for that has no readings. ${causes.join(" ")}` }];
  }
}
