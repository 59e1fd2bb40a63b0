// Checks on what callers pass in.
import { AnisofieldError } from "./errors.js";

export interface Limits {
  from: number;
  to: number;
  whole?: boolean;
}

export const ANY_NUMBER: Limits = { from: -1e50, to: 1e50 };
export const POSITIVE: Limits = { from: 1e-50, to: 1e50 };
export const NOT_NEGATIVE: Limits = { from: 0, to: 1e50 };

export function invalidOption(message: string): AnisofieldError {
  return new AnisofieldError("invalid-option", message);
}

export function isWithin(value: unknown, { from, to, whole }: Limits): value is number {
  return typeof value === "number" && value >= from && value <= to && (!whole || Number.isInteger(value));
}

/** Completes "It must be …". */
export function wanted(limits: Limits): string {
  if (limits === ANY_NUMBER) return "a finite number";
  if (limits === POSITIVE) return "a number above 0 (from 1e-50 to 1e50)";
  if (limits === NOT_NEGATIVE) return "a finite number, 0 or more";
  if (limits.from === -Infinity && limits.to === Infinity) return "a number";
  const kind = limits.whole ? "a whole number" : "a number";
  return limits.to === Infinity ? `${kind} from ${limits.from} up` : `${kind} from ${limits.from} to ${limits.to}`;
}

export function checkedNumber(name: string, value: unknown, limits: Limits): number {
  if (isWithin(value, limits)) return value;
  const shown = typeof value === "number" ? value : value === undefined ? "missing" : `of type ${typeof value}`;
  throw invalidOption(`${name} is ${shown}. It must be ${wanted(limits)}.`);
}

export function checkedPair(name: string, value: unknown, limits: Limits): readonly [number, number] {
  const pair = value as ArrayLike<unknown> | null | undefined;
  if (pair?.length !== 2) throw invalidOption(`${name} must be a pair of numbers.`);
  return [checkedNumber(`${name}[0]`, pair[0], limits), checkedNumber(`${name}[1]`, pair[1], limits)];
}

/** The one of `names` that the options give, if any. Two are refused. */
export function oneGiven<Name extends string>(
  options: Partial<Record<Name, unknown>>,
  names: readonly Name[],
): Name | undefined {
  const given = names.filter((name) => options[name] !== undefined);
  if (given.length > 1) throw invalidOption(`${given[0]} and ${given[1]} cannot both be given. Keep one of them.`);
  return given[0];
}

export function unknownKey(options: object, known: readonly string[]): string | undefined {
  return Object.entries(options).find(([key, value]) => value !== undefined && !known.includes(key))?.[0];
}

/** Refuses anything but an object with known keys, so that a misspelt option is never ignored. */
export function checkKeys(what: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) throw invalidOption(`${what} takes an object of options.`);
  const unknown = unknownKey(options, known);
  if (unknown !== undefined) throw invalidOption(`${what} has no option "${unknown}". It takes ${known.join(", ")}.`);
}
