// The parameters of each draw: the user's, or those drawn from a prior.
import { RANGE_KAPPA, shapeFromVector } from "../../../priors/anisotropy.js";
import { fieldPrior, sigmaPrior } from "../../../priors/field-prior.js";
import { RATIOS } from "../../../priors/limits.js";
import type { FieldParameters } from "../../../priors/matern.js";
import { invalidPrior, type TailStatement } from "../../../priors/parameter-prior.js";
import { fieldFromTheta, PRIOR_KEYS, priorSpec } from "../../../priors/prior.js";
import { checkedNumber, checkKeys, invalidOption, NOT_NEGATIVE, oneGiven } from "../../base/checks.js";
import { formatNumber } from "../../base/text.js";
import type { Random } from "../../numeric/random.js";
import type { VaryingField } from "../../simulate/local-field.js";
import { isRaster, type SimulationSites, SURFACE_NAMES } from "./places.js";
import { type Sampler, samplerFor, varyingField } from "./surfaces.js";
import type { SimulatedParameters, SimulateOptions, SimulationPrior } from "./types.js";

export interface Model {
  field: VaryingField;
  /** Null where κ or v varies. */
  stationary: FieldParameters | null;
  sigma: number | Sampler;
  sigmaNoise: number;
  parameters: SimulatedParameters;
}

const FIELD_NAMES = SURFACE_NAMES.filter((name) => name !== "sigma");

function varies(value: unknown): boolean {
  return typeof value === "function" || isRaster(value);
}

export function isStationary(options: SimulateOptions): boolean {
  return !FIELD_NAMES.some((name) => varies(options[name]));
}

async function givenModel(options: SimulateOptions, places: SimulationSites): Promise<Model> {
  const field = await varyingField(options, places);
  const { kappa, v } = field(Float64Array.of(places.bounds.west, places.bounds.south));
  const corner: FieldParameters = { kappa: kappa[0], v: [v[0], v[1]] };
  const { ratio, azimuthDegrees } = shapeFromVector(corner.v);
  const givenSigma = options.sigma ?? 1;
  const sigmas = await samplerFor("sigma", givenSigma, NOT_NEGATIVE, places);
  const sigmaNoise = checkedNumber("sigmaNoise", options.sigmaNoise ?? 0, NOT_NEGATIVE);
  const unless = <T>(sources: unknown[], value: T): T | null => (sources.some(varies) ? null : value);
  const shape = [options.v, options.ratio, options.azimuthDegrees];
  // Given numbers are reported as given, free of the rounding in conversions.
  const parameters = {
    range: unless([options.range, options.kappa], (options.range as number) ?? RANGE_KAPPA / corner.kappa),
    ratio: unless([options.v, options.ratio], (options.ratio as number) ?? ratio),
    azimuthDegrees: unless(shape, azimuthDegrees === null ? null : Number(azimuthDegrees.toFixed(10)) % 180),
    v1: unless(shape, corner.v[0]),
    v2: unless(shape, corner.v[1]),
    sigmaField: unless([givenSigma], givenSigma as number),
    sigmaNoise,
  };
  const stationary = isStationary(options) ? corner : null;
  return { field, stationary, sigma: parameters.sigmaField ?? sigmas, sigmaNoise, parameters };
}

/** Options that the prior's draws replace. */
function priorDraws(
  prior: SimulationPrior,
  options: SimulateOptions,
  { bounds }: SimulationSites,
): (random: Random) => SimulateOptions {
  checkKeys("prior", prior, [...PRIOR_KEYS, "sigma", "sigmaNoise"]);
  const drawnSigmas = (["sigma", "sigmaNoise"] as const).filter((name) => prior[name] !== undefined);
  for (const name of [...FIELD_NAMES, ...drawnSigmas]) oneGiven(options, ["prior", name]);
  const domainSide = prior.domainSide ?? Math.max(bounds.east - bounds.west, bounds.north - bounds.south);
  const shapePrior = fieldPrior(priorSpec({ ...prior, domainSide }));
  const sigmaPriors = drawnSigmas.map((name) => ({ name, law: sigmaPrior(prior[name] as TailStatement, name) }));
  return (random) => {
    const { kappa, v } = fieldFromTheta(shapePrior.sample(random));
    const { ratio } = shapeFromVector(v);
    if (ratio > RATIOS.to) {
      throw invalidPrior("ratio", `it gave ${formatNumber(ratio)}, which is too thin to simulate; narrow it`);
    }
    const drawn: SimulateOptions = { kappa, v };
    for (const { name, law } of sigmaPriors) drawn[name] = Math.exp(law.sample(random)[0]);
    return drawn;
  };
}

/** Gives the model of a draw. Without a prior, it is the same object every time. */
export async function modelSource(
  options: SimulateOptions,
  places: SimulationSites,
): Promise<(random: Random) => Promise<Model>> {
  if (!oneGiven(options, ["range", "kappa", "prior"])) {
    throw invalidOption("The field has no range. Give range, kappa or prior.");
  }
  if (options.prior === undefined) {
    const model = await givenModel(options, places);
    return async () => model;
  }
  const draw = priorDraws(options.prior, options, places);
  return (random) => givenModel({ ...options, ...draw(random) }, places);
}
