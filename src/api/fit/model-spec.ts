// The one place where options become parts.

import type { FieldPriorSpec } from "../../../priors/field-prior.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import { DIAMETERS_PER_SHORT_RANGE } from "../../checks/doubts.js";
import type { FieldSpec } from "../../model/components/matern.js";
import type { AdditiveSpec } from "../../model/likelihood/additive/likelihood.js";
import type { FamilySpec } from "../../model/likelihood/family-likelihood.js";
import type { ValueScale } from "../../model/likelihood/value-scale.js";
import type { Fixed, ModelSpec } from "../../model/model-data.js";
import type { Extent } from "../../model/parts.js";
import { type Parts, partsOf } from "../../model/registry.js";
import type { FitOptions } from "./options.js";
import { type TermData, type TermOptions, termSpecs } from "./terms.js";
import { type TimeOptions, timeSpecs } from "./time.js";

export type ModelSettings = Pick<
  FitOptions,
  | "isotropic"
  | "priorBounds"
  | "mesh"
  | "family"
  | "method"
  | "smooths"
  | "effects"
  | "varyingSlopes"
  | "terrain"
  | "smoothness"
  | "transform"
> &
  TimeOptions &
  Required<Pick<FitOptions, "prior" | "scales" | "noise" | "field" | "perReplicate">> &
  Partial<Record<TailOption, TailStatement>> & { fix: Fixed; part?: number };

export type TailOption = "priorRange" | "priorRatio" | "priorField" | "priorNoise";

const TAIL_PROBABILITY = 0.05;
/** In spreads of the values. */
const NO_FIELD = 1e-6;

export function criterionOf(method: FitOptions["method"]): ModelSpec["criterion"] {
  return method === "ml" || method === "reml" ? method : undefined;
}

export function hasTerms({ smooths, effects, varyingSlopes, terrain }: TermOptions): boolean {
  return Boolean(smooths?.length || effects?.length || varyingSlopes?.length || terrain);
}

/** A field whose σ is held at 0 keeps a trace of it, and has no shape to learn. */
function heldValues({ fix: given, isotropic, smoothness }: ModelSettings, { diameter, spread }: Extent): Fixed {
  const fix = typeof smoothness === "number" ? { ...given, smoothness } : given;
  if (fix.sigmaField !== 0) return fix;
  const round: Fixed = isotropic ? {} : { v1: 0, v2: 0 };
  const { ratio: _ratio, azimuthDegrees: _azimuth, ...rest } = fix;
  return { range: diameter, ...round, ...(smoothness && { smoothness: 1 }), ...rest, sigmaField: NO_FIELD * spread };
}

/** The default priors are measured in the stations' diameter and the values' spread, so that units and offsets do not matter. */
export function modelSpec(
  settings: ModelSettings,
  { diameter, spread }: Extent,
  scale: ValueScale,
  data?: TermData,
): ModelSpec {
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
  const additive: AdditiveSpec = {
    kind: "additive",
    noise: settings.noise,
    sigma: settings.priorNoise ?? tail(3 * spread),
    scale,
  };
  const { family, part = 0 } = settings;
  const likelihood: AdditiveSpec | FamilySpec = family
    ? { kind: "family", family, part, centre: scale.centre }
    : additive;
  const criterion = criterionOf(settings.method);
  const main: FieldSpec = {
    kind: settings.field === "stable-driven" ? "stable-driven" : "matern",
    name: "",
    prior,
    sigma,
    // A mesh of the user's own gives the plain model, as other packages fit it. A heavy-tailed field has no variance to miss.
    ...(!settings.mesh && settings.field === "gaussian" && { belowMesh: true }),
    ...(settings.smoothness !== undefined && { hasSmoothness: true }),
  };
  const components = [
    main,
    settings.scales === 2 && { kind: "matern", name: "broad", prior: broad, sigma },
    ...(settings.time === undefined ? [] : timeSpecs(settings, { prior, sigma }, data?.stations)),
    ...(hasTerms(settings) ? termSpecs(settings, sigma, data) : []),
    settings.field === "sub-gaussian" && { kind: "sub-gaussian", name: "mixing" },
    settings.perReplicate.includes("spread") && { kind: "spreads", name: "spreads" },
  ];
  return {
    components: components.filter((component) => component !== false),
    likelihood,
    fixed: heldValues(settings, { diameter, spread }),
    ...(criterion && { criterion }),
  };
}

/** What a model's parts declare, before any data are read. */
export function declaredBy(settings: ModelSettings): Parts {
  const scale: ValueScale = { transform: "none", centre: 0, dryBelow: null };
  if (settings.transform === "power") Object.assign(scale, { transform: "power", power: 1 });
  return partsOf(modelSpec(settings, { diameter: 1, spread: 1 }, scale));
}
