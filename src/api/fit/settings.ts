import { fieldPrior, sigmaPrior, type TailStatement } from "../../../priors/field-prior.js";
import { option } from "../../base/mentions.js";
import {
  atLeast,
  checkChoice,
  checkKnownOptions,
  checkNumber,
  invalidOption,
  POSITIVE,
  unsupported,
  wholeBetween,
} from "../../base/option-checks.js";
import type { OptionName } from "../../base/option-names.js";
import { AMOUNT, type ExtensionName } from "../../fit/fit.js";
import { isSphere } from "../../geo/geometry.js";
import { RANGE_SHARES } from "../../geo/ground.js";
import { checkFamilyName, familyParts } from "../../model/likelihood/families/names.js";
import type { Fixed } from "../../model/model-data.js";
import { quantitiesOf } from "../../model/parameters/parameter.js";
import { hasTimingOption, TIMING_OPTIONS } from "../../stations/dated/options.js";
import { checkTimingOptions } from "../../stations/dated/timing.js";
import { resolveThreads } from "../../threads/pool.js";
import { checkUnit } from "../map-options.js";
import { checkBackground } from "./background.js";
import { criterionOf, declaredBy, type TailOption } from "./model-spec.js";
import type { FitOptions, Tail } from "./options.js";
import { autoSettings, checkVarying } from "./settings-auto.js";
import { checkFamilyCombinations, checkTerms } from "./settings-family.js";
import { checkPowerCombinations } from "./settings-power.js";
import { checkSmoothness } from "./settings-smoothness.js";
import { isJoined, withTime } from "./time.js";

type Defaulted = "prior" | "scales" | "method" | "proposal" | "noise" | "field" | "transform" | "perReplicate";

/** Checked options, with the defaults that do not depend on the data. */
export type FitSettings = Omit<FitOptions, Defaulted | TailOption | "fix"> &
  Required<Pick<FitOptions, Defaulted>> &
  Partial<Record<TailOption, TailStatement>> & {
    fix: Fixed;
    /** Which part of a delta model is being fitted. */
    part?: number;
    /** For the automatic model: the extensions that other options have settled. */
    settled?: ExtensionName[];
  };

const OPTION_NAMES =
  `value unit x y id crs background covariates categories rasters error exclude missing decimal dateOrder stations wide
  replicate perReplicate allowRepeats keepFar trend boundary barrier barrierRange edge buffer mesh prior priorBounds isotropic scales
  coefficientPrecision priorRange priorRatio priorField priorNoise fix method draws proposal noise field rain transform
  dryBelow maxIterations family trials exposure smooths effects varyingSlopes terrain smoothness where trace angles stationsId
  time timeModel lasting shareRange model vary varyWith`.split(/\s+/);

function checkFixed(settings: Omit<FitSettings, "fix">, given: Record<string, number> = {}): Fixed {
  // Spreads have no parameter, and their clash with a sub-Gaussian field is refused later, by name.
  const part = settings.family ? familyParts(settings.family).length - 1 : 0;
  const { parameters } = declaredBy({ ...settings, part, perReplicate: [], fix: {} });
  const rules = new Map(quantitiesOf(parameters).flatMap(({ key, hold }) => (hold ? [[key, hold] as const] : [])));
  // A sigma of 0 leaves the field out, as the peers' first models do.
  if (settings.family || criterionOf(settings.method)) rules.set("sigmaField", atLeast(0));
  for (const [key, rule] of part > 0 ? [...rules] : []) rules.set(`${AMOUNT}.${key}`, rule);
  const fixed: Fixed = {};
  for (const [written, value] of Object.entries(given)) {
    const name = written.replace(/azimuth$/, "azimuthDegrees");
    const rule = rules.get(name);
    if (!rule) throw invalidOption(option("fix"), `names "${written}"; this model has ${[...rules.keys()].join(", ")}`);
    fixed[name] = checkNumber(`${option("fix")} (${name})`, value ?? Number.NaN, rule) as number;
  }
  for (const parameter of parameters) parameter.checkHeld?.(fixed);
  return fixed;
}

function tailOf(tail: Tail | undefined): TailStatement | undefined {
  return Array.isArray(tail) ? { value: tail[0], probability: tail[1] } : (tail as TailStatement | undefined);
}

/** Building the priors refuses impossible statements, before any data is read. */
function checkPriors({ priorRange, priorRatio, priorField, priorNoise }: FitSettings): void {
  const sound = { value: 10, probability: 0.05 };
  fieldPrior({ kind: "isotropic", range: priorRange ?? sound, ratio: priorRatio ?? sound, domainSide: 1 });
  sigmaPrior(priorField ?? sound, "sigmaField");
  sigmaPrior(priorNoise ?? sound, "sigmaNoise");
}

/** The option, if any, that is laid out in two coordinates, and would have a seam on the sphere. */
export function planarOption(settings: FitSettings): string | undefined {
  const planar = (["trend", "terrain", "vary", "varyWith", "varyingSlopes"] as const).find((name) => {
    const given = settings[name];
    return Array.isArray(given) ? given.length > 0 : given;
  });
  return planar && option(planar);
}

function checkCombinations(settings: FitSettings): void {
  const { field, perReplicate, method } = settings;
  if (settings.mesh && (settings.edge !== undefined || settings.buffer !== undefined)) {
    throw unsupported(
      `${option("mesh")} and ${option("edge")} or ${option("buffer")}`,
      "A mesh of your own is used as it is",
    );
  }
  if (settings.barrierRange !== undefined && !settings.barrier)
    throw invalidOption(option("barrierRange"), `needs ${option("barrier")}`);
  const planar = isSphere(settings.crs) && planarOption(settings);
  if (planar)
    throw unsupported(
      `${option("crs", "sphere")} and ${planar}`,
      "That needs a plane: use covariates and smooths, or fit a smaller region",
    );
  if (settings.isotropic && settings.prior !== "pc" && settings.prior !== "exponential-gaussian") {
    throw unsupported(
      `${option("isotropic")} and ${option("prior", settings.prior)}`,
      "The isotropic model has its own PC prior",
    );
  }
  if (settings.priorBounds && settings.prior !== "uniform" && settings.prior !== "beta") {
    throw unsupported(
      `priorBounds and ${option("prior", settings.prior)}`,
      "Bounds narrow the uniform and beta priors only",
    );
  }
  if (perReplicate.length > 0 && settings.replicate === undefined) {
    throw invalidOption(
      option("perReplicate"),
      `needs ${option("replicate")} or ${option("time")}, the column that tells the replicates apart`,
    );
  }
  if (settings.draws !== undefined && method === "mode") {
    throw unsupported(
      `${option("draws")} and ${option("method", "mode")}`,
      `Draws belong to ${option("method", "importance")} or mcmc`,
    );
  }
  if (settings.proposal === "gaussian" && (method === "mode" || method === "mcmc")) {
    throw unsupported(
      `${option("proposal")} and ${option("method", method)}`,
      `A proposal belongs to ${option("method", "importance")}`,
    );
  }
  if (field === "sub-gaussian" && perReplicate.includes("spread")) {
    throw unsupported(
      `${option("field", "sub-gaussian")} and ${option("perReplicate", ["spread"])}`,
      "Each replicate's mixing variable is already its spread",
    );
  }
}

function checkHeavyCombinations(settings: FitSettings): void {
  const { noise, field, method, draws, scales, replicate, perReplicate, time } = settings;
  if (time !== undefined && field !== "gaussian")
    throw unsupported(
      `${option("time")} and ${option("field", field)}`,
      `Use ${option("replicate")} or ${option("each")}`,
    );
  if (time !== undefined && isJoined(settings) && noise !== "gaussian" && (method === "mcmc" || draws !== undefined))
    throw unsupported(`${option("time")} and draws under ${option("noise", noise)}`, `Use ${option("method", "mode")}`);
  if (noise !== "gaussian" && method === "mcmc" && perReplicate.includes("spread")) {
    throw unsupported(
      `${option("noise", noise)}, ${option("method", "mcmc")} and ${option("perReplicate", ["spread"])}`,
      `Use ${option("method", "mode")}`,
    );
  }
  if (field !== "stable-driven") return;
  const refuse = (other: string, remedy: string): Error =>
    unsupported(`${option("field", "stable-driven")} and ${other}`, remedy);
  if (method === "mode" || method === "importance")
    throw refuse(option("method", method), `That field is fitted by MCMC alone: leave out ${option("method")}`);
  if (noise !== "gaussian")
    throw refuse(option("noise", noise), "Each would explain the same extreme readings: choose one");
  if (replicate !== undefined)
    throw refuse(option("replicate"), `Use ${option("each")}, or ${option("field", "sub-gaussian")}`);
  if (scales === 2) throw refuse(option("scales", 2), "Use one scale");
}

/** A stable law whose α is held at 2 is the Gaussian one, and is fitted as such. */
function withoutGaussianLimits(settings: FitSettings): FitSettings {
  const { fix, noise, field } = settings;
  return {
    ...settings,
    noise: fix.noiseAlpha === 2 ? "gaussian" : noise,
    field: fix.fieldAlpha === 2 ? "gaussian" : field,
  };
}

/** An empty list asks for nothing. */
function givesAny(options: FitOptions, names: (keyof FitOptions)[]): boolean {
  return names
    .map((name) => options[name])
    .some((given) => (Array.isArray(given) ? given.length > 0 : given !== undefined));
}

export function fitSettings(given: FitOptions): FitSettings {
  checkKnownOptions("fit", given, [...OPTION_NAMES, ...TIMING_OPTIONS]);
  if (hasTimingOption(given)) checkTimingOptions(given);
  const options = given.shareRange || givesAny(given, ["time", "timeModel", "lasting"]) ? withTime(given) : given;
  if (typeof options.value !== "string") throw invalidOption(option("value"), "must name the column of readings");
  checkUnit(options.unit);
  resolveThreads(options.threads);
  const rules = {
    edge: POSITIVE,
    buffer: atLeast(0),
    barrierRange: RANGE_SHARES,
    scales: wholeBetween(1, 2),
    coefficientPrecision: POSITIVE,
    draws: wholeBetween(100, 1_000_000),
    dryBelow: atLeast(0),
    maxIterations: wholeBetween(0, 100_000),
  };
  for (const [name, rule] of Object.entries(rules))
    checkNumber(option(name as OptionName), options[name as keyof typeof rules], rule);
  const perReplicate = [options.perReplicate ?? []].flat();
  for (const choice of perReplicate) checkChoice("perReplicate", choice, ["level", "spread"]);
  if (options.family !== undefined) checkFamilyName(options.family);
  const chosen = {
    ...options,
    ...(checkChoice("model", options.model, ["plain", "auto"]) === "auto" && autoSettings(options)),
    perReplicate,
    scales: options.scales ?? 1,
    prior: checkChoice("prior", options.prior, ["pc", "exponential-gaussian", "uniform", "beta"]) ?? "pc",
    method: checkChoice("method", options.method, ["auto", "mode", "importance", "mcmc", "ml", "reml"]) ?? "auto",
    proposal: checkChoice("proposal", options.proposal, ["adaptive", "gaussian"]) ?? "adaptive",
    noise: checkChoice("noise", options.noise, ["gaussian", "stable", "skewed-stable"]) ?? "gaussian",
    field: checkChoice("field", options.field, ["gaussian", "sub-gaussian", "stable-driven"]) ?? "gaussian",
    transform:
      checkChoice("transform", options.transform, ["none", "sqrt", "log", "power", "auto"]) ??
      (options.rain ? "sqrt" : "none"),
    dryBelow: options.dryBelow ?? (options.rain ? 0 : undefined),
    priorRange: tailOf(options.priorRange),
    priorRatio: tailOf(options.priorRatio),
    priorField: tailOf(options.priorField),
    priorNoise: tailOf(options.priorNoise),
  };
  if (givesAny(options, ["smooths", "effects", "varyingSlopes", "terrain"])) checkTerms(options);
  if (options.smoothness !== undefined) checkSmoothness(options);
  if (givesAny(options, ["vary", "varyWith"])) checkVarying(options);
  if (options.background !== undefined) checkBackground(options);
  if (givesAny(options, ["family", "trials", "exposure"]) || criterionOf(options.method))
    checkFamilyCombinations({ ...options, perReplicate });
  const settings = withoutGaussianLimits({ ...chosen, fix: checkFixed(chosen, options.fix) });
  checkPriors(settings);
  checkCombinations(settings);
  if (settings.transform === "power") checkPowerCombinations(settings);
  checkHeavyCombinations(settings);
  return settings;
}
