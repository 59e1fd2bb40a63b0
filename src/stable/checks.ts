// Checks at the public edge. Each refusal names the argument, what is allowed and what was given.
import { DEFAULT_SEED } from "../base/control.js";
import { AnisofieldError } from "../base/errors.js";
import { countOf } from "../base/text.js";
import { Random } from "../numeric/random.js";

export const LOWEST_ALPHA = 0.1;
/** The most numbers that one call returns or keeps: 800 MB. */
export const MOST_VALUES = 1e8;
export const RUN_OPTIONS = ["signal", "onProgress", "seed", "threads"] as const;

/** A matrix as a list of rows. */
export type Rows = ArrayLike<ArrayLike<number>>;

function describe(value: unknown): string {
  if (isList(value)) return `a list of ${value.length}`;
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  return typeof value === "object" && value !== null ? "an object" : String(value).slice(0, 40);
}

export function refuse(name: string, allowed: string, value: unknown): never {
  throw new AnisofieldError("invalid-parameter", `${name} must be ${allowed}, not ${describe(value)}.`, {
    parameter: name,
  });
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** A misspelt option would otherwise be ignored, and give the wrong law in silence. */
export function checkOptions(caller: string, options: unknown, known: readonly string[]): void {
  const names = known.join(", ");
  if (typeof options !== "object" || options === null || isList(options)) {
    refuse(`The options of ${caller}`, `an object { ${names} }`, options);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new AnisofieldError("invalid-parameter", `${caller} has no option ${describe(unknown)}. It takes ${names}.`, {
      parameter: unknown,
    });
  }
}

export function checkRange(name: string, value: unknown, lowest: number, highest: number): number {
  if (typeof value === "number" && value >= lowest && value <= highest) return value;
  return refuse(name, `a number from ${lowest} to ${highest}`, value);
}

export function checkAlpha(value: unknown): number {
  return checkRange("alpha", value, LOWEST_ALPHA, 2);
}

export function checkBeta(value: unknown): number {
  return checkRange("beta", value, -1, 1);
}

export function checkFinite(name: string, value: unknown): number {
  return Number.isFinite(value) ? (value as number) : refuse(name, "a finite number", value);
}

export function checkPositive(name: string, value: unknown): number {
  return typeof value === "number" && value > 0 && value < Infinity
    ? value
    : refuse(name, "a finite number above 0", value);
}

export function checkCount(name: string, value: unknown, lowest: number, highest: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= lowest && value <= highest) return value;
  return refuse(name, `a whole number from ${lowest} to ${Math.floor(highest)}`, value);
}

export function checkChoice<Choice extends string>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  return choices.find((choice) => choice === value) ?? refuse(name, choices.map(describe).join(" or "), value);
}

export function checkNotNaN(name: string, value: unknown): number {
  return typeof value === "number" && !Number.isNaN(value)
    ? value
    : refuse(name, "a number from -Infinity to Infinity", value);
}

/** A copy of a list of finite numbers, or with `infinite` of any but NaN. */
export function checkVector(name: string, values: unknown, length?: number, infinite = false): Float64Array {
  if (!isList(values) || (length !== undefined && values.length !== length)) {
    refuse(name, `a list of ${length === undefined ? "numbers" : countOf(length, "number")}`, values);
  }
  const copy = new Float64Array(values.length);
  for (let i = 0; i < copy.length; i++) {
    const value = values[i];
    copy[i] = Number.isFinite(value)
      ? (value as number)
      : (infinite ? checkNotNaN : checkFinite)(`${name}[${i}]`, value);
  }
  return copy;
}

/** Rows of equal length. A plain list of numbers is one column. */
export function checkRows(name: string, rows: unknown, width?: number, count?: number): Float64Array[] {
  if (!isList(rows) || rows.length === 0 || (count !== undefined && rows.length !== count)) {
    refuse(name, `a list of ${count === undefined ? "one or more rows" : countOf(count, "row")}`, rows);
  }
  const first = rows[0];
  if (!isList(first) && (width ?? 1) === 1)
    return Array.from(checkVector(name, rows), (value) => Float64Array.of(value));
  const length = width ?? Math.max(1, (first as ArrayLike<unknown>).length);
  return Array.from(rows, (row, i) => checkVector(`${name}[${i}]`, row, length));
}

export function randomFor(options: { seed?: number }, purpose: string): Random {
  return new Random(checkFinite("seed", options.seed ?? DEFAULT_SEED), purpose);
}
