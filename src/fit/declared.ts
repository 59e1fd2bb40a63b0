// What a fit's parts declare, for the code that shows or uses it.

import type { Fixed } from "../model/model-data.js";
import type { Estimate, ThetaLaw } from "../model/parameters/estimates.js";
import { estimateOf, type Parameter, type Quantity, quantitiesOf } from "../model/parameters/parameter.js";
import type { Traits } from "../model/parts.js";
import { type Parts, partsOf } from "../model/registry.js";
import { type Fit, type ParameterEstimates, stateOf } from "./fit.js";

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
  const [group, name] = splitKey(key);
  const tree = parameters as unknown as Tree;
  return ((group ? (tree[group] as Tree | undefined) : tree)?.[name] as Estimate | undefined) ?? null;
}

/** A quantity that has a row in the tables. `group` is "" for those of the main field and the likelihood. */
export interface Reported extends Omit<Quantity, "estimate"> {
  label: string;
  group: string;
  estimate: Estimate;
  /** An entry of θ that has the same prior. */
  source: string;
}

export function reportedParameters(fit: Fit): Reported[] {
  return (partsIn(fit)?.parameters ?? []).flatMap(({ names: [source], quantities }) =>
    quantities.flatMap(({ label, ...quantity }) => {
      const estimate = estimateAt(fit, quantity.key);
      if (!label || !estimate || (quantity.needs && !estimateAt(fit, quantity.needs))) return [];
      return { ...quantity, label, group: splitKey(quantity.key)[0], estimate, source };
    }),
  );
}
