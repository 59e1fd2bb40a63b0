// The labels of a time column as numbers: dates count in days, or in months if they are a month or more apart.

import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { median } from "../numeric/statistics.js";
import { areSeasons, hasTime, inUtc, isIsoDate } from "../table/dates.js";
import { listNames, quoted } from "../table/table.js";

export interface TimeAxis {
  /** "number" is the column's own unit. */
  unit: "number" | "day" | "month";
  /** The length of one step, in that unit. The correlation and a random walk's σ are for one step. */
  step: number;
}

const DAY = 86_400_000;
/** Times that differ by less than this many steps are the same. */
export const SAME_TIME = 1e-6;
/** Where no step divides all the gaps, one unit serves if the median gap is within this factor of it. */
const NEAR_ONE_UNIT = 10;

/** In the axis's unit; NaN if the label is not of its kind. A season such as 2005/06 counts as its first year. */
export function instantOf(label: string, unit: TimeAxis["unit"]): number {
  if (unit === "number") return Number(/^(\d{4})[-/]\d\d$/.exec(label)?.[1] ?? (label.trim() || Number.NaN));
  if (!isIsoDate(label)) return Number.NaN;
  if (unit === "month") return 12 * Number(label.slice(0, 4)) + Number(label.slice(5, 7)) - 1;
  return label.length === 7 ? Number.NaN : Date.parse(hasTime(label) ? `${inUtc(label)}Z` : label) / DAY;
}

const isMonthEnd = (date: string): boolean => new Date(Date.parse(date) + DAY).getUTCDate() === 1;

function unitOf(names: readonly string[]): TimeAxis["unit"] {
  const dates = areSeasons(names) ? [] : names.filter(isIsoDate);
  if (2 * dates.length <= names.length) return "number";
  const isMonthly = dates.every((date) => date.slice(7) === dates[0].slice(7)) || dates.every(isMonthEnd);
  return isMonthly && !dates.some(hasTime) ? "month" : "day";
}

const isWhole = (steps: number): boolean => Math.abs(steps - Math.round(steps)) < 1e-3;

export function timeAxisOf(column: string, names: readonly string[]): TimeAxis {
  const unit = unitOf(names);
  const refuse = (problem: string): never => {
    throw new AnisofieldError("invalid-time", `Column ${quoted(column)} ${problem}`);
  };
  const odd = names.filter((name) => !Number.isFinite(instantOf(name, unit)));
  if (odd.length > 0) {
    refuse(
      `holds ${listNames(odd, 4)}, but ${option("time")} takes either dates or numbers. Correct it, or give the column to ${option("replicate")} if its order means nothing.`,
    );
  }
  if (names.length < 2) refuse(`holds only one time, ${quoted(names[0])}. Leave out ${option("time")}.`);
  const sorted = names.toSorted((a, b) => instantOf(a, unit) - instantOf(b, unit));
  const gaps = sorted.slice(1).map((name, k) => instantOf(name, unit) - instantOf(sorted[k], unit));
  const twice = gaps.indexOf(0);
  if (twice >= 0)
    refuse(`writes one time as ${quoted(sorted[twice])} and as ${quoted(sorted[twice + 1])}. Write it one way.`);
  const [least, typical] = [gaps.reduce((a, b) => Math.min(a, b)), median(gaps)];
  const isEven = gaps.every((gap) => isWhole(gap / least)) && typical < NEAR_ONE_UNIT * least;
  const step = isEven ? least : Math.abs(Math.log(typical)) <= Math.log(NEAR_ONE_UNIT) ? 1 : typical;
  return { unit, step: unit === "day" ? (1000 * Math.round((step * DAY) / 1000)) / DAY : Number(step.toPrecision(10)) };
}

/** A label's time in steps from the first of the fitted `names`. */
export function stepsOf(label: string, { unit, step }: TimeAxis, names: readonly string[]): number {
  const steps = (instantOf(label, unit) - instantOf(names[0], unit)) / step;
  return Math.abs(steps - Math.round(steps)) < SAME_TIME ? Math.round(steps) : steps;
}

/** The label of a whole number of steps after the first of `names`, written as those are. */
export function labelAfter(steps: number, { unit, step }: TimeAxis, names: readonly string[]): string {
  const instant = instantOf(names[0], unit) + steps * step;
  if (unit === "number") {
    const season = areSeasons(names) ? names[0][4] + String((instant + 1) % 100).padStart(2, "0") : "";
    return `${Number(instant.toPrecision(12))}${season}`;
  }
  if (unit === "day") {
    const text = new Date(1000 * Math.round((instant * DAY) / 1000)).toISOString();
    return text.slice(0, !hasTime(names[0]) ? 10 : text.slice(17, 19) === "00" ? 16 : 19);
  }
  const end = new Date(Date.UTC(Math.floor(instant / 12), (instant % 12) + 1, 0)).toISOString().slice(0, 10);
  const day = names[0].slice(7);
  return day && (names.every(isMonthEnd) || day > end.slice(7)) ? end : end.slice(0, 7) + day;
}
