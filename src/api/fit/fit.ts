import { AnisofieldError, type Warning } from "../../base/errors.js";
import { broadStructureDoubt } from "../../checks/broad-structure.js";
import { fieldGain, secondScaleDoubt, thinFieldDoubt } from "../../checks/doubts.js";
import { fineStructureDoubt } from "../../checks/fine-structure.js";
import { averageScores, readingScores } from "../../checks/scores.js";
import type { Fit, FitState, Scores } from "../../fit/fit.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import type { Frame } from "../../geo/frame.js";
import { frameWarnings } from "../../geo/frame-warnings.js";
import type { Region } from "../../geo/polygon.js";
import { searchByLaplace } from "../../inference/mode/laplace-search.js";
import type { Visit } from "../../inference/mode/mode.js";
import { searchRobustly } from "../../inference/mode/robust-search.js";
import type { Found } from "../../inference/mode/search.js";
import { searchInWindows } from "../../inference/mode/windowed-search.js";
import { familyParts } from "../../model/likelihood/families/names.js";
import { FIRST_POWER, type Transform, type TransformKind } from "../../model/likelihood/value-scale.js";
import { partsOf } from "../../model/registry.js";
import { withDatedColumns } from "../../stations/dated/columns.js";
import { hasDatedRaster, unmatchedBands } from "../../stations/dated/given.js";
import { hasTimingOption } from "../../stations/dated/options.js";
import type { StationOptions } from "../../stations/options.js";
import { prepareStations, type Stations } from "../../stations/stations.js";
import { withTerrain } from "../../stations/terrain.js";
import type { TableData } from "../../table/table.js";
import { type Chosen, type ConstantFit, chooseModel } from "./auto.js";
import { fitWithBackground } from "./background.js";
import { barrierFor, coastDoubts, stationsOnBarrier } from "./barrier.js";
import { fitDelta } from "./delta.js";
import { allDryFindings } from "./dry.js";
import { familyValues } from "./family-values.js";
import { type Candidate, coefficientNames, type FitInput, type Fitted, findingsFrom } from "./findings.js";
import { statesForMeans } from "./laplace-means.js";
import type { FitOptions } from "./options.js";
import { layoutOf, type PlanSettings, searchPlan } from "./plan.js";
import { estimatePower } from "./power.js";
import { type FitSettings, fitSettings, planarOption } from "./settings.js";
import { mayVary } from "./settings-vary.js";
import { checkStations } from "./stations.js";
import { timeOf } from "./time.js";
import { windowsFor, windowsNote } from "./time-size.js";
import { dryLimit, transformsToTry, withErrorsOfConstantReplicates, workingValues } from "./values.js";
import { variationFindings } from "./variation.js";

/**
 * Fits an anisotropic Matérn field to scattered readings.
 * `data` is rows, columns, a GeoJSON FeatureCollection of points, or a table from `readTable`.
 */
export async function fit(data: TableData, options: FitOptions): Promise<Fit> {
  const settings = fitSettings(options);
  return fitStations(await stationsFor(data, settings), settings);
}

/** `frame` lets many fits share one projection. */
export async function stationsFor(data: TableData, settings: FitSettings, frame?: Frame): Promise<Stations> {
  const allowConstant = settings.dryBelow !== undefined;
  const preferPlanar = settings.mesh !== undefined;
  const mayBeSphere = !settings.mesh && !planarOption(settings);
  const options = { ...settings, frame, allowConstant, preferPlanar, mayBeSphere };
  if (!hasDatedRaster(settings.rasters) && !hasTimingOption(settings)) {
    const stations = await prepareStations(data, options as StationOptions);
    return { ...stations, warnings: [...stations.warnings, ...unmatchedBands(settings.rasters)] };
  }
  const { table, rasters, timingOf } = await withDatedColumns(data, options);
  return prepareStations({ ...table, timing: timingOf() ?? table.timing }, { ...options, rasters });
}

export async function fitStations(given: Stations, settings: PlanSettings): Promise<Fit> {
  const { background } = given;
  if (background) return fitWithBackground({ ...given, background }, settings, fitStations);
  const started = performance.now();
  const dryBelow = dryLimit(given, settings.dryBelow);
  let stations = settings.perReplicate.includes("spread") ? withErrorsOfConstantReplicates(given, dryBelow) : given;
  refuseCoefficientClash(stations, settings);
  const { boundary, warnings } = await boundaryOf(stations, settings);
  if (settings.terrain !== undefined) stations = await withTerrain(stations, settings.terrain, boundary);
  const { barrier, ...land } = settings.barrier
    ? await barrierFor(settings, stations.frame, settings.network ?? stations.inputPoints, boundary)
    : { warnings: [] };
  if (barrier) warnings.push(...land.warnings, ...stationsOnBarrier(stations, barrier));
  const transforms = transformsToTry(stations, settings, dryBelow);
  const isAllDry = dryBelow !== null && stations.values.every((value) => value < dryBelow);
  const { family } = settings;
  const fitOne = (input: FitInput): Promise<Fitted> => fitModel(input, dryBelow);
  const fitAll = family && familyParts(family).length > 1 ? (input: FitInput) => fitDelta(input, fitOne) : fitOne;
  const { findings, posterior } = isAllDry
    ? { findings: allDryFindings(stations), posterior: null }
    : await fitAll({ stations, settings, layout: layoutOf(stations, settings, boundary, barrier) });

  const { columns, frame, design, values, sizes } = stations;
  const time = settings.time === undefined ? undefined : timeOf(stations, settings);
  const replicates = stations.replicates && { column: stations.replicates.column, names: stations.replicates.names };
  const state: FitState = { columns, frame, design, boundary, replicates, posterior };
  if (barrier) state.barrier = barrier;
  if (stations.table.timing) state.timing = stations.table.timing;
  if (stations.series) state.series = stations.series;
  if (sizes) state.size = { kind: sizes.kind, column: sizes.column };
  return {
    observations: values.length,
    lengthUnit: frame.lengthUnit,
    value: {
      column: columns.value,
      minimum: values.reduce((a, b) => Math.min(a, b)),
      maximum: values.reduce((a, b) => Math.max(a, b)),
      ...(settings.unit !== undefined && { unit: settings.unit }),
    },
    model: {
      noise: settings.noise,
      field: settings.field,
      transform: posterior ? partsOf(posterior.data.spec).likelihood.scale.transform : transforms[0],
      dryBelow: dryBelow === Number.MAX_VALUE ? 0 : dryBelow,
      replicates: replicates?.names.length ?? 1,
      ...(family && { family }),
      ...(time && { time }),
      ...(frame.geometry && { geometry: frame.geometry }),
      ...(barrier && { barrierRange: barrier.rangeShare }),
      ...(sizes && { [sizes.kind]: sizes.column }),
    },
    ...findings,
    warnings: [
      ...stations.warnings,
      ...(await frameWarnings(frame, stations.inputPoints, settings.crs)),
      ...warnings,
      ...(barrier ? coastDoubts(state) : []),
      ...findings.warnings,
    ],
    seconds: (performance.now() - started) / 1000,
    state,
  };
}

function refuseCoefficientClash(stations: Stations, { trend = false }: FitSettings): void {
  const clash = coefficientNames(stations, trend).find((name, k, names) => names.indexOf(name) !== k);
  if (clash === undefined) return;
  throw new AnisofieldError(
    "column-clash",
    `The covariate "${clash}" has the name of one of the fit's own coefficients. Rename the column.`,
  );
}

async function boundaryOf(
  stations: Stations,
  settings: PlanSettings,
): Promise<{ boundary: Region | null; warnings: Warning[] }> {
  if (!settings.boundary) return { boundary: null, warnings: [] };
  const { areas, warnings } = await areasInInputCoordinates(
    settings.boundary,
    stations.frame,
    settings.network ?? stations.inputPoints,
  );
  return { boundary: areas.flatMap(({ region }) => region), warnings };
}

async function candidateAt(
  { stations, settings, layout }: FitInput,
  transform: Transform,
  dryBelow: number | null,
  from?: Visit,
): Promise<Candidate> {
  const { family, part = 0 } = settings;
  const working = family ? familyValues(stations, family, part) : workingValues(stations, transform, dryBelow);
  const search =
    family && settings.mesh && settings.method === "mode" && !mayVary(settings) ? searchByLaplace : searchRobustly;
  const plan = searchPlan(stations, settings, layout, working);
  const vertices = layout.ownMesh ? layout.ownMesh.vertices.length / 2 : layout.cover.budget;
  const windows = settings.time === undefined ? null : windowsFor(stations, settings, vertices);
  const found = await (windows ? searchInWindows(plan, windows, search) : search({ ...plan, from }));
  return { working, found, ...(windows && { windows }), gain: fieldGain(found.problem.model, found.mode.evidence) };
}

/** A power that is not held is estimated from a first fit. */
async function candidateFor(input: FitInput, transform: TransformKind, dryBelow: number | null): Promise<Candidate> {
  if (transform !== "power") return candidateAt(input, { transform }, dryBelow);
  const held = input.settings.fix.power;
  const first = await candidateAt(input, { transform, power: held ?? FIRST_POWER }, dryBelow);
  if (held !== undefined) return first;
  first.found.problem.model.release();
  const power = await estimatePower(first.found, (power) =>
    workingValues(input.stations, { transform, power }, dryBelow),
  );
  return { ...(await candidateAt(input, { transform, power: power.estimate.estimate }, dryBelow)), power };
}

/** Of several transforms, the one whose mode has the least leave-one-out CRPS in the data's unit. */
async function bestCandidate(
  input: FitInput,
  transforms: TransformKind[],
  dryBelow: number | null,
): Promise<Candidate> {
  if (transforms.length === 1) return candidateFor(input, transforms[0], dryBelow);
  const { stations, layout } = input;
  const scored: { candidate: Candidate; scores: Scores }[] = [];
  for (const transform of transforms) {
    const candidate = await candidateFor(input, transform, dryBelow);
    candidate.checks = await checkStations(candidate.found, { stations, regression: layout.regression });
    const scores = averageScores(readingScores(candidate.checks.stations.leaveOneOut, stations.values, dryBelow));
    scored.push({ candidate, scores });
  }
  // Heavy tails can make a CRPS infinite, but never an interval score.
  const key = scored.every(({ scores }) => scores.crps !== null) ? "crps" : "intervalScore";
  const [best, ...others] = scored.sort((a, b) => Number(a.scores[key]) - Number(b.scores[key]));
  for (const { candidate } of others) candidate.found.problem.model.release();
  return best.candidate;
}

/** Whether one field on this mesh suits the data. Whoever brings a mesh has chosen its scale, but not the field's shape. */
function scaleDoubts({ settings, layout }: FitInput, { problem: { model }, mode: { evidence } }: Found): Warning[] {
  const { mesh, modelMesh, edge, buffer }: PlanSettings = settings;
  const { theta } = evidence.state;
  const doubts = [
    (mesh ?? modelMesh ?? edge ?? buffer) === undefined ? null : thinFieldDoubt(model, theta),
    secondScaleDoubt(model.parts, theta, layout.network),
    mesh || !model.likelihood.noise ? null : fineStructureDoubt(model, evidence, layout.network),
    // That check takes the field to be the same everywhere.
    mesh || model.surfaces ? null : broadStructureDoubt(model.data, theta, layout.network),
  ];
  return doubts.filter((doubt) => doubt !== null);
}

async function fitModel(given: FitInput, dryBelow: number | null): Promise<Fitted> {
  const fitConstant: ConstantFit = async (own, known) =>
    known
      ? { ...(await candidateAt(own, known.transform, dryBelow, known.from)), power: known.power }
      : bestCandidate(own, transformsToTry(given.stations, own.settings, dryBelow), dryBelow);
  const { input, candidate, choices }: Chosen = mayVary(given.settings)
    ? await chooseModel(given, fitConstant)
    : { input: given, candidate: await fitConstant(given) };
  try {
    const doubts = scaleDoubts(input, candidate.found);
    const result = await findingsFrom(input, candidate);
    result.findings.warnings.push(...doubts);
    if (result.posterior.data.spec.criterion)
      result.posterior.states = await statesForMeans(result.posterior, input.settings);
    if (candidate.windows) result.findings.warnings.push(windowsNote(candidate.windows, input.stations.values.length));
    if (mayVary(given.settings))
      Object.assign(result.findings, variationFindings(input, candidate.found), choices && { choices });
    return result;
  } finally {
    candidate.found.problem.model.release();
  }
}
