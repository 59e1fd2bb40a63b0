import { fieldPrior, sigmaPrior, type TailStatement } from "../../../priors/field-prior.js";
import { option } from "../../base/mentions.js";
import {
  atLeast,
  between,
  checkChoice,
  checkKnownOptions,
  checkNumber,
  FINITE,
  invalidOption,
  type NumberRule,
  POSITIVE,
  unsupported,
  wholeBetween,
} from "../../base/option-checks.js";
import type { OptionName } from "../../base/option-names.js";
import { ALPHA_LIMITS, type Fixed, SKEW_LIMITS } from "../../model/parameters/blocks.js";
import { resolveThreads } from "../../threads/pool.js";
import type { FitOptions, Tail } from "./options.js";

type Defaulted = "prior" | "scales" | "method" | "proposal" | "noise" | "field" | "transform" | "perReplicate";
type TailOption = "priorRange" | "priorRatio" | "priorField" | "priorNoise";

/** Checked options, with the defaults that do not depend on the data. */
export type FitSettings = Omit<FitOptions, Defaulted | TailOption | "fix"> &
  Required<Pick<FitOptions, Defaulted>> &
  Partial<Record<TailOption, TailStatement>> & { fix: Fixed };

const OPTION_NAMES =
  `value x y id crs covariates categories rasters error exclude missing decimal dateOrder stations wide
  replicate perReplicate allowRepeats keepFar trend boundary edge buffer mesh prior priorBounds isotropic scales
  coefficientPrecision priorRange priorRatio priorField priorNoise fix method draws proposal noise field rain transform
  dryBelow maxIterations where trace angles stationsId`.split(/\s+/);

const FIELD_RULES: Record<string, NumberRule> = {
  range: POSITIVE,
  ratio: between(1, 1e4),
  azimuthDegrees: FINITE,
  v1: between(-10, 10),
  v2: between(-10, 10),
  sigmaField: POSITIVE,
};

function fixRules({ scales, noise, field }: Pick<FitSettings, "scales" | "noise" | "field">): Map<string, NumberRule> {
  const rules = new Map(Object.entries({ ...FIELD_RULES, sigmaNoise: POSITIVE }));
  if (noise !== "gaussian") rules.set("noiseAlpha", between(...ALPHA_LIMITS));
  if (noise === "skewed-stable") rules.set("noiseSkew", between(...SKEW_LIMITS));
  if (field !== "gaussian") rules.set("fieldAlpha", between(...ALPHA_LIMITS));
  if (scales === 2) for (const [name, rule] of Object.entries(FIELD_RULES)) rules.set(`broad.${name}`, rule);
  return rules;
}

function checkFixed(settings: Omit<FitSettings, "fix">, given: Record<string, number> = {}): Fixed {
  const rules = fixRules(settings);
  const fixed: Fixed = {};
  for (const [written, value] of Object.entries(given)) {
    const name = written.replace(/azimuth$/, "azimuthDegrees");
    const rule = rules.get(name);
    if (!rule) throw invalidOption(option("fix"), `names "${written}"; this model has ${[...rules.keys()].join(", ")}`);
    fixed[name] = checkNumber(`${option("fix")} (${name})`, value ?? Number.NaN, rule) as number;
  }
  for (const prefix of ["", "broad."]) {
    const holds = (...names: string[]): boolean => names.some((name) => prefix + name in fixed);
    if (holds("v1", "v2") && holds("ratio", "azimuthDegrees")) {
      throw unsupported(
        `${option("fix")} of v1 or v2 and ${option("fix")} of ratio or azimuthDegrees`,
        "Give the anisotropy in one form",
      );
    }
    if (settings.isotropic && holds("v1", "v2", "ratio", "azimuthDegrees")) {
      throw unsupported(`${option("isotropic")} and ${option("fix")} of the anisotropy`, "Leave one out");
    }
  }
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

function checkCombinations(settings: FitSettings): void {
  const { field, perReplicate, method } = settings;
  if (settings.mesh && (settings.edge !== undefined || settings.buffer !== undefined)) {
    throw unsupported(
      `${option("mesh")} and ${option("edge")} or ${option("buffer")}`,
      "A mesh of your own is used as it is",
    );
  }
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
      `needs ${option("replicate")}, the column that tells the replicates apart`,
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

function checkHeavyCombinations({ noise, field, method, scales, replicate, perReplicate }: FitSettings): void {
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

export function fitSettings(options: FitOptions): FitSettings {
  checkKnownOptions("fit", options, OPTION_NAMES);
  if (typeof options.value !== "string") throw invalidOption(option("value"), "must name the column of readings");
  resolveThreads(options.threads);
  const rules = {
    edge: POSITIVE,
    buffer: atLeast(0),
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
  const chosen = {
    ...options,
    perReplicate,
    scales: options.scales ?? 1,
    prior: checkChoice("prior", options.prior, ["pc", "exponential-gaussian", "uniform", "beta"]) ?? "pc",
    method: checkChoice("method", options.method, ["auto", "mode", "importance", "mcmc"]) ?? "auto",
    proposal: checkChoice("proposal", options.proposal, ["adaptive", "gaussian"]) ?? "adaptive",
    noise: checkChoice("noise", options.noise, ["gaussian", "stable", "skewed-stable"]) ?? "gaussian",
    field: checkChoice("field", options.field, ["gaussian", "sub-gaussian", "stable-driven"]) ?? "gaussian",
    transform:
      checkChoice("transform", options.transform, ["none", "sqrt", "log", "auto"]) ?? (options.rain ? "sqrt" : "none"),
    dryBelow: options.dryBelow ?? (options.rain ? 0 : undefined),
    priorRange: tailOf(options.priorRange),
    priorRatio: tailOf(options.priorRatio),
    priorField: tailOf(options.priorField),
    priorNoise: tailOf(options.priorNoise),
  };
  const settings = withoutGaussianLimits({ ...chosen, fix: checkFixed(chosen, options.fix) });
  checkPriors(settings);
  checkCombinations(settings);
  checkHeavyCombinations(settings);
  return settings;
}
