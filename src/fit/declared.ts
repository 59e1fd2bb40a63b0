// What a fit's parts declare, for the code that shows or uses it.

import { countOf, formatNumber } from "../base/text.js";
import type { Fixed } from "../model/model-data.js";
import type { Estimate, ThetaLaw } from "../model/parameters/estimates.js";
import { estimateOf, type Parameter, prefixed, type Quantity, quantitiesOf } from "../model/parameters/parameter.js";
import type { Traits } from "../model/parts.js";
import { type Parts, partsOf } from "../model/registry.js";
import { AMOUNT, type Fit, type FitTime, type ParameterEstimates, stateOf } from "./fit.js";

/** Null for a day on which every gauge was dry, which has no model. */
function partsIn(fit: Fit): Parts | null {
  const { posterior } = stateOf(fit);
  return posterior && partsOf(posterior.data.spec);
}

export function traitsOf(fit: Fit): Traits {
  return partsIn(fit)?.traits ?? {};
}

/** The names of the fit's Matérn fields. The main one comes first, and its name is "". */
export function fieldNames(fit: Fit): string[] {
  return partsIn(fit)?.fields.map(({ name }) => name) ?? [];
}

/** "broad.range" is `range` within `broad`. */
function splitKey(key: string): [group: string, name: string] {
  const dot = key.lastIndexOf(".");
  return [key.slice(0, Math.max(dot, 0)), key.slice(dot + 1)];
}

type Tree = Record<string, unknown>;

export function parameterEstimates(parameters: readonly Parameter[], law: ThetaLaw, fixed: Fixed): ParameterEstimates {
  const [own, groups]: Tree[] = [{}, {}];
  for (const quantity of quantitiesOf(parameters)) {
    const [group, name] = splitKey(quantity.key);
    const estimate = { [name]: estimateOf(quantity, law, fixed) };
    if (group) groups[group] = { ...(groups[group] as Tree), ...estimate };
    else Object.assign(own, estimate);
  }
  return { ...own, ...groups } as unknown as ParameterEstimates;
}

export function estimateAt({ parameters }: Fit, key: string): Estimate | null {
  const isOfAmount = key.startsWith(`${AMOUNT}.`);
  const [group, name] = splitKey(isOfAmount ? key.slice(AMOUNT.length + 1) : key);
  const tree = (isOfAmount ? parameters.positive : parameters) as unknown as Tree | undefined;
  return ((group ? (tree?.[group] as Tree | undefined) : tree)?.[name] as Estimate | undefined) ?? null;
}

/** A quantity that has a row in the tables. `group` is "" for those of the main field and the likelihood. */
export interface Reported extends Omit<Quantity, "estimate"> {
  label: string;
  group: string;
  estimate: Estimate;
  /** An entry of θ that has the same prior. */
  source: string;
}

function reportedOf(fit: Fit, parameters: readonly Parameter[], part: string): Reported[] {
  return parameters.flatMap(({ names: [source], quantities }) =>
    quantities.flatMap(({ label, ...quantity }) => {
      const key = prefixed(part, quantity.key);
      const estimate = estimateAt(fit, key) ?? (quantity.needs || quantity.unit ? null : estimateAt(fit, quantity.key));
      if (!label || !estimate || (quantity.needs && !estimateAt(fit, prefixed(part, quantity.needs)))) return [];
      return { ...quantity, label, group: splitKey(key)[0], estimate, source };
    }),
  );
}

/** Those of the main posterior. */
export function reportedParameters(fit: Fit): Reported[] {
  return reportedOf(fit, partsIn(fit)?.parameters ?? [], "");
}

/** Those, and then a delta model's amount's. */
export function tabledParameters(fit: Fit): Reported[] {
  const amount = stateOf(fit).posterior?.amount;
  return [...reportedParameters(fit), ...reportedOf(fit, amount ? partsOf(amount.data.spec).parameters : [], AMOUNT)];
}

/** What η stands for under a family, such as "the log of the mean of count"; else null. */
export function linkText(fit: Fit, value: string): string | null {
  const { linkName } = traitsOf(fit);
  if (stateOf(fit).posterior?.amount)
    return `the logit of the chance that ${value} is above zero, and under "${AMOUNT}" for the log of its mean if so`;
  return linkName ? `the ${linkName} of the mean of ${value}${perText(fit)}` : null;
}

/** " per trial", " per unit of seconds", or nothing. */
export function perText({ model }: Pick<Fit, "model">): string {
  return model.trials ? " per trial" : model.exposure ? ` per unit of ${model.exposure}` : "";
}

/** One step of a fit in time, such as "1 day", "3 hours" or "2 units of year". */
export function stepText({ unit, step, column }: FitTime): string {
  const minutes = Math.round(1440 * step);
  if (unit === "day" && step < 1) return minutes % 60 ? countOf(minutes, "minute") : countOf(minutes / 60, "hour");
  if (unit === "month" && step % 12 === 0) return countOf(step / 12, "year");
  const counted = `${formatNumber(step, 4)} ${unit === "number" ? "unit" : unit}${step === 1 ? "" : "s"}`;
  return unit === "number" ? `${counted} of ${column}` : counted;
}
