// Parameters that vary: from the options to a model, and from its mode to a summary.

import { shapeFromVector } from "../../../priors/anisotropy.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { fieldGain } from "../../checks/doubts.js";
import type { VaryingParameter } from "../../fit/fit.js";
import type { Found } from "../../inference/mode/search.js";
import { meshForVariation } from "../../inference/variation/local-mesh.js";
import { climbVariation, finishVariation, type Summit } from "../../inference/variation/search.js";
import { modesAt, type SmoothBasis, smoothBasis } from "../../model/latent/smooth-basis.js";
import type { ModelData, ModelState } from "../../model/model-data.js";
import { localParameters } from "../../model/variation/local-parameters.js";
import {
  ASPECTS,
  type Aspect,
  type CovariateSource,
  isCovariate,
  isOnRows,
  type Source,
  type VariationSpec,
} from "../../model/variation/spec.js";
import { dot, quantile } from "../../numeric/statistics.js";
import { findName } from "../../table/names.js";
import { quoted } from "../../table/table.js";
import type { Candidate, FitInput } from "./findings.js";
import { possibleAspects } from "./settings-auto.js";

/** Reaches are shares of the stations' diameter. A trend has a term of its own, so that it need not let wiggles in. */
const LEVELS = [
  { reach: 1.2, modes: 5 },
  { reach: 0.3, modes: 25 },
];
/** σ and σ_ε get finer modes too, where there are enough stations to show them and few enough to afford them. */
const FINE = { reach: 0.12, modes: 80, fewestPlaces: 800, mostPlaces: 30_000 };

function askedAspects({ settings }: FitInput): Aspect[] {
  const { vary = [], varyWith = [] } = settings;
  if (vary.length > 0) return ASPECTS.filter((aspect) => vary.includes(aspect));
  return varyWith.length > 0 ? possibleAspects(settings) : [];
}

function covariateSources({ stations, settings }: FitInput, { design, columns }: ModelData): CovariateSource[] {
  const { names, terms } = stations.design;
  const found = (settings.varyWith ?? []).map((name) => {
    const at = findName(names, name);
    if (at >= 0 && terms.some((term) => term.kind === "numeric" && term.column === names[at])) return at + 1;
    throw new AnisofieldError(
      "constant-covariate",
      `${option("varyWith")} needs numbers that differ between the stations, which ${quoted(name)} does not hold. Give labels to ${option("categories")}.`,
    );
  });
  return [...new Set(found)].map((column) => {
    const values = design.filter((_, p) => p % columns === column);
    return { column, lowest: quantile(values, 0), highest: quantile(values, 1) };
  });
}

/** So that τ is a term's typical size over the region, whatever its reach. */
function withUnitVariance(basis: SmoothBasis): SmoothBasis {
  const modes = modesAt(basis, basis.knots);
  const size = Math.sqrt(dot(modes, modes) / (basis.knots.length / 2));
  const [weights, centres] = [basis.weights, basis.centres].map((values) => values.map((value) => value / size));
  return { ...basis, weights, centres };
}

function affordsFineModes({ layout }: FitInput): boolean {
  const places = layout.cover.crowd.places.length / 2;
  return places >= FINE.fewestPlaces && places <= FINE.mostPlaces;
}

/** Every term that the options allow. A quick trial does without the fine modes. */
export function variationSpec(input: FitInput, data: ModelData, withFine = true): VariationSpec {
  const { network } = input.layout;
  const levels = withFine && affordsFineModes(input) ? [...LEVELS, FINE] : LEVELS;
  const bases = (input.settings.vary?.length ? levels : []).map(({ reach, modes }) =>
    withUnitVariance(smoothBasis(data.points, reach * network.diameter, modes)),
  );
  const sources: Source[] = [...bases, ...covariateSources(input, data)];
  const terms = askedAspects(input).flatMap((aspect) =>
    sources.flatMap((own, source) => (own === bases[LEVELS.length] && !isOnRows(aspect) ? [] : { aspect, source })),
  );
  return { sources, terms };
}

/** Climbs on from a summit on a mesh that follows its local range, where that differs enough. */
async function onLocalMesh({ settings, layout }: FitInput, summit: Summit): Promise<Summit> {
  const { model, run } = summit.problem;
  const rule = { cover: layout.cover, own: layout.ownMesh, edge: settings.edge, buffer: settings.buffer };
  const mesh = meshForVariation(rule, summit);
  if (!mesh) return summit;
  model.release();
  const options = { run, mesh, firstScales: summit.scales };
  const refined = await climbVariation(model.data, model.surfaces.spec, summit.at.evidence.state, options);
  // A mesh that does not move the fit is no gain.
  if (refined && refined.iterations > 0) return refined;
  refined?.problem.model.release();
  return summit;
}

/** What a quick trial on the same readings found: the terms that it kept, their τ's, and its top. */
export interface TriedVariation {
  spec: VariationSpec;
  scales: number[];
  state: ModelState;
}

/**
 * Goes on from the constant model's mode, or from a trial that had every term to choose from. It gives back the
 * constant candidate where the data ask for no variation, or where the log evidence gains no more than `leastGain`.
 */
export async function withVariation(
  input: FitInput,
  constant: Candidate,
  leastGain = 0,
  tried?: TriedVariation,
): Promise<{ candidate: Candidate; logEvidenceGain: number }> {
  const { problem, mode } = constant.found;
  const { model, run } = problem;
  if (askedAspects(input).length === 0) return { candidate: constant, logEvidenceGain: 0 };
  // Two sets of factors might not fit in memory.
  model.release();
  const summit = await (tried && !affordsFineModes(input)
    ? climbVariation(model.data, tried.spec, tried.state, { run, firstScales: tried.scales })
    : climbVariation(model.data, variationSpec(input, model.data), mode.evidence.state, { run }));
  const before = mode.evidence.logLikelihood + mode.evidence.logNuisancePrior + problem.space.logPrior(mode.free);
  const logEvidenceGain = summit ? summit.logEvidence - before : 0;
  const varied = summit && logEvidenceGain > leastGain && (await finishVariation(await onLocalMesh(input, summit)));
  if (!varied) {
    summit?.problem.model.release();
    model.moveTo(mode.evidence.state);
    return { candidate: constant, logEvidenceGain };
  }
  const { states, ...found } = varied;
  const gain = fieldGain(found.problem.model, found.mode.evidence);
  return { candidate: { ...constant, found, gain, checks: undefined, states }, logEvidenceGain };
}

/** Each parameter that was free to vary, with what it does at the stations. */
export function variationFindings(input: FitInput, { problem, mode }: Found): { variation?: VaryingParameter[] } {
  const aspects = askedAspects(input);
  if (aspects.length === 0) return {};
  const { surfaces } = problem.model;
  const { state } = mode.evidence;
  const local = localParameters(state.theta, surfaces?.atReadings(state.variation), 1);
  const ratios = local.v1.map((v1, i) => shapeFromVector([v1, local.v2[i]]).ratio);
  const variation = aspects.map((parameter) => {
    const sources = (surfaces?.spec.terms ?? []).flatMap(({ aspect, source }) =>
      aspect === parameter && surfaces ? surfaces.spec.sources[source] : [],
    );
    const values = parameter === "anisotropy" ? ratios : local[parameter];
    return {
      parameter,
      inSpace: sources.some((source) => !isCovariate(source)),
      covariates: sources.filter(isCovariate).map(({ column }) => input.stations.design.names[column - 1]),
      lowest: quantile(values, 0.05),
      highest: quantile(values, 0.95),
    };
  });
  return { variation };
}
