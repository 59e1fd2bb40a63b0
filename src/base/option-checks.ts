// Checks on the options that the command has too, whose messages name them with `option`.

import { ANY_NUMBER as FINITE, isWithin, type Limits as NumberRule, POSITIVE, unknownKey, wanted } from "./checks.js";
import { AnisofieldError, type Warning } from "./errors.js";
import { option } from "./mentions.js";
import { isOptionName } from "./option-names.js";

export { FINITE, type NumberRule, POSITIVE };

const labelOf = (name: string): string => (isOptionName(name) ? option(name) : name);

export function invalidOption(label: string, problem: string): AnisofieldError {
  return new AnisofieldError("invalid-option", `The option ${label} ${problem}.`, { option: /\w+/.exec(label)?.[0] });
}

export function unsupported(combination: string, remedy: string): AnisofieldError {
  return new AnisofieldError("unsupported-combination", `${combination} cannot be used together. ${remedy}.`);
}

function shown(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

export function checkChoice<Choice extends string>(
  name: string,
  value: Choice | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (value === undefined || choices.includes(value)) return value;
  throw invalidOption(labelOf(name), `is ${shown(value)}; it must be one of ${choices.join(", ")}`);
}

export const atLeast = (from: number): NumberRule => ({ from, to: Infinity });
export const between = (from: number, to: number): NumberRule => ({ from, to });
export const wholeBetween = (from: number, to: number): NumberRule => ({ from, to, whole: true });

export function checkNumber(label: string, value: number | undefined, rule: NumberRule): number | undefined {
  if (value === undefined || (Number.isFinite(value) && isWithin(value, rule))) return value;
  const remedy = rule === POSITIVE && !(value > 0) ? "a number above 0" : wanted(rule);
  throw invalidOption(label, `is ${shown(value)}; it must be ${remedy}`);
}

const SWITCHES = [
  "rain",
  "trend",
  "isotropic",
  "wide",
  "allowRepeats",
  "keepFar",
  "reading",
  "holdCovariates",
  "link",
  "shareRange",
];

/** Options that no other check looks at before they are used. */
const TYPES: [names: string[], fits: (value: unknown) => boolean, wanted: string][] = [
  [SWITCHES, (value) => typeof value === "boolean", "true or false"],
  [["crs"], (value) => typeof value === "string", 'text, such as "EPSG:25833"'],
  [["fix"], (value) => typeof value === "object" && value !== null, "an object such as { range: 120 }"],
  [["onProgress"], (value) => typeof value === "function", "a function"],
  [["signal"], (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function", "an AbortSignal"],
];

function checkTypes(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    const broken = TYPES.find(([names, fits]) => value !== undefined && names.includes(name) && !fits(value));
    if (broken) throw invalidOption(name, `is ${shown(value)}; it must be ${broken[2]}`);
  }
}

/** Refuses a misspelt option, which would otherwise be ignored in silence. */
export function checkKnownOptions(call: string, options: object, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) {
    throw new AnisofieldError("invalid-option", `${call} needs an object of options.`);
  }
  const allowed = [...known, "signal", "onProgress", "seed", "threads"];
  const unknown = unknownKey(options, allowed);
  if (unknown !== undefined)
    throw invalidOption(unknown, `is not known to ${call}; its options are ${allowed.join(", ")}`);
  checkTypes(options);
  checkNumber(option("seed"), (options as { seed?: number }).seed, FINITE);
}

/** For options that are sound, but that the others leave nothing to do. */
export function unusedOption(flags: string[], when: string): Warning {
  const [verb, them] = flags.length > 1 ? ["have", "them"] : ["has", "it"];
  return { code: "unused-option", message: `${flags.join(" and ")} ${verb} no effect ${when}. Leave ${them} out.` };
}
