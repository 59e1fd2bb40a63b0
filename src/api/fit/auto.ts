// The automatic model. It tries each extension cheaply, on top of those that it has kept, and keeps one when the
// evidence, with every parameter integrated out, rises by enough. Only the final model is fitted in full.

import type { Mesh } from "../../../mesh/mesh.js";
import type { ExtensionName, ModelChoice } from "../../fit/fit.js";
import type { SearchPlan } from "../../inference/mode/search.js";
import { type Trial, tryModel } from "../../inference/mode/trial.js";
import { climbVariation } from "../../inference/variation/search.js";
import type { Transform } from "../../model/likelihood/value-scale.js";
import { type ModelState, meshesOf } from "../../model/model-data.js";
import type { Candidate, FitInput } from "./findings.js";
import { declaredBy } from "./model-spec.js";
import { searchPlan } from "./plan.js";
import { screeningInput } from "./screening.js";
import type { FitSettings } from "./settings.js";
import { possibleAspects } from "./settings-auto.js";
import { clashWithVarying } from "./settings-vary.js";
import { type TriedVariation, variationSpec, withVariation } from "./variation.js";

/** What the trials have settled, and the final fit need not find again. */
interface Known extends Pick<SearchPlan, "from">, Pick<Candidate, "power"> {
  transform: Transform;
}

/** Fits the model whose parameters are constant. */
export type ConstantFit = (input: FitInput, known?: Known) => Promise<Candidate>;

export interface Chosen {
  input: FitInput;
  candidate: Candidate;
  choices?: ModelChoice[];
}

type Patch = Partial<FitSettings>;

interface Extension {
  name: ExtensionName;
  /** What it changes in the options. False where it does not apply. */
  patch(input: FitInput): Patch | false;
}

/** In log evidence: odds of 20 to 1. Six extensions are tried, and one that wins by less tends to predict worse. */
const LEAST_GAIN = 3;
/** Each covariate's slope is a field of its own, so only so many are tried. */
const MOST_COVARIATES = 3;
/** A fitted smoothness takes many times the work and memory at each vertex. */
const MOST_FRACTIONAL_VERTICES = 12_000;

function numericCovariates({ stations }: FitInput): string[] {
  const numeric = stations.design.terms.flatMap(({ kind, column }) => (kind === "numeric" ? column : []));
  return numeric.slice(0, MOST_COVARIATES);
}

function takesPower({ stations, settings }: FitInput): boolean {
  return stations.values.every((value) => value > 0 || (value === 0 && settings.dryBelow !== undefined));
}

function affordsSmoothness({ settings, layout }: FitInput): boolean {
  const vertices = layout.ownMesh ? layout.ownMesh.vertices.length / 2 : layout.cover.budget;
  return !declaredBy(settings).traits.hasHeavyField && !settings.barrier && vertices <= MOST_FRACTIONAL_VERTICES;
}

/** Surfaces and slopes are laid out in two coordinates, and would have a seam on the sphere. */
const isPlanar = ({ stations }: FitInput): boolean => stations.frame.geometry !== "sphere";

function allVarying(input: FitInput): Patch | false {
  const { settings } = input;
  return (
    isPlanar(input) &&
    !clashWithVarying(settings) && { vary: possibleAspects(settings), varyWith: numericCovariates(input) }
  );
}

/** Those that set the spread come first, since a wrong spread lends evidence to any further part. */
const EXTENSIONS: Extension[] = [
  { name: "power", patch: (input) => takesPower(input) && { transform: "power" } },
  { name: "vary", patch: allVarying },
  { name: "terrain", patch: ({ settings: { terrain } }) => terrain !== undefined && { terrain } },
  {
    name: "slopes",
    patch: (input) =>
      isPlanar(input) && numericCovariates(input).length > 0 && { varyingSlopes: numericCovariates(input) },
  },
  { name: "smoothness", patch: (input) => affordsSmoothness(input) && { smoothness: "estimate" } },
  { name: "scales", patch: () => ({ scales: 2 }) },
];

/** Where a trial starts. The weights of varying parameters are held as they are. */
interface Start extends Pick<Candidate, "working" | "power"> {
  state: ModelState;
  variation?: Omit<TriedVariation, "state">;
}

type Standing = Start & Trial;

function patched(input: FitInput, patch: Patch): FitInput {
  return { ...input, settings: { ...input.settings, ...patch } };
}

function startFrom({ working, power, found }: Candidate): Start {
  found.problem.model.release();
  return { working, power, state: found.mode.evidence.state };
}

/** The evidence is taken back to the data's unit, so that transforms can be compared. */
async function standingOf({ stations, settings, layout }: FitInput, start: Start): Promise<Standing | null> {
  const { working, power, variation, state } = start;
  const plan = searchPlan(stations, settings, layout, working);
  const data = { ...plan.data, spec: { ...plan.data.spec, variation: variation?.spec } };
  const trial = await tryModel({ ...plan, data }, layout.ownMesh as Mesh, state);
  const logFactor = working.logJacobian + (power?.logEvidenceFactor ?? 0);
  return trial && { ...start, ...trial, state: trial.visit.state, logEvidence: trial.logEvidence + logFactor };
}

/** The model with one more extension, and its gain in log evidence. */
async function extend(
  input: FitInput,
  patch: Patch,
  best: Standing,
  fitConstant: ConstantFit,
): Promise<{ next: Standing | null; gain: number | null }> {
  if (!patch.vary) {
    const next = await standingOf(input, patch.transform ? startFrom(await fitConstant(input)) : best);
    return { next, gain: next && next.logEvidence - best.logEvidence };
  }
  const { problem, logPosterior, state } = best;
  const { data } = problem.model;
  const summit = await climbVariation(data, variationSpec(input, data, false), state, { run: problem.run });
  summit?.problem.model.release();
  const gain = summit ? summit.logEvidence - logPosterior : 0;
  if (!summit || gain <= LEAST_GAIN) return { next: null, gain };
  const variation = { spec: summit.problem.model.surfaces.spec, scales: summit.scales };
  return { next: await standingOf(input, { ...best, state: summit.at.evidence.state, variation }), gain };
}

async function screen(whole: FitInput, sample: FitInput, fitConstant: ConstantFit) {
  let patches: Patch = { terrain: undefined };
  const plain = await fitConstant(patched(sample, patches));
  const [ownMesh] = meshesOf(plain.found.problem.model.data.spec);
  const meshed = { ...sample, layout: { ...sample.layout, ownMesh } };
  let best = await standingOf(patched(meshed, patches), startFrom(plain));
  const choices: ModelChoice[] = [];
  for (const { name, patch } of EXTENSIONS) {
    const own = !whole.settings.settled?.includes(name) && patch(whole);
    if (!own || !best) continue;
    const { next, gain } = await extend(patched(meshed, { ...patches, ...own }), own, best, fitConstant);
    const kept = next !== null && Number(gain) > LEAST_GAIN;
    choices.push({ name, kept, logEvidenceGain: gain });
    if (kept) [best, patches] = [next, { ...patches, ...own }];
  }
  return { patches, best, choices };
}

/** A state's sites and latents belong to its readings, so the top of a sample is no start for the whole. */
function knownFrom({ working, power, visit }: Standing, isWhole: boolean): Known {
  const { centre: _centre, dryBelow: _dryBelow, ...transform } = working.scale;
  const { variation: _variation, ...state } = visit.state;
  return { transform, power, from: isWhole ? { ...visit, state } : undefined };
}

async function chooseAutomatically(whole: FitInput, fitConstant: ConstantFit): Promise<Chosen> {
  const sample = screeningInput(whole);
  const { patches, best, choices } = await screen(whole, sample, fitConstant);
  const input = patched(whole, patches);
  const isWhole = sample.stations === whole.stations;
  // Where nothing else is kept, the constant model is exactly the plain fit.
  const isExtended = choices.some(({ name, kept }) => kept && name !== "vary");
  const constant = await fitConstant(input, best && isExtended ? knownFrom(best, isWhole) : undefined);
  const varying = choices.find(({ name }) => name === "vary");
  if (!varying || (!varying.kept && isWhole))
    return { input, candidate: (await withVariation(input, constant)).candidate, choices };
  // All the readings have the last word on the varying parameters, beside all else that was kept.
  const varied = patched(input, allVarying(whole) || {});
  const tried = isWhole && best?.variation ? { ...best.variation, state: best.state } : undefined;
  const { candidate, logEvidenceGain } = await withVariation(varied, constant, LEAST_GAIN, tried);
  Object.assign(varying, { kept: candidate !== constant, logEvidenceGain });
  return {
    input: varying.kept ? varied : patched(input, { vary: undefined, varyWith: undefined }),
    candidate,
    choices,
  };
}

/** The model that the options ask for, or that the evidence chooses. */
export async function chooseModel(input: FitInput, fitConstant: ConstantFit): Promise<Chosen> {
  if (input.settings.model === "auto") return chooseAutomatically(input, fitConstant);
  return { input, candidate: (await withVariation(input, await fitConstant(input))).candidate };
}
