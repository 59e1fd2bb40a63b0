import { coverageByGroup, coverageDoubt, errorDoubt } from "../../checks/coverage.js";
import * as doubts from "../../checks/doubts.js";
import { missedVarianceDoubt } from "../../checks/missed-variance.js";
import { rainSuggestion } from "../../checks/rain-like.js";
import { averageScores, readingScores } from "../../checks/scores.js";
import { smallAmountsDoubt } from "../../checks/small-amounts.js";
import { parameterEstimates } from "../../fit/declared.js";
import { type FitPosterior, type FitSummary, STATION, trendNames } from "../../fit/fit.js";
import { explorePosterior } from "../../inference/explore.js";
import { finishLikelihood } from "../../inference/mode/likelihood-top.js";
import type { Found } from "../../inference/mode/search.js";
import type { Windows } from "../../inference/mode/windowed-search.js";
import { drawsLaw, modeLaw } from "../../inference/parameters/theta-laws.js";
import type { Predictive } from "../../model/likelihood/predictive.js";
import type { WeightedState } from "../../model/model-data.js";
import { ANY_AZIMUTH, isDirectionFound } from "../../model/parameters/direction.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { distinctMeshes, replicateFactors } from "../../model/registry.js";
import type { Stations } from "../../stations/stations.js";
import type { Findings } from "./dry.js";
import { familySuggestion } from "./family-suggestion.js";
import { hasTerms } from "./model-spec.js";
import type { MeshRegion, PlanSettings } from "./plan.js";
import type { FittedPower } from "./power.js";
import { wouldGainFromAuto } from "./settings-vary.js";
import { checkStations, type StationChecks } from "./stations.js";
import { fittedTerms } from "./terms.js";
import { nearlyDryDoubt, type WorkingValues } from "./values.js";
import { chainsDoubt, flaggedIds, gaugeDoubt, momentNote, UNSETTLED, unusedPriorNote } from "./warnings.js";
import { likelihoodFindings, separationDoubt, waldEstimates } from "./without-priors.js";

/** What one call of `fit` works on. */
export interface FitInput {
  stations: Stations;
  settings: PlanSettings;
  layout: MeshRegion;
}

/** The mode under one transform. */
export interface Candidate {
  working: WorkingValues;
  found: Found;
  /** Where the transform's power was estimated. */
  power?: FittedPower;
  /** Where parameters vary: draws of their weights. */
  states?: WeightedState[];
  /** Where the parameters were learned from a part of the record. */
  windows?: Windows;
  /** See `fieldGain`. */
  gain: number;
  /** The checks at the mode, where they were needed to choose a transform. */
  checks?: StationChecks;
}

export interface Fitted {
  findings: Findings;
  posterior: FitPosterior;
  /** Of each reading, given the others. */
  law: Predictive;
}

export function coefficientNames(stations: Stations, trend: boolean): string[] {
  return ["intercept", ...stations.design.names, ...(trend ? trendNames(stations) : [])];
}

function namedCoefficients(
  { stations, settings }: FitInput,
  estimates: Estimate[],
  spreads: Float64Array | undefined,
): Pick<FitSummary, "coefficients" | "perReplicate"> {
  const names = coefficientNames(stations, settings.trend ?? false);
  const freeLevel = settings.perReplicate.includes("level");
  const shared = names.map((name, k) => [name, estimates[estimates.length - names.length + k]] as const);
  const coefficients = Object.fromEntries(shared.slice(freeLevel ? 1 : 0));
  if (!stations.replicates || settings.perReplicate.length === 0) return { coefficients };
  const perReplicate = stations.replicates.names.map((name, r) => ({
    name,
    ...(freeLevel && { level: estimates[r] }),
    ...(spreads && { spread: spreads[r] }),
  }));
  return { coefficients, perReplicate };
}

/** From the mode to the posterior, its summaries and its checks. */
export async function findingsFrom(input: FitInput, candidate: Candidate): Promise<Fitted> {
  const { stations, settings, layout } = input;
  const { network, regression } = layout;
  const { found, working, power } = candidate;
  const { problem, mode } = found;
  const { model, space } = problem;
  const { scale } = working;
  const { traits, components } = model.parts;
  const { state } = mode.evidence;
  const { method, sample } = await explorePosterior(problem, mode, settings);
  const { criterion, fixed } = model.data.spec;
  const states = sample?.states ?? candidate.states;
  const covariance = criterion && (await finishLikelihood(problem, mode, regression));
  const checks =
    (!sample && !criterion && candidate.checks) ||
    (await checkStations(found, { stations, regression, states, method }));

  const law = sample ? drawsLaw(sample.draws) : modeLaw(space, mode.free, mode.covariance);
  const parameters = parameterEstimates(space.parameters, law, fixed);
  if (power) parameters.power = power.estimate;
  const nearlyDry = nearlyDryDoubt(working.dry);
  const unstructured =
    settings.fix.sigmaField === 0 ? null : doubts.structureDoubt(candidate.gain, model.data.columns > 1);
  const isBlind = Boolean(
    nearlyDry ?? unstructured ?? stations.warnings.find(({ code }) => code === "stations-on-line"),
  );
  const { azimuthDegrees } = parameters;
  if (isBlind && azimuthDegrees && azimuthDegrees.lower !== azimuthDegrees.upper)
    Object.assign(azimuthDegrees, ANY_AZIMUTH);
  const stoppedShort = !mode.converged && (!sample || settings.maxIterations !== undefined);
  const logLikelihood = traits.hasPeaks ? Number.NaN : mode.evidence.logLikelihood + working.logJacobian;
  const own = readingScores(checks.stations.leaveOneOut, stations.values, scale.dryBelow);
  const scores = { ...averageScores(own), ...coverageByGroup(model.data, own.covered) };
  const station = model.data.extra?.[STATION];
  const warnings = [
    stoppedShort && !mode.evidence.settled ? UNSETTLED : doubts.modeDoubt(!stoppedShort, settings),
    sample && !sample.converged ? chainsDoubt(doubts.samplerDoubt(sample.diagnostics), traits) : null,
    criterion && traits.linkName ? separationDoubt(mode.evidence.posterior, stations.ids) : null,
    errorDoubt(scores, stations.values, traits.linkName !== undefined),
    nearlyDry ?? unstructured,
    coverageDoubt(
      scores,
      traits.linkName !== undefined,
      stations.frame.geometry !== "sphere" && wouldGainFromAuto(settings),
    ),
    unstructured && settings.edge === undefined && !settings.mesh
      ? null
      : (doubts.meshDoubt(doubts.edgeAtStations(model), parameters, network) ??
        missedVarianceDoubt(model, mode.evidence, network)),
    doubts.bufferDoubt(settings.buffer, parameters, network),
    doubts.rangeDoubt(parameters, network),
    settings.priorRange || settings.prior === "uniform"
      ? doubts.rangePriorDoubt(settings.priorRange?.value, network)
      : doubts.defaultPriorDoubt(parameters, network),
    settings.family
      ? null
      : (scale.dryBelow === null && familySuggestion(stations)) ||
        rainSuggestion(stations, scale.dryBelow, scale.transform),
    station && scale.dryBelow !== null ? smallAmountsDoubt(stations.values, station, scale.dryBelow) : null,
    gaugeDoubt(checks.stations, traits, settings.time !== undefined),
    ...components.flatMap((component) => component.doubts?.(model.data) ?? []),
    momentNote(traits, scores),
    unusedPriorNote(settings),
  ];
  const estimates = covariance ? waldEstimates(checks.coefficients, covariance) : checks.coefficients;
  const named = namedCoefficients(input, estimates, replicateFactors(model.parts, state).noise);
  const meshes = distinctMeshes(model.data.spec);
  const findings: Findings = {
    method,
    estimateKind: sample ? "median" : "mode",
    converged: !stoppedShort && (sample?.converged ?? true),
    mesh: {
      vertices: meshes.reduce((total, { vertices }) => total + vertices.length / 2, 0),
      triangles: meshes.reduce((total, { triangles }) => total + triangles.length / 3, 0),
    },
    parameters,
    directionFound: !isBlind && isDirectionFound(law, fixed),
    ...named,
    ...(hasTerms(settings) && fittedTerms(model, state, settings, { stations, regression })),
    logLikelihood: Number.isFinite(logLikelihood) ? logLikelihood : null,
    logPosterior:
      Number.isFinite(logLikelihood) && !criterion
        ? logLikelihood + space.thetaLogPrior(state.theta) + (power?.logPrior ?? 0)
        : null,
    ...(covariance &&
      likelihoodFindings(
        logLikelihood,
        space.dimension + (power ? 1 : 0),
        Object.keys(named.coefficients),
        covariance,
      )),
    scores,
    sampler: sample?.diagnostics ?? null,
    flagged: flaggedIds(checks.stations),
    warnings: warnings.filter((warning) => warning !== null),
    stations: checks.stations,
  };
  const posterior: FitPosterior = {
    data: model.data,
    regression,
    mode: { theta: state.theta, covariance: mode.covariance },
    draws: sample?.draws ?? null,
    states: states ?? [{ ...state, weight: 1 }],
  };
  return { findings, posterior, law: checks.law };
}
