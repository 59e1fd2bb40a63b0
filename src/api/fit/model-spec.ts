// The one place where options become parts.

import type { FieldPriorSpec } from "../../../priors/field-prior.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import { DIAMETERS_PER_SHORT_RANGE } from "../../checks/doubts.js";
import type { FieldSpec } from "../../model/components/matern.js";
import type { AdditiveSpec } from "../../model/likelihood/additive/likelihood.js";
import type { ValueScale } from "../../model/likelihood/value-scale.js";
import type { Fixed, ModelSpec } from "../../model/model-data.js";
import type { Extent } from "../../model/parts.js";
import { type Parts, partsOf } from "../../model/registry.js";
import type { FitOptions } from "./options.js";

export type ModelSettings = Pick<FitOptions, "isotropic" | "priorBounds" | "mesh"> &
  Required<Pick<FitOptions, "prior" | "scales" | "noise" | "field" | "perReplicate">> &
  Partial<Record<TailOption, TailStatement>> & { fix: Fixed };

export type TailOption = "priorRange" | "priorRatio" | "priorField" | "priorNoise";

const TAIL_PROBABILITY = 0.05;

/** The default priors are measured in the stations' diameter and the values' spread, so that units and offsets do not matter. */
export function modelSpec(settings: ModelSettings, { diameter, spread }: Extent, scale: ValueScale): ModelSpec {
  const tail = (value: number): TailStatement => ({ value, probability: TAIL_PROBABILITY });
  const prior: FieldPriorSpec = {
    kind: settings.isotropic ? "isotropic" : settings.prior,
    range: settings.priorRange ?? tail(diameter / DIAMETERS_PER_SHORT_RANGE),
    ratio: settings.priorRatio ?? tail(10),
    domainSide: diameter / Math.SQRT2,
    ...(settings.priorBounds && { bounds: settings.priorBounds }),
  };
  const broad = { ...prior, range: { ...prior.range, value: 5 * prior.range.value } };
  const sigma = settings.priorField ?? tail(3 * spread);
  const likelihood: AdditiveSpec = {
    kind: "additive",
    noise: settings.noise,
    sigma: settings.priorNoise ?? tail(3 * spread),
    scale,
  };
  const main: FieldSpec = {
    kind: settings.field === "stable-driven" ? "stable-driven" : "matern",
    name: "",
    prior,
    sigma,
    // A mesh of the user's own gives the plain model, as other packages fit it. A heavy-tailed field has no variance to miss.
    ...(!settings.mesh && settings.field === "gaussian" && { belowMesh: true }),
  };
  const components = [
    main,
    settings.scales === 2 && { kind: "matern", name: "broad", prior: broad, sigma },
    settings.field === "sub-gaussian" && { kind: "sub-gaussian", name: "mixing" },
    settings.perReplicate.includes("spread") && { kind: "spreads", name: "spreads" },
  ];
  return { components: components.filter((component) => component !== false), likelihood, fixed: settings.fix };
}

/** What a model's parts declare, before any data are read. */
export function declaredBy(settings: ModelSettings): Parts {
  return partsOf(modelSpec(settings, { diameter: 1, spread: 1 }, { transform: "none", centre: 0, dryBelow: null }));
}
